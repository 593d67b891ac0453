import pytest

from tests.support.brokers import BROKERS


@pytest.fixture(params=BROKERS)
def venue(request):
    """A test that takes this is part of the contract that every venue keeps."""
    return request.param
