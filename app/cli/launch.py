"""Starts the terminal."""

import asyncio
import gc
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from importlib import import_module

from app.cli.options import Options
from app.crash import start_log
from app.keymap import Keymap
from arkusz.desk.desk import Desk
from arkusz.errors import InputError
from arkusz.files.console import has_keyboard
from arkusz.language import _
from arkusz.session.opening import open_desk
from arkusz.settings.profile import Profile


def run_terminal(options: Options) -> None:
    profile = options.load_profile()
    show(profile, lambda: open_desk(profile, watch=options.watched(), record=options.record, paper=options.paper()))


def show(profile: Profile, opened: Callable[[], AbstractAsyncContextManager[Desk]]) -> None:
    if not has_keyboard():
        raise InputError(_("The terminal needs a keyboard. For scripts, see the commands in: arkusz --help"))
    keymap = Keymap(profile.keys)  # a mistake in it is reported before anything starts
    start_log()
    gc.disable()  # starting makes much that lasts, and no garbage

    async def run() -> None:
        loading = asyncio.create_task(asyncio.to_thread(import_module, "app.terminal"))  # while a simulator starts
        async with opened() as desk:
            await loading
            from app.terminal import Terminal

            terminal = Terminal(desk, profile, keymap)
            gc.freeze()
            gc.enable()
            await terminal.run_async()
            if terminal.failure:
                raise terminal.failure

    asyncio.run(run())
