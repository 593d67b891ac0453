import pytest

from tests.arkusz.simulator.table import Table


@pytest.fixture
def table():
    return Table()


@pytest.fixture
def morning():
    """A day with phases, in its opening call."""
    return Table("08:35", day=True)
