"""A session for the length of one command."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager

import click

from app.cli import output
from app.cli.options import Options
from app.crash import start_log
from arkusz.api import Session
from arkusz.api.connection import Connection, Purpose, open_session, reach
from arkusz.api.desk_calls import DeskCalls


def purpose_of(options: Options, watch: Sequence[str] = (), *, brief: bool = True, to_cancel: bool = False) -> Purpose:
    origin = f"arkusz {click.get_current_context().find_root().invoked_subcommand}"
    return Purpose(
        origin=origin,
        brief=brief,
        watches_plans=False,
        to_cancel=to_cancel,
        watch=watch,
        record=options.record,
        paper=options.paper(),
    )


@asynccontextmanager
async def session_for(options: Options, watch: Sequence[str] = (), *, brief: bool = True) -> AsyncIterator[Session]:
    profile = options.load_profile()
    start_log()
    async with open_session(profile, purpose_of(options, watch, brief=brief)) as connection:
        yield connection.session


def start_for(options: Options, *, to_cancel: bool = False) -> AbstractAsyncContextManager[Connection]:
    profile = options.load_profile()
    start_log()
    return reach(profile, purpose_of(options, to_cancel=to_cancel))


@asynccontextmanager
async def desk_for(options: Options) -> AsyncIterator[DeskCalls]:
    """For a command that needs more of the desk than a session shows. Its notices are passed on at the end."""
    async with start_for(options) as connection:
        try:
            await connection.desk.connected()
            yield connection.desk
        finally:
            output.pass_on(connection.session.notices)
