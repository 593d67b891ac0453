"""A session for the length of one command."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager

from app.cli import output
from app.cli.options import Options
from app.crash import start_log
from arkusz.api import Session, snapshots
from arkusz.api.connecting import CONNECT_SECONDS, open_session
from arkusz.api.running_desk import RunningDesk
from arkusz.session.opening import open_desk


def session_for(options: Options, watch: Sequence[str] = ()) -> AbstractAsyncContextManager[Session]:
    profile = options.load_profile()
    start_log()
    return open_session(profile, watch=watch, record=options.record, paper=options.paper())


@asynccontextmanager
async def desk_for(options: Options) -> AsyncIterator[RunningDesk]:
    """For a command that needs more of the desk than a session shows. Its notices are passed on at the end."""
    profile = options.load_profile()
    start_log()
    async with open_desk(profile, watch=[], record=options.record, paper=options.paper()) as desk:
        running = RunningDesk(desk, CONNECT_SECONDS)
        try:
            await running.connected()
            yield running
        finally:
            await running.stop()
            output.pass_on(map(snapshots.notice, desk.notices.latest))
