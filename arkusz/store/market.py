"""One venue's news and one-minute bars. They are apart from the journal, so writing them never holds up an order."""

import threading
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from arkusz.model.clock import WARSAW
from arkusz.model.market import Bar, NewsItem
from arkusz.store.database import Database, Salvage, as_json

KEPT_FOR = timedelta(days=30)
MIGRATIONS = (
    """
    CREATE TABLE bars (
        isin TEXT NOT NULL, start INTEGER NOT NULL, open TEXT NOT NULL, high TEXT NOT NULL, low TEXT NOT NULL,
        close TEXT NOT NULL, volume TEXT NOT NULL, PRIMARY KEY (isin, start)
    ) WITHOUT ROWID;
    CREATE TABLE news (received REAL NOT NULL, record TEXT NOT NULL)
    """,
)


class MarketStore:
    """Read on the event loop and written from a thread, each through its own connection."""

    def __init__(self, path: Path, salvage: Salvage = Salvage.NEVER) -> None:
        self._reader = Database(path, MIGRATIONS, salvage)
        self._writer: Database | None = None
        self._writing = threading.Lock()
        self._pruned: set[str] = set()

    def close(self) -> None:
        with self._writing:
            if self._writer:
                self._writer.close()
        self._reader.close()

    def bars(self, isin: str, most: int) -> list[Bar]:
        query = "SELECT start, open, high, low, close, volume FROM bars WHERE isin = ? ORDER BY start DESC LIMIT ?"
        rows = list(self._reader.rows(query, isin, most))
        numbers = {text: Decimal(text) for text in {text for row in rows for text in row[1:]}}  # most repeat
        return [Bar(datetime.fromtimestamp(row[0], WARSAW), *map(numbers.__getitem__, row[1:])) for row in rows[::-1]]

    def news(self, most: int) -> list[NewsItem]:
        return list(self._reader.records(NewsItem, "SELECT record FROM news ORDER BY rowid DESC LIMIT ?", most))[::-1]

    def save(self, bars: Iterable[tuple[str, Bar]], news: Iterable[NewsItem], now: datetime) -> None:
        rows = [
            (isin, int(bar.start.timestamp()), *map(str, (bar.open, bar.high, bar.low, bar.close, bar.volume)))
            for isin, bar in bars
        ]
        oldest = (now - KEPT_FOR).timestamp()
        with self._writing:
            self._writer = self._writer or Database(self._reader.path, MIGRATIONS)
            with self._writer.transaction() as sql:
                if not self._pruned:
                    sql.execute("DELETE FROM news WHERE received < ?", (oldest,))
                for isin in {str(row[0]) for row in rows} - self._pruned:
                    sql.execute("DELETE FROM bars WHERE isin = ? AND start < ?", (isin, oldest))
                    self._pruned.add(isin)
                sql.executemany("INSERT OR REPLACE INTO bars VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
                sql.executemany("INSERT INTO news VALUES (?, ?)", [(now.timestamp(), as_json(item)) for item in news])
