"""Starting the paper accounts afresh. Nothing is deleted."""

import sqlite3
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path

from arkusz.errors import StoreError
from arkusz.files.private import drafts_of, move, private_folder
from arkusz.language import _
from arkusz.model.clock import warsaw_now
from arkusz.simulator.broker.account_file import AccountFile

TERMINAL_ACCOUNT = Path("paper", "account.json")
STANDALONE_ACCOUNTS = {
    "nol3": Path("sim", "account.json"),
    "fis": Path("sim-fis", "account.json"),
    "cboe": Path("sim-cboe", "account.json"),
}
_ACCOUNTS = (TERMINAL_ACCOUNT, *STANDALONE_ACCOUNTS.values())
_JOURNALS = tuple(
    Path(folder, name)
    for folder in ("paper", "nol3-simulator", "fis-simulator", "cboe")
    for name in ("journal.db", "ledger.db")
)


def reset(home: Path) -> Path | None:
    """Move the accounts, and the journals and ledgers of them, to the folder returned. None if there were none."""
    accounts = [home / name for name in _ACCOUNTS if (home / name).parent.is_dir()]
    with ExitStack() as locks:
        for account in accounts:
            locks.enter_context(closing(AccountFile(account)))
        for name in _JOURNALS:
            if _in_use(home / name):
                message = _("The journal {path} is in use by another arkusz. Close that one")
                raise StoreError(message.format(path=home / name))
        journals = [Path(f"{home / name}{ending}") for name in _JOURNALS for ending in ("", "-wal", "-shm", "-journal")]
        drafts = [draft for account in accounts for draft in drafts_of(account)]
        if not (files := [path for path in (*journals, *accounts, *drafts) if path.exists()]):
            return None
        names = (home / f"before-reset-{warsaw_now():%Y%m%d}-{number}" for number in count(1))
        aside = next(name for name in names if not name.exists())
        for path in files:
            try:
                move(path, private_folder(aside / path.parent.name) / path.name)
            except OSError as error:
                message = _("{path} cannot be moved to {folder}: {cause}")
                raise StoreError(message.format(path=path, folder=aside, cause=error.strerror or error)) from error
    return aside


def _in_use(journal: Path) -> bool:
    """SQLite grants the exclusive lock only when no one else has the file open. A damaged file is not in use."""
    if not journal.is_file():
        return False
    try:
        with closing(sqlite3.connect(journal, timeout=0)) as connection:
            connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK")
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
