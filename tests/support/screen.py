"""The terminal on a rig, driven by keys and read as text."""

import asyncio
from contextlib import asynccontextmanager, suppress
from decimal import Decimal

from textual import events

from app.keymap import Keymap
from app.terminal import Terminal
from arkusz.settings.profile import Profile

WIDE, NARROW = (160, 45), (80, 24)


class User:
    def __init__(self, rig, terminal, pilot):
        self.rig, self.terminal, self.pilot = rig, terminal, pilot
        self.workspace, self.panels = terminal.workspace, terminal.workspace.panels

    def text(self, panel=None):
        strips = self.terminal.tiled_screen._compositor.render_strips()
        if panel is not None:
            region = self.terminal.tiled_screen.tiles.get(panel)
            strips = (
                [strip.crop(region.x, region.right) for strip in strips[region.y : region.bottom]] if region else []
            )
        return "\n".join(strip.text.rstrip() for strip in strips)

    def row(self, panel, containing):
        """The words of the panel's row that has this text."""
        return next((line for line in self.text(panel).splitlines() if containing in line), "").strip("│ ").split()

    def burst(self, *keys):
        """All in one read, as from a paste or a held key."""
        for key in keys:
            self.terminal.post_message(events.Key("space" if key == " " else key, key if len(key) == 1 else None))

    async def press(self, *keys):
        """Each is painted before the next."""
        for key in keys:
            self.burst(key)
            await self.settle()

    async def type(self, text):
        self.burst(*text)
        await self.settle()

    def where(self, text):
        """The last place of this text on the first line that has it."""
        return next((line.rindex(text), row) for row, line in enumerate(self.text().splitlines()) if text in line)

    def mouse(self, kind, x, y):
        self.terminal.post_message(kind(None, x, y, 0, 0, 1, False, False, False, screen_x=x, screen_y=y))

    async def click(self, text, right=0):
        x, y = self.where(text)
        self.mouse(events.MouseDown, x + right, y)
        self.mouse(events.MouseUp, x + right, y)
        await self.settle()

    async def settle(self):
        handled = asyncio.Event()
        self.terminal.call_later(lambda: asyncio.get_running_loop().call_later(0.001, handled.set))
        with suppress(TimeoutError):  # a terminal that has ended handles nothing
            async with asyncio.timeout(60):
                await handled.wait()
        if self.terminal.failure:
            raise self.terminal.failure
        assert handled.is_set() or not self.terminal.is_running

    async def see(self, text, panel=None):
        await self.until(lambda: text in self.text(panel), f"{text!r} never appeared")

    async def see_no(self, text, panel=None):
        await self.until(lambda: text not in self.text(panel), f"{text!r} never went")

    async def until(self, condition, failure="it never came true"):
        try:
            async with asyncio.timeout(60):
                while not (self.terminal.failure or condition()):  # noqa: ASYNC110 - any condition at all
                    await asyncio.sleep(0.1)
        except TimeoutError:
            raise AssertionError(f"{failure}:\n{self.text()}") from None
        if self.terminal.failure:
            raise self.terminal.failure

    async def order(self, command):
        await self.type(f":{command}")
        await self.press("enter", "y")
        await self.until(lambda: not (self.workspace.dialog or self.rig.desk.in_flight))


@asynccontextmanager
async def showing(rig, size=WIDE, profile=None, *, wait=True):
    """On the rig's desk if it has one, else on a new one."""
    if hasattr(asyncio, "eager_task_factory"):  # a real run does this, and `run_test` does not
        asyncio.get_running_loop().set_task_factory(asyncio.eager_task_factory)
    profile = profile or Profile()
    terminal = Terminal(rig.desk or rig.open_desk(), profile, Keymap(profile.keys))
    try:
        async with terminal.run_test(size=size) as pilot:
            user = User(rig, terminal, pilot)
            if wait:
                await user.until(rig.is_checked)
            await user.settle()
            yield user
        if terminal.failure:
            raise terminal.failure
    finally:
        await rig.stop()


@asynccontextmanager
async def trading(rig, size=WIDE, profile=None):
    """With five levels a side in KGHM, from 279.95 down and from 280.10 up, and a last trade at 280."""
    await rig.serve()
    try:
        if hasattr(rig.server, "exchange"):
            rig.others("buy", 30, "280")
            rig.others("sell", 30, "280")
            for level in range(5):
                rig.others("buy", 100 + 50 * level, Decimal("279.95") - level * Decimal("0.1"))
                rig.others("sell", 120 + 40 * level, Decimal("280.10") + level * Decimal("0.1"))
        async with showing(rig, size, profile) as user:
            yield user
    finally:
        await rig.stop_serving()
