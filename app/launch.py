"""Starts the terminal."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager

from app.crash import start_log
from app.options import Options
from arkusz.desk.desk import Desk
from arkusz.session.opening import open_desk
from arkusz.settings.profile import Profile


def run_terminal(options: Options) -> None:
    profile = options.load_profile()
    show(profile, lambda: open_desk(profile, watch=options.watched(), record=options.record, paper=options.paper()))


def show(profile: Profile, opened: Callable[[], AbstractAsyncContextManager[Desk]]) -> None:
    from app.keymap import Keymap

    keymap = Keymap(profile.keys)  # a mistake in it is reported before anything starts
    start_log()

    async def run() -> None:
        async with opened() as desk:
            from app.terminal import Terminal

            terminal = Terminal(desk, profile, keymap)
            await terminal.run_async()
            if terminal.failure:
                raise terminal.failure

    asyncio.run(run())
