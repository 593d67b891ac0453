"""Toned text among Textual's widgets."""

from collections.abc import Callable

from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from widgets.lines import Line
from widgets.style_cache import StyleCache


class WrappedText(Widget):
    """`lines` wraps it to a width, since Textual would break a number at the space between its thousands."""

    def __init__(self, style_cache: StyleCache, lines: Callable[[int], list[Line]]) -> None:
        super().__init__()
        self._style_cache = style_cache
        self._wrap = lines
        self._by_width: dict[int, list[Line]] = {}

    def update(self) -> None:
        before, self._by_width = self._by_width, {}
        if changed := [width for width, lines in before.items() if self._lines(width) != lines]:
            self.refresh(layout=any(len(self._lines(width)) != len(before[width]) for width in changed))

    def on_resize(self) -> None:
        self._by_width = {width: lines for width, lines in self._by_width.items() if width == self.size.width}

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines(container.width))  # a grid gives the width of only the first column that it spans

    def render(self) -> Content:
        return self._style_cache.content(*self._lines(self.size.width))

    def _lines(self, width: int) -> list[Line]:
        if width not in self._by_width:
            self._by_width[width] = self._wrap(width)
        return self._by_width[width]
