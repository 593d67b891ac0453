"""Decides when to paint. Every event has already been applied; only the painting is thinned."""

import asyncio
import time
from collections.abc import Callable, Sequence

from app.layout import ScreenLayout
from app.screen import TiledScreen
from app.workspace import Workspace
from arkusz.venues.protocol import Channel
from widgets.quotes import LIST_PACE
from widgets.tile import Tile

_URGENT_PACE = 1 / 60
_LONGEST_YIELD = 0.03


class Painter:
    """The selected instrument is painted at once after a quiet spell; the rest of the market, a few times a second."""

    def __init__(
        self, workspace: Workspace, layout: ScreenLayout, tiled_screen: TiledScreen, fail: Callable[[Exception], None]
    ) -> None:
        self._workspace = workspace
        self._screen_layout = layout
        self._screen = tiled_screen
        self._fail = fail
        self._timer: asyncio.TimerHandle | None = None
        self._due = float("inf")
        self._painted = self._swept = self._not_before = 0.0
        self._selected = ""
        self._everything = True
        self._urgent = False
        self._repainted: dict[Tile, float] = {}

    def on_desk_change(self, isins: set[str]) -> None:
        if self._selected in isins:
            self._urgent = True
            self._wake(self._painted + _URGENT_PACE)
        else:
            self._wake(self._swept + (LIST_PACE if isins else _URGENT_PACE))

    def on_input(self) -> None:
        """Anything may have changed."""
        self._everything = True
        self._wake(0.0)

    def on_widget_change(self) -> None:
        self._urgent = False
        self._wake(0.0)

    def yield_to_request(self) -> None:
        """A paint takes milliseconds, which an order on its way to the socket should not wait for."""
        self._not_before = time.monotonic() + _LONGEST_YIELD

    def on_frames(self, channel: Channel, frames: Sequence[bytes]) -> None:
        if channel == "request" and self._not_before:
            self._not_before = 0.0
            self._wake(0.0)

    def stop(self) -> None:
        self._due = float("-inf")
        if self._timer:
            self._timer.cancel()

    def _wake(self, when: float) -> None:
        if (when := max(when, self._not_before)) < self._due:
            if self._timer:
                self._timer.cancel()
            self._due = when
            self._timer = asyncio.get_running_loop().call_later(max(when - time.monotonic(), 0), self._paint_or_fail)

    def _paint_or_fail(self) -> None:
        self._due = float("inf")
        if time.monotonic() < self._not_before:
            self._wake(0.0)
            return
        try:
            self._paint()
        except Exception as error:  # noqa: BLE001 - the event loop would log it, and leave old prices on the screen
            self.stop()
            self._fail(error)

    def _paint(self) -> None:
        now, panels, tiled_screen = time.monotonic(), self._workspace.panels, self._screen
        sweep = self._everything or not self._urgent or now - self._swept >= LIST_PACE
        everything, self._everything, self._urgent = self._everything, False, False
        if sweep:
            self._swept = now
            if dialog := self._workspace.shown_dialog:
                dialog.catch_up()
            if everything or dialog:
                self._screen_layout.footer.relabel()
            tiled_screen.arrange_tiles(self._screen_layout.tiles(tiled_screen.size))
        waiting, changed = not sweep or self._workspace.shown_dialog is not None, {}
        for panel in (
            tiled_screen.tiles
            if sweep
            else [each for each in (panels.book, panels.filter) if each in tiled_screen.tiles]
        ):
            if not everything and not panel.blank and now - self._repainted.get(panel, 0.0) < panel.pace:
                waiting = True
            elif (everything or panel.outdated) and (rows := panel.repaint()):
                self._repainted[panel] = now
                changed[panel] = rows
            waiting |= panel.animating
        tiled_screen.show(changed)
        self._painted = now
        selected = panels.filter.selected
        self._selected = selected.isin if selected else ""
        next_second = now + 1.0 - time.time() % 1.0
        self._wake(min(self._swept + LIST_PACE, next_second) if waiting else next_second)
