"""What belongs to the user and not to a venue: named filters, and small values remembered between runs."""

import logging
from collections.abc import Sequence
from pathlib import Path

from arkusz.errors import StoreError
from arkusz.model.instruments import Instrument
from arkusz.store.database import Database, Salvage, as_json

log = logging.getLogger(__name__)

MIGRATIONS = (
    """
    CREATE TABLE lists (name TEXT PRIMARY KEY, instruments TEXT NOT NULL);
    CREATE TABLE memory (name TEXT PRIMARY KEY, value TEXT NOT NULL)
    """,
)


class Preferences:
    def __init__(self, path: Path, salvage: Salvage = Salvage.NEVER) -> None:
        self._database = Database(path, MIGRATIONS, salvage)
        self.unwritable = self._database.unwritable

    def close(self) -> None:
        self._database.close()

    def list_names(self) -> list[str]:
        return [row[0] for row in self._database.rows("SELECT name FROM lists ORDER BY name")]

    def instruments(self, name: str) -> list[Instrument] | None:
        return next(
            self._database.records(list[Instrument], "SELECT instruments FROM lists WHERE name = ?", name), None
        )

    def save_list(self, name: str, instruments: Sequence[Instrument]) -> None:
        with self._database.transaction() as sql:
            sql.execute("INSERT OR REPLACE INTO lists VALUES (?, ?)", (name, as_json(instruments)))

    def delete_list(self, name: str) -> None:
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM lists WHERE name = ?", (name,))

    def recall(self, name: str) -> str | None:
        return next((row[0] for row in self._database.rows("SELECT value FROM memory WHERE name = ?", name)), None)

    def remember(self, name: str, value: str) -> None:
        """Nothing depends on these values, so a failure is only logged: a full disk must not end a login."""
        try:
            with self._database.transaction() as sql:
                sql.execute("INSERT OR REPLACE INTO memory VALUES (?, ?)", (name, value))
        except StoreError as error:
            log.warning("Could not remember %s: %s", name, error)
