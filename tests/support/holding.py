"""Tests that take `both_ways` run twice: as the program that holds the venue, and as a guest of one."""

import asyncio
import threading
from concurrent.futures import Future
from contextlib import asynccontextmanager, nullcontext

import pytest

from arkusz.api.connection import Purpose, reach
from arkusz.settings.profile import Nol3Settings, Profile
from tests.support.warp import is_warped


class role:  # noqa: N801 - used like a module
    is_guest = False


@pytest.fixture(params=["alone", "guest"])
def both_ways(request):
    role.is_guest = request.param == "guest"
    yield request.param
    role.is_guest = False


alone = pytest.mark.parametrize("both_ways", ["alone"], indirect=True)
"""For what only a holder does, such as logging out."""


def holder(ports, **settings):
    """It is open, and may not have logged in yet."""
    return reach(Profile(venue="nol3", nol3=Nol3Settings("127.0.0.1", *ports), **settings), Purpose(origin="holder"))


def holder_if_guest(ports):
    if not (role.is_guest and ports):
        return nullcontext()
    return holder(ports) if is_warped() else _in_a_thread(holder(ports))


@asynccontextmanager
async def _in_a_thread(context):
    """So that a guest's blocking calls cross a real socket."""
    opened, ended, wanted = Future(), Future(), Future()

    async def hold():
        async with context:
            opened.set_result(None)
            await asyncio.wrap_future(wanted)

    def run():
        try:
            ended.set_result(asyncio.run(hold()))
        except BaseException as error:  # noqa: BLE001
            (ended if opened.done() else opened).set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    await asyncio.wrap_future(opened)
    try:
        yield
    finally:
        wanted.set_result(None)
        await asyncio.wrap_future(ended)
