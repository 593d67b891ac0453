"""A session for the length of one command."""

from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager

from app.crash import start_log
from app.options import Options
from arkusz.api import Session
from arkusz.api.connecting import open_session


def session_for(options: Options, watch: Sequence[str] = ()) -> AbstractAsyncContextManager[Session]:
    profile = options.load_profile()
    start_log()
    return open_session(profile, watch=watch, record=options.record, paper=options.paper())
