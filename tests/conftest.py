import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from app.translations import use_language
from tests.support.brokers import BROKERS
from tests.support.holding import both_ways  # noqa: F401

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_collection_finish():
    """Or the collector would take a tenth of the run, mostly in going over the modules and the tests again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has its own settings and data, in English, as do the programs that it starts."""
    path = tmp_path / "home"
    monkeypatch.setenv("ARKUSZ_HOME", str(path))
    monkeypatch.setenv("LANGUAGE", "en")
    for name in [name for name in os.environ if name == "NO_COLOR" or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    use_language("en")
    yield path
    use_language("en")


@pytest.fixture(params=BROKERS)
def venue(request):
    """A test that takes this is part of the contract that every venue keeps."""
    return request.param
