"""One SQLite file with a schema version. A damaged, foreign or newer file is named and left as it is."""

import logging
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from enum import Enum, auto
from pathlib import Path
from typing import Any

import msgspec

from arkusz.errors import StoreError
from arkusz.files.private import open_private, private_folder
from arkusz.language import _

log = logging.getLogger(__name__)

_DISK_FAULTS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
_APPLICATION_ID = 0x41524B5A  # "ARKZ"
_BUSY_SECONDS = 0.25
_CHECKED_UP_TO_BYTES = 4_000_000  # beyond this a check would slow the start, and damage shows when a page is read
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class Salvage(Enum):
    """When a file that cannot be opened is copied into memory instead, as far as it can be read."""

    NEVER = auto()
    IF_UNWRITABLE = auto()
    ALWAYS = auto()


class _UnwritableError(StoreError):
    """The disk is full or failing, or gives no access."""


class Database:
    """`migrations[n]` is the script that takes version n to n + 1. Released scripts are never edited.

    If it has been salvaged, `unwritable` says why, and every write fails with that.
    """

    def __init__(self, path: Path, migrations: Sequence[str], salvage: Salvage = Salvage.NEVER) -> None:
        self.path = path
        self.unwritable = ""
        try:
            self._open(migrations)
        except StoreError as error:
            if salvage is Salvage.NEVER or not (salvage is Salvage.ALWAYS or isinstance(error, _UnwritableError)):
                raise
            self.unwritable = _("{reason}. Mend that, and start arkusz again").format(reason=error)
            self._salvage(migrations)

    def close(self) -> None:
        self._connection.close()

    def rows(self, query: str, *parameters: object) -> Iterator[Any]:
        with self._errors():
            yield from self._connection.execute(query, parameters)

    def records(self, record_type: Any, query: str, *parameters: object) -> Iterator[Any]:  # noqa: ANN401
        """The first column of each row, decoded from JSON."""
        return (row[0] for row in self.keyed_records(record_type, query, *parameters))

    def keyed_records(self, record_type: Any, query: str, *parameters: object) -> Iterator[tuple[Any, ...]]:  # noqa: ANN401
        """Each row, with its first column decoded from JSON."""
        decoder = msgspec.json.Decoder(record_type)
        with self._errors():
            for record, *others in self._connection.execute(query, parameters):
                yield decoder.decode(record), *others

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Reads inside it see the file as it was at one moment."""
        with self._errors():
            self._connection.execute("BEGIN")
            with self._connection:
                yield

    @contextmanager
    def transaction(self, *, durable: bool = False) -> Iterator[sqlite3.Connection]:
        """Every commit survives a kill. A `durable` one waits for the disk, and survives a power cut too."""
        if self.unwritable:
            raise StoreError(self.unwritable)
        with self._errors():
            self._connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            self._connection.execute("BEGIN IMMEDIATE")
            with self._connection:
                yield self._connection

    def _open(self, migrations: Sequence[str]) -> None:
        with self._errors():
            private_folder(self.path.parent)
            if not self.path.exists():
                with open(self.path, "ab", opener=open_private):  # SQLite's side files inherit its mode
                    pass
            self._connection = _connect(self.path)
        try:
            self._migrate(migrations)
        except StoreError:
            self.close()
            raise

    def _salvage(self, migrations: Sequence[str]) -> None:
        """An exclusive reader needs no side file, which a full disk has no room for."""
        self._connection = _connect(":memory:")
        try:
            with self._errors(), closing(_connect(f"{self.path.absolute().as_uri()}?mode=rw", uri=True)) as source:
                source.execute("PRAGMA locking_mode = EXCLUSIVE")
                source.execute("SELECT count(*) FROM sqlite_master")  # a backup would wait for a lock for ever
                source.backup(self._connection)
            self._migrate(migrations)
        except StoreError as error:
            log.warning("Nothing could be read: %s", error)
            self._connection.close()
            self._connection = _connect(":memory:")
            self._connection.executescript(";".join(migrations))

    def _migrate(self, migrations: Sequence[str]) -> None:
        with self._errors():
            execute = self._connection.execute
            version, owner = (
                execute("PRAGMA user_version").fetchone()[0],
                execute("PRAGMA application_id").fetchone()[0],
            )
            if owner != _APPLICATION_ID and execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                raise self._damaged(_("it is not arkusz's"))
            if version > len(migrations):
                message = _("{path} was written by a newer arkusz (format {found}, not {known}). Upgrade to open it")
                raise StoreError(message.format(path=self.path, found=version, known=len(migrations)))
            if self.path.stat().st_size <= _CHECKED_UP_TO_BYTES and execute("PRAGMA quick_check").fetchone()[0] != "ok":
                raise self._damaged(_("it fails SQLite's check"))
            execute("PRAGMA synchronous = NORMAL")
            execute("PRAGMA journal_mode = WAL").fetchall()  # an unfinished statement would block a commit
            for done, script in enumerate(migrations[version:], version + 1):
                stamp = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {done}"
                self._connection.executescript(f"BEGIN IMMEDIATE; {script}; {stamp}; COMMIT")

    def _damaged(self, cause: object) -> StoreError:
        message = _("{path} is damaged ({cause}). It was left as it is: move it away to start afresh")
        return StoreError(message.format(path=self.path, cause=cause))

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, msgspec.DecodeError) as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if isinstance(error, msgspec.DecodeError) or code in _DAMAGE:
                raise self._damaged(error) from error
            kind = _UnwritableError if isinstance(error, OSError) or code in _DISK_FAULTS else StoreError
            raise kind(_("Cannot use {path}: {cause}").format(path=self.path, cause=error)) from error


def _connect(target: Path | str, *, uri: bool = False) -> sqlite3.Connection:
    return sqlite3.connect(target, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=uri)


def as_json(value: object) -> str:
    return msgspec.json.encode(value).decode()
