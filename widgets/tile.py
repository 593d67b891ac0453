"""The base of everything that the tiling places and the painter keeps current."""

from typing import NamedTuple

from textual import events
from textual.geometry import Size
from textual.message import Message
from textual.widget import Widget

from widgets.lines import Line

_NEVER_DRAWN = object()


class Patch(NamedTuple):
    """Part of a row, at a place within its tile."""

    x: int
    y: int
    spans: Line


class Tile(Widget):
    """A subclass says what it depends on in `version`, and catches up with that in `repaint`."""

    framed = True
    pace = 0.0
    """The least time between two repaints that the market causes, in seconds."""

    class Clicked(Message):
        """`row` and `column` count from inside the frame."""

        def __init__(self, tile: "Tile", column: int, row: int) -> None:
            super().__init__()
            self.tile, self.column, self.row = tile, column, row

    def __init__(self) -> None:
        super().__init__()
        self.extent = Size(0, 0)
        self.active = False
        """The keys go here."""
        self.animating = False
        """It will look different shortly, even if nothing happens."""
        self._drawn_version: object = _NEVER_DRAWN

    def version(self) -> object:
        """Cheap to work out, and different whenever it would show something else."""
        return None

    @property
    def blank(self) -> bool:
        return self._drawn_version is _NEVER_DRAWN

    @property
    def outdated(self) -> bool:
        return self.version() != self._drawn_version

    def place(self, size: Size) -> None:
        """Take this size, and forget what was drawn."""
        self.extent, self._drawn_version = size, _NEVER_DRAWN

    def repaint(self) -> list[Patch]:
        """Returns what it has drawn itself. Textual paints what it is given as widgets."""
        self._drawn_version = self.version()
        return []

    def move(self, rows: int) -> None:
        """The user pressed up or down."""

    def click_at(self, column: int, row: int) -> None:
        """A click selects, and never does more."""

    def on_click(self, event: events.Click) -> None:
        x, y = event.screen_offset - self.region.offset
        self.post_message(self.Clicked(self, x - 2 * self.framed, y - self.framed))
