"""Tones as styles."""

from collections.abc import Mapping

from rich.style import Style


class StyleCache(dict[str, Style]):
    """A cache from a span's tones to its style, shared by all panels."""

    def __init__(self, tones: Mapping[str, str]) -> None:
        super().__init__()
        self._tones = tones

    def use(self, tones: Mapping[str, str]) -> None:
        self._tones = tones
        self.clear()

    def __missing__(self, names: str) -> Style:
        style = self[names] = Style.combine(Style.parse(self._tones[name]) for name in ("plain", *names.split()))
        return style
