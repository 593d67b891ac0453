"""The panel in which a dialog is shown."""

from collections.abc import Callable
from typing import Protocol

from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip

from widgets.lines import Line
from widgets.palette import Palette
from widgets.reader import Reader


class Sheet(Protocol):
    shown_at: float | None
    """When its last line first reached the screen, by the clock that stamps keys, which differs between systems."""

    def heading(self) -> Line: ...

    def frame_tone(self) -> str: ...

    def lines(self, width: int) -> list[Line]: ...


class SheetPanel(Reader):
    pace = 0.2

    def __init__(self, palette: Palette, sheet: Callable[[], Sheet | None]) -> None:
        super().__init__(palette)
        self._sheet = sheet
        self._drawn: Sheet | None = None

    def subject(self) -> object:
        return self._sheet()

    def version(self) -> object:
        return self.text(self.inner.width)

    def heading(self) -> Line:
        sheet = self._sheet()
        return sheet.heading() if sheet else ()

    def frame_tone(self) -> str:
        sheet = self._sheet()
        return sheet.frame_tone() if sheet else ""

    def text(self, width: int) -> list[Line]:
        sheet = self._sheet()
        return sheet.lines(width) if sheet else []

    def draw(self, width: int, height: int) -> list[Line]:
        self._drawn = self._sheet()
        return super().draw(width, height)

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._drawn and self._drawn.shown_at is None and not self._below:
            self._drawn.shown_at = Message().time
        return super().render_lines(crop)
