"""Starts the terminal."""

import asyncio
import gc
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from importlib import import_module

from app.cli.options import Options
from app.crash import start_log
from app.keymap import Keymap
from arkusz.api.connection import Purpose, hold
from arkusz.api.door.nameplate import read_nameplate
from arkusz.desk.desk import Desk
from arkusz.desk.policy import TERMINAL
from arkusz.errors import InputError, VenueError
from arkusz.files.console import has_keyboard
from arkusz.language import _
from arkusz.session.opening import VenueHeldError
from arkusz.session.venues import VENUES
from arkusz.settings.profile import Profile


def run_terminal(options: Options) -> None:
    profile = options.load_profile()
    VENUES[profile.venue].check_installed()
    purpose = Purpose(watch=options.watched(), record=options.record, paper=options.paper())

    @asynccontextmanager
    async def opened() -> AsyncIterator[Desk]:
        try:
            async with hold(profile, purpose) as (desk, _door):
                yield desk
        except VenueHeldError as error:
            raise VenueError(_what_to_do(profile.venue) or str(error)) from error

    show(profile, opened)


def _what_to_do(venue: str) -> str:
    if (nameplate := read_nameplate(venue)) is None:
        return ""
    if nameplate.name == TERMINAL:
        message = _(
            "Another arkusz terminal is open on the venue '{venue}'. Use that one, or quit it first. "
            "Shell commands and scripts can run beside it"
        )
    else:
        message = _(
            "Another arkusz, {name}, holds the venue '{venue}'. Stop it, start the terminal, "
            "and then run it again: it will join the terminal"
        )
    return message.format(venue=venue, name=nameplate.name)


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
            gc.set_threshold(5000, 10, 200)  # a full collection would stop the screen while a long ledger is read
            gc.enable()
            await terminal.run_async()
            if terminal.failure:
                raise terminal.failure

    asyncio.run(run())
