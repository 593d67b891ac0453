import pytest

from tests.support.scripting import broker, connect, hurried, impatience, script  # noqa: F401


@pytest.fixture
async def session(broker):  # noqa: F811
    async with connect(broker.ports, watch=["KGHM"]) as opened:
        yield opened
