"""Imported prices. They belong to no venue, and have their own file so that a long import holds up nothing else."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from arkusz.model.clock import WARSAW
from arkusz.model.market import Bar
from arkusz.store.database import Database

# A terminal may open the file while the first import is creating it.
MIGRATIONS = (
    """
    CREATE TABLE IF NOT EXISTS bars (
        name TEXT NOT NULL, minutes INTEGER NOT NULL, start INTEGER NOT NULL, open TEXT NOT NULL, high TEXT NOT NULL,
        low TEXT NOT NULL, close TEXT NOT NULL, volume TEXT NOT NULL, PRIMARY KEY (name, minutes, start)
    ) WITHOUT ROWID
    """,
)
_SAVE = """
    INSERT INTO bars VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (name, minutes, start) DO UPDATE
    SET open = excluded.open, high = excluded.high, low = excluded.low, close = excluded.close, volume = excluded.volume
    WHERE (open, high, low, close, volume)
        != (excluded.open, excluded.high, excluded.low, excluded.close, excluded.volume)
"""

StoredBar = tuple[str, int, int, str, str, str, str, str]
"""The ISIN, or else the symbol; the length in minutes; the start as a `stamp`; the four prices and the volume."""


def stamp(moment: datetime) -> int:
    """Warsaw's wall clock as the number YYYYMMDDHHMMSS."""
    day = moment.year * 10_000 + moment.month * 100 + moment.day
    return day * 1_000_000 + moment.hour * 10_000 + moment.minute * 100 + moment.second


def moment_of(start: int) -> datetime:
    text = str(start)
    return datetime.fromisoformat(f"{text[:8]}T{text[8:]}").replace(tzinfo=WARSAW)


class HistoryStore:
    def __init__(self, path: Path) -> None:
        self._database = Database(path, MIGRATIONS)

    def close(self) -> None:
        self._database.close()

    def save(self, bars: Iterable[StoredBar]) -> int:
        """All or nothing. Returns how many were new or different."""
        with self._database.transaction() as sql:
            return sql.executemany(_SAVE, bars).rowcount

    def lengths(self, name: str) -> list[int]:
        """The lengths of that instrument's bars in minutes, shortest first, found without reading the bars."""
        query = "SELECT min(minutes) FROM bars WHERE name = ? AND minutes > ?"
        found = [0]
        while length := next(self._database.rows(query, name, found[-1]))[0]:
            found.append(length)
        return found[1:]

    def bars(self, name: str, minutes: int, most: int | None, until: datetime | None) -> Iterator[Bar]:
        """The last `most` that begin by `until`, oldest first. A volume that the file did not give is NaN."""
        query = """
            SELECT * FROM (
                SELECT start, open, high, low, close, volume FROM bars WHERE name = ? AND minutes = ? AND start <= ?
                ORDER BY start DESC LIMIT ?
            ) ORDER BY start
        """
        for start, *numbers in self._database.rows(query, name, minutes, stamp(until) if until else 10**14, most or -1):
            yield Bar(moment_of(start), *(Decimal(number or "NaN") for number in numbers))
