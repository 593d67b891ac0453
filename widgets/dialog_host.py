"""The panel in which a dialog is shown."""

from collections.abc import Callable
from typing import Protocol

from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip

from widgets.lines import Line
from widgets.style_cache import StyleCache
from widgets.text_view import TextView


class HostedDialog(Protocol):
    shown_at: float | None
    """When its last line first reached the screen, by the clock that stamps keys, which differs between systems."""

    def heading(self) -> Line: ...

    def frame_tone(self) -> str: ...

    def lines(self, width: int) -> list[Line]: ...

    def click_at(self, column: int, line: int) -> None: ...


class DialogHost(TextView):
    pace = 0.2

    def __init__(self, style_cache: StyleCache, dialog: Callable[[], HostedDialog | None]) -> None:
        super().__init__(style_cache)
        self._dialog = dialog
        self._drawn: HostedDialog | None = None

    def subject(self) -> object:
        return self._dialog()

    def version(self) -> object:
        return self.text(self.inner.width)

    def heading(self) -> Line:
        dialog = self._dialog()
        return dialog.heading() if dialog else ()

    def frame_tone(self) -> str:
        dialog = self._dialog()
        return dialog.frame_tone() if dialog else ""

    def text(self, width: int) -> list[Line]:
        dialog = self._dialog()
        return dialog.lines(width) if dialog else []

    def draw(self, width: int, height: int) -> list[Line]:
        self._drawn = self._dialog()
        return super().draw(width, height)

    def click_at(self, column: int, row: int) -> None:
        if (dialog := self._dialog()) and dialog is self._drawn and 0 <= row < self.inner.height:
            dialog.click_at(column, self._top + row)

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._drawn and self._drawn.shown_at is None and not self._below:
            self._drawn.shown_at = Message().time
        return super().render_lines(crop)
