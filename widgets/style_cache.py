"""Tones as styles."""

from collections.abc import Mapping

from rich.style import Style
from rich.text import Text
from textual.content import Content

from widgets.lines import Line


class StyleCache(dict[str, Style]):
    """A cache from a span's tones to its style, shared by all panels."""

    def __init__(self, tones: Mapping[str, str]) -> None:
        super().__init__()
        self._tones = tones
        self.escape_codes: dict[str, str] = {}

    def use(self, tones: Mapping[str, str]) -> None:
        self._tones = tones
        self.clear()
        self.escape_codes.clear()

    def content(self, *lines: Line) -> Content:
        """For one of Textual's widgets, which has a background of its own."""
        texts = (Text.assemble(*((text, self._laid_over(names.split())) for text, names in line)) for line in lines)
        return Content.from_rich_text(Text("\n").join(texts))

    def _laid_over(self, names: list[str]) -> Style:
        return sum((Style.parse(self._tones[name]) for name in names), Style.null())

    def __missing__(self, names: str) -> Style:
        style = self[names] = self._laid_over(["plain", *names.split()])
        return style
