"""Puts the rows of an import in order, on disk, so that neither their order nor their number matters."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import groupby
from math import gcd
from operator import itemgetter
from typing import Any

from arkusz.errors import InputError
from arkusz.files.numerals import plain
from arkusz.files.sources import Source
from arkusz.history.reading import TICKS, UNSTATED
from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES
from arkusz.store.history import StoredBar

_IN_ORDER = """
    SELECT name, max(minutes, 1), start / 100 * 100, open, high, low, close, volume, source, line, minutes
    FROM rows ORDER BY 1, 2, 3, source DESC, start, turn
"""
_SOURCE, _LINE, _MINUTES = 8, 9, 10


class Sorter:
    def __init__(self) -> None:
        self._sql = sqlite3.connect("")  # a temporary file, which the system removes
        self._sql.execute(
            "CREATE TABLE rows (name, minutes, start, open, high, low, close, volume, source, line, turn)"
        )
        self._sources: list[Source] = []
        self.count = 0

    def close(self) -> None:
        self._sql.close()

    def add(self, source: Source, bars: Iterable[tuple[int, StoredBar]]) -> int:
        """Returns how many rows there were."""
        index, before = len(self._sources), self.count
        self._sources.append(source)
        clocks: set[int] = set()
        rising = 0

        def rows() -> Iterator[tuple[object, ...]]:
            nonlocal rising
            previous = 0
            for line, bar in bars:
                if bar[1] <= TICKS:
                    rising += bool(previous) * ((bar[2] > previous) - (bar[2] < previous))
                    previous = bar[2]
                    if bar[1] == UNSTATED:
                        clocks.add(previous % 1_000_000)
                yield (*bar, index, line, line)

        added = self._sql.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", rows()).rowcount
        self.count += added
        if rising < 0:  # newest first, and so are the trades of one second
            self._sql.execute("UPDATE rows SET turn = -line WHERE rowid > ?", (before,))
        if len(clocks) == 1 and added > 1:  # the same time on every row only marks the day
            change = f"minutes = {DAY_MINUTES}, start = start / 1000000 * 1000000"
            self._sql.execute(f"UPDATE rows SET {change} WHERE rowid > ? AND minutes = ?", (before, UNSTATED))
        elif clocks:
            minutes = (
                TICKS if any(clock % 100 for clock in clocks) else gcd(60, *(each // 100 % 100 for each in clocks))
            )
            self._sql.execute(
                "UPDATE rows SET minutes = ? WHERE rowid > ? AND minutes = ?", (minutes, before, UNSTATED)
            )
        return added

    def bars(self, on_conflict: Callable[[InputError], None], on_rows: Callable[[int], None]) -> Iterator[StoredBar]:
        """By name, length and time. Ticks become one-minute bars, and of two files with one bar the later wins."""
        for _key, group in groupby(self._sql.execute(_IN_ORDER), itemgetter(0, 1, 2)):
            same_time = iter(group)
            first = next(same_time)
            bar, rows, conflict = first[:8], 1, None
            for row in same_time:
                rows += 1
                if row[_SOURCE] != first[_SOURCE]:
                    continue
                if row[_MINUTES] == first[_MINUTES] == TICKS:
                    bar = _joined(bar, row)
                elif row[:8] != bar:
                    conflict = row
            on_rows(rows)
            if conflict:
                cause = _("line {line} has other figures for the same time").format(line=first[_LINE])
                on_conflict(self._sources[first[_SOURCE]].mistake(conflict[_LINE], cause))
            else:
                yield bar


def _joined(bar: StoredBar, later: tuple[Any, ...]) -> StoredBar:
    volume = plain(Decimal(bar[7]) + Decimal(later[7])) if bar[7] and later[7] else ""
    return (*bar[:4], max(bar[4], later[4], key=float), min(bar[5], later[5], key=float), later[6], volume)
