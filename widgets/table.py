"""A table whose selection follows the item, and whose columns give way whole so that no number is cut."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from textual.geometry import Size

from arkusz.language import _
from widgets.lines import Line, Span, shorten, text_width
from widgets.panel import Panel, advice
from widgets.style_cache import StyleCache

Item = TypeVar("Item")
Cells = Mapping[str, Span]

_NO_CELL = ("", "")
_WIDEST_GAP = 3


class Column(NamedTuple):
    """The highest `spare` is the first to go when there is no room, with its equals.

    An `elastic` column is text, and takes the rest. A `tight` one belongs with the one before it.
    """

    name: str
    title: str
    width: int = 0
    right: bool = False
    spare: int = 0
    elastic: bool = False
    tight: bool = False


class Table(Panel, Generic[Item]):
    columns: Sequence[Column] = ()
    has_header = True
    selectable = True

    def __init__(self, style_cache: StyleCache) -> None:
        super().__init__(style_cache)
        self._key: Hashable = None
        self._index = 0
        self._top = 0
        self._widths: dict[str, int] = {}
        self._shown: list[tuple[Column, str, int]] = []
        """Each with the gap before it and its width."""
        self._rows: dict[Hashable, tuple[Cells, str, Line]] = {}
        self._header: Line = ()
        self._position = ""

    def items(self) -> Sequence[Item]:
        raise NotImplementedError

    def cells(self, item: Item) -> Cells:
        raise NotImplementedError

    def key_of(self, item: Item) -> Hashable:
        return item

    def when_empty(self) -> str:
        return ""

    def use_columns(self, columns: Sequence[Column]) -> None:
        if columns != self.columns:
            self.columns, self._widths, self._shown = columns, {}, []

    def shows(self, column: str) -> bool:
        return any(shown.name == column for shown, _gap, _width in self._shown)

    @property
    def selected(self) -> Item | None:
        items = self.items()
        return items[self._locate(items)] if items else None

    def select(self, key: Hashable) -> None:
        self._key = key

    def move(self, rows: int) -> None:
        if items := self.items():
            self._index = min(max(self._locate(items) + rows, 0), len(items) - 1)
            self._key = self.key_of(items[self._index])

    def click_at(self, column: int, row: int) -> None:
        index = self._top + row - self.has_header
        if self.selectable and self.has_header <= row < self.inner.height and index < len(items := self.items()):
            self.move(index - self._locate(items))

    def place(self, size: Size) -> None:
        super().place(size)
        self._widths, self._shown = {}, []

    def caption(self) -> Line:
        return [(self._position, "muted")] if self._position else ()

    def draw(self, width: int, height: int) -> list[Line]:
        items = self.items()
        self._position = ""
        if not items:
            return advice(self.when_empty(), width)
        header = self.has_header and height > 1
        room, cursor = height - header, self._locate(items) if self.selectable else 0
        self._top = max(min(self._top, cursor, len(items) - room), cursor - room + 1, 0)
        visible = items[self._top : self._top + room]
        if len(items) > room and self.selectable:
            self._position = f"{cursor + 1}/{len(items)}"
        keyed = [(self.key_of(item), self.cells(item)) for item in visible]
        self._measure([cells for key, cells in keyed if self._rows.get(key, (None,))[0] is not cells], keyed, width)
        rows = {}
        lines = [self._header] if header else []
        for index, (key, cells) in enumerate(keyed, self._top):
            tone = ("selected" if self.active else "resting") if index == cursor and self.selectable else ""
            known = self._rows.get(key)
            rows[key] = (
                known if known and known[1] == tone and known[0] == cells else (cells, tone, self._line(cells, tone))
            )
            lines.append(rows[key][2])
        self._rows = rows
        return lines

    def _locate(self, items: Sequence[Item]) -> int:
        """Where the selected item is now. If it has gone, its neighbour is selected."""
        if not (self._index < len(items) and self.key_of(items[self._index]) == self._key):
            found = (index for index, item in enumerate(items) if self.key_of(item) == self._key)
            self._index = next(found, min(self._index, len(items) - 1))
            self._key = self.key_of(items[self._index])
        return self._index

    def _measure(self, fresh: list[Cells], keyed: list[tuple[Hashable, Cells]], width: int) -> None:
        """Columns only grow, so that they do not jitter as numbers change."""
        widths, grown = self._widths, not self._shown
        if grown:
            fresh = [cells for _key, cells in keyed]
            for column in self.columns:
                widths[column.name] = max(column.width, text_width(_(column.title)) if self.has_header else 0)
        for cells in fresh:
            for column in self.columns:
                text = cells.get(column.name, _NO_CELL)[0]
                if len(text) > widths[column.name] and not column.elastic:
                    widths[column.name], grown = text_width(text), True
        if grown:
            self._arrange(width - self.selectable)
            self._rows = {}
            self._header = self._line({each.name: (_(each.title), "muted") for each in self.columns}, "")

    def _arrange(self, width: int) -> None:
        """Two numbers one space apart read as one with thousands, so spare columns go before the gap narrows."""
        widths = self._widths
        columns = [each for each in self.columns if widths[each.name] or each.elastic]

        def slack(gap: int) -> int:
            gaps = sum(1 if each.tight else gap for each in columns[1:])
            return width - sum(widths[each.name] for each in columns) - gaps

        while len(columns) > 1:
            sparest = max(reversed(columns), key=lambda each: each.spare)
            if slack(2 if sparest.spare > 1 else 1) >= 0:
                break
            together = sparest.spare > 1  # a bid with no ask would mislead
            columns = [
                each for each in columns if each is not sparest and not (together and each.spare == sparest.spare)
            ]
        widest = 2 if any(each.elastic for each in columns) else _WIDEST_GAP
        gap = next((gap for gap in range(widest, 0, -1) if slack(gap) >= 0), 1)
        self._shown = [
            (
                each,
                " " * (index and (1 if each.tight else gap)),
                widths[each.name] + (slack(gap) if each.elastic else 0),
            )
            for index, each in enumerate(columns)
        ]

    def _line(self, cells: Cells, row_tone: str) -> Line:
        line: list[Span] = [("▸" if row_tone else " ", f"{row_tone} accent")] if self.selectable else []
        used = len(line)
        for column, gap, width in self._shown:
            text, tone = cells.get(column.name, _NO_CELL)
            if (size := text_width(text)) > width:
                size = text_width(text := shorten(text, width))
            padding = " " * (width - size)
            if tone.endswith("flash"):  # only the figure lights up
                line += [(gap + padding, row_tone), (text, f"{row_tone} {tone}")]
            else:
                line.append((gap + (padding + text if column.right else text + padding), f"{row_tone} {tone}"))
            used += len(gap) + width
        if row_tone:
            line.append((" " * (self.inner.width - used), row_tone))
        return line
