"""The screens' tabs."""

from collections.abc import Callable, Sequence

from widgets.bar import InfoBar
from widgets.lines import Line, as_many_as_fit, joined, spread, toned, width_of
from widgets.style_cache import StyleCache


class Tabs(InfoBar):
    """`tabs` gives each screen's key, name, count and whether it is the one shown."""

    def __init__(
        self,
        style_cache: StyleCache,
        tabs: Callable[[], Sequence[tuple[str, str, int, bool]]],
        notes: Callable[[], Sequence[Line]],
    ) -> None:
        super().__init__(style_cache)
        self._tabs = tabs
        self._notes = notes

    def index_at(self, column: int) -> int | None:
        for index, part in enumerate(self._parts()):
            if (column := column - width_of(part)) < 0:
                return index
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        tabs = joined(self._parts(), "")
        return [spread(tabs, [*as_many_as_fit(self._notes(), width - width_of(tabs) - 1), (" ", "")], width)]

    def _parts(self) -> list[Line]:
        parts: list[Line] = []
        for key, name, count, shown in self._tabs():
            part = [
                (f" {key} ", "accent"),
                (name, "strong" if shown else "muted"),
                (f" ({count}) " if count else " ", "muted"),
            ]
            parts.append(toned(part, "selected") if shown else part)
        return parts
