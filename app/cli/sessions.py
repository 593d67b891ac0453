"""A session for the length of one command."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager

from app.cli import output
from app.cli.options import Options
from app.crash import start_log
from arkusz.api import Session, snapshots
from arkusz.api.connecting import open_session, start_desk
from arkusz.api.running_desk import RunningDesk


def session_for(options: Options, watch: Sequence[str] = ()) -> AbstractAsyncContextManager[Session]:
    profile = options.load_profile()
    start_log()
    return open_session(profile, watch=watch, record=options.record, paper=options.paper())


def start_for(options: Options, *, to_cancel: bool = False) -> AbstractAsyncContextManager[RunningDesk]:
    profile = options.load_profile()
    start_log()
    return start_desk(profile, record=options.record, paper=options.paper(), to_cancel=to_cancel)


@asynccontextmanager
async def desk_for(options: Options) -> AsyncIterator[RunningDesk]:
    """For a command that needs more of the desk than a session shows. Its notices are passed on at the end."""
    async with start_for(options) as running:
        notices = running.desk.notices
        try:
            await running.connected()
            yield running
        finally:
            output.pass_on(map(snapshots.notice, notices.latest))
