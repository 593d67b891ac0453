"""Decides when to paint. Every event has already been applied; only the painting is thinned."""

import asyncio
import contextvars
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from app.layout import ScreenLayout
from app.screen import TiledScreen
from app.workspace import Workspace
from arkusz.model.records import Outcome, Request
from arkusz.orders.events import OrderEvent
from arkusz.venues.protocol import Channel
from widgets.tile import Tile

_SELECTED_PACE = 1 / 55
_ROW_PACE = 1 / 25
_SWEEP_PACE = 1 / 8
_LONGEST_YIELD = 0.03
_LONGEST_HOLD = 0.05


class Painter:
    """The book and the filter are painted at once after a quiet spell. A sweep, a few times a second, does the rest."""

    def __init__(
        self, workspace: Workspace, layout: ScreenLayout, tiled_screen: TiledScreen, fail: Callable[[Exception], None]
    ) -> None:
        self._workspace = workspace
        self._screen_layout = layout
        self._screen = tiled_screen
        self._fail = fail
        self._timer: asyncio.TimerHandle | None = None
        self._due = float("inf")
        self._painted = self._selected_painted = self._swept = self._not_before = 0.0
        self._selected = ""
        self._everything = True
        self._sweep_wanted = self._selected_changed = False
        self._context: contextvars.Context | None = None
        self._request_left = asyncio.Event()
        self._yielded_to: Request | None = None
        self._yields_until = 0.0
        self._repainted: dict[Tile, float] = {}

    def on_desk_change(self, isins: set[str]) -> None:
        if self._selected in isins:
            self._selected_changed = True
            self._wake(self._selected_painted + _SELECTED_PACE)
        elif not isins.isdisjoint(self._workspace.panels.filter.in_view):
            self._wake(self._painted + _ROW_PACE)
        elif isins:
            self._wake(self._swept + _SWEEP_PACE)
        else:
            self._sweep_wanted = True
            self._wake(self._swept + _SELECTED_PACE)

    def on_input(self, *, everything: bool = True) -> None:
        """Anything may have changed, or else only one of Textual's widgets."""
        self._everything |= everything
        self._sweep_wanted = True
        self._wake(0.0)

    def hold(self) -> None:
        """A burst of keys is painted at its end, or now and then if it is a long one."""
        self._not_before = self._not_before or time.monotonic() + _LONGEST_HOLD

    def release(self) -> None:
        if self._not_before:
            self._not_before = 0.0
            self._wake(0.0)

    async def yield_to_request(self) -> None:
        """A paint takes milliseconds, which an order on its way to the socket should not wait for."""
        self.hold()
        self._request_left.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_YIELD):
                await self._request_left.wait()

    def on_frames(self, channel: Channel, frames: Sequence[bytes]) -> None:
        if channel == "request":
            self._request_left.set()
            if self._yields_until:
                self._yields_until = 0.0
                self._wake(0.0)

    def on_order_events(self, events: Sequence[OrderEvent]) -> None:
        """A plan's request goes before the paint of the quote that caused it."""
        for request in (each for event in events for each in event.order.requests[-1:]):
            if request.by_plan and request.outcome is Outcome.PENDING and request is not self._yielded_to:
                self._yielded_to, self._yields_until = request, time.monotonic() + _LONGEST_YIELD

    def start(self) -> None:
        """Whatever wakes it later, it paints in this context: Textual's, with the user's language and not a guest's."""
        self._context = contextvars.copy_context()
        self.on_input()

    def stop(self) -> None:
        self._due = float("-inf")
        if self._timer:
            self._timer.cancel()

    def _wake(self, when: float) -> None:
        if (when := max(when, self._not_before, self._yields_until)) < self._due:
            if self._timer:
                self._timer.cancel()
            self._due, delay = when, max(when - time.monotonic(), 0)
            self._timer = asyncio.get_running_loop().call_later(delay, self._paint_or_fail, context=self._context)

    def _paint_or_fail(self) -> None:
        self._due = float("inf")
        if time.monotonic() < max(self._not_before, self._yields_until):
            self._wake(0.0)
            return
        self._not_before = self._yields_until = 0.0
        if self._screen.is_backed_up:
            self.hold()
            self._wake(0.0)
            return
        try:
            self._paint()
        except Exception as error:  # noqa: BLE001 - the event loop would log it, and leave old prices on the screen
            self.stop()
            self._fail(error)

    def _paint(self) -> None:
        now, workspace, tiled_screen = time.monotonic(), self._workspace, self._screen
        book, quotes = workspace.panels.book, workspace.panels.filter
        everything, dialog = self._everything, workspace.shown_dialog
        sweep = everything or self._sweep_wanted or now - self._swept >= _SWEEP_PACE
        self._everything = self._sweep_wanted = False
        if sweep:
            self._swept = now
            if dialog:
                dialog.catch_up()
            if everything or dialog:
                self._screen_layout.footer.relabel()
            tiled_screen.arrange_tiles(self._screen_layout.tiles(tiled_screen.size))
        waiting, patches = not sweep or dialog is not None, {}
        for tile in tiled_screen.tiles if sweep else [each for each in (book, quotes) if each in tiled_screen.tiles]:
            if not everything and not tile.blank and now - self._repainted.get(tile, 0.0) < tile.pace:
                waiting = True
            elif (everything or tile.outdated) and (drawn := tile.repaint()):
                self._repainted[tile], patches[tile] = now, drawn
            waiting |= tile.animating
        tiled_screen.show(patches)
        self._painted = now
        if self._selected_changed:
            self._selected_painted, self._selected_changed = now, False
        self._selected = selected.isin if (selected := quotes.selected) else ""
        next_second = now + 1.0 - time.time() % 1.0
        self._wake(min(self._swept + _SWEEP_PACE, next_second) if waiting else next_second)
