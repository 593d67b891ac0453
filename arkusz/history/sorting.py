"""Puts the rows of an import in order, on disk, so that neither their order nor their number matters."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from arkusz.files.numerals import plain
from arkusz.files.omissions import BadRows
from arkusz.history.periods import DAY, TICKS, UNSTATED
from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES
from arkusz.store.history import StoredBar, moment_of, stamp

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
        self._sql.create_function("start_of_bar", 2, _start_of_bar)
        self._bad_rows: list[BadRows] = []  # of each source
        self.count = self._before = 0

    def close(self) -> None:
        self._sql.close()

    def add(self, bars: Iterable[tuple[int, StoredBar]], bad_rows: BadRows) -> None:
        index, self._before = len(self._bad_rows), self.count
        self._bad_rows.append(bad_rows)
        rising = 0

        def rows() -> Iterator[tuple[object, ...]]:
            nonlocal rising
            previous = 0
            for line, bar in bars:
                if bar[1] <= TICKS:
                    rising += bool(previous) * ((bar[2] > previous) - (bar[2] < previous))
                    previous = bar[2]
                yield (*bar, index, line, line)

        self.count += self._sql.executemany(
            "INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", rows()
        ).rowcount
        if rising < 0:  # newest first, and so are the trades of one second
            self._change_last_added("turn = -line")

    def state_length(self, minutes: int) -> None:
        """For those of the rows last added that had none."""
        start = f"start / {DAY} * {DAY}" if minutes == DAY_MINUTES else "start"
        self._change_last_added(f"minutes = {minutes}, start = {start}", f"minutes = {UNSTATED}")

    def move_ends_to_starts(self) -> None:
        """For the rows last added."""
        self._change_last_added("start = start_of_bar(start, minutes)", "minutes BETWEEN 1 AND 60")

    def _change_last_added(self, change: str, condition: str = "1") -> None:
        self._sql.execute(f"UPDATE rows SET {change} WHERE rowid > ? AND {condition}", (self._before,))

    def bars(self, on_rows: Callable[[int], None]) -> Iterator[StoredBar]:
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
                self._bad_rows[first[_SOURCE]].note(conflict[_LINE], cause)
                self._bad_rows[first[_SOURCE]].check()
            else:
                yield bar


@lru_cache(4096)
def _start_of_bar(end: int, minutes: int) -> int:
    """The day's last bar may be cut short, as an hour that ends at 17:05 is."""
    within = moment_of(end) - timedelta(seconds=1)
    return stamp(within.replace(minute=within.minute // minutes * minutes, second=0))


def _joined(bar: StoredBar, later: tuple[Any, ...]) -> StoredBar:
    volume = plain(Decimal(bar[7]) + Decimal(later[7])) if bar[7] and later[7] else ""
    return (*bar[:4], max(bar[4], later[4], key=float), min(bar[5], later[5], key=float), later[6], volume)
