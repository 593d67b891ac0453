"""One venue's imported history, and what the user has added to it. Each file is kept whole, so any can be undone."""

from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import msgspec

from arkusz.model.ledger import Entry, Part
from arkusz.store.database import Database, as_json

LEDGER_FILE = "ledger.db"
# A terminal may open the file while the first import is creating it.
MIGRATIONS = (
    """
    CREATE TABLE IF NOT EXISTS changes (
        number INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, title TEXT NOT NULL, digest TEXT NOT NULL,
        entries INTEGER NOT NULL, by_user INTEGER NOT NULL
    );
    CREATE TABLE IF NOT EXISTS entries (change INTEGER NOT NULL, part INTEGER NOT NULL, record TEXT NOT NULL)
    """,
)


class Change(NamedTuple):
    """One import, or one thing that the user entered."""

    number: int
    time: datetime
    title: str
    entries: int
    by_user: bool = True


class LedgerStore:
    def __init__(self, folder: Path) -> None:
        self._database = Database(folder / LEDGER_FILE, MIGRATIONS)

    def close(self) -> None:
        self._database.close()

    def add(self, title: str, parts: Sequence[Part], time: datetime, *, by_user: bool = True) -> tuple[int, bool]:
        """All or nothing. Returns the change's number, and False if the very same one was there already."""
        digests = sorted({sha256(msgspec.json.encode(part)).digest() for part in parts})
        digest = sha256(b"".join(digests)).hexdigest()
        with self._database.transaction(durable=True) as sql:
            if known := sql.execute("SELECT number FROM changes WHERE digest = ?", (digest,)).fetchone():
                return known[0], False
            change = (time.isoformat(timespec="seconds"), title, digest, sum(map(len, parts)), by_user)
            number = sql.execute("INSERT INTO changes VALUES (NULL, ?, ?, ?, ?, ?)", change).lastrowid or 0
            rows = ((number, index, as_json(entry)) for index, part in enumerate(parts) for entry in part)
            sql.executemany("INSERT INTO entries VALUES (?, ?, ?)", rows)
        return number, True

    def remove(self, number: int) -> None:
        with self._database.transaction(durable=True) as sql:
            sql.execute("DELETE FROM entries WHERE change = ?", (number,))
            sql.execute("DELETE FROM changes WHERE number = ?", (number,))

    def changes(self) -> list[Change]:
        """Oldest first."""
        rows = self._database.rows("SELECT number, time, title, entries, by_user FROM changes ORDER BY number")
        return [Change(number, datetime.fromisoformat(time), *rest) for number, time, *rest in rows]

    def parts(self) -> list[Part]:
        rows = self._database.keyed_records(Entry, "SELECT record, change, part FROM entries ORDER BY rowid")
        return [[row[0] for row in part] for _place, part in groupby(rows, key=itemgetter(1, 2))]
