"""A panel of wrapped text that scrolls."""

from arkusz.language import _
from widgets.lines import Line
from widgets.panel import Panel
from widgets.style_cache import StyleCache


class TextView(Panel):
    def __init__(self, style_cache: StyleCache) -> None:
        super().__init__(style_cache)
        self._subject: object = None
        self._top = 0
        self._below = 0

    def subject(self) -> object:
        """What is being read. A new one starts from the top."""
        return None

    def text(self, width: int) -> list[Line]:
        raise NotImplementedError

    def move(self, rows: int) -> None:
        self._top = max(self._top + rows, 0)

    def caption(self) -> Line:
        return [(_("↓ {count} more").format(count=self._below), "warning")] if self._below else ()

    def draw(self, width: int, height: int) -> list[Line]:
        if (subject := self.subject()) != self._subject:
            self._subject, self._top = subject, 0
        lines = self.text(width)
        self._top = min(self._top, max(len(lines) - height, 0))
        self._below = max(len(lines) - height - self._top, 0)
        return lines[self._top :]
