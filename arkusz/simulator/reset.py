"""Starting the paper accounts afresh. Nothing is deleted."""

from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path

from arkusz.errors import StoreError
from arkusz.files.private import private_folder
from arkusz.model.clock import warsaw_now
from arkusz.simulator.broker.account_file import AccountFile

TERMINAL_ACCOUNT = Path("paper", "account.json")
STANDALONE_ACCOUNT = Path("sim", "account.json")
_JOURNALS = (Path("paper", "journal.db"), Path("nol3-simulator", "journal.db"))


def reset(home: Path) -> Path | None:
    """Move both accounts, and the terminal's journals of them, to the folder returned. None if there were none."""
    accounts = [home / name for name in (TERMINAL_ACCOUNT, STANDALONE_ACCOUNT) if (home / name).parent.is_dir()]
    with ExitStack() as locks:
        for account in accounts:
            locks.enter_context(closing(AccountFile(account)))
        journals = [Path(f"{home / name}{ending}") for name in _JOURNALS for ending in ("", "-wal", "-shm", "-journal")]
        if not (files := [path for path in (*journals, *accounts) if path.exists()]):
            return None
        names = (home / f"before-reset-{warsaw_now():%Y%m%d}-{number}" for number in count(1))
        aside = next(name for name in names if not name.exists())
        for path in files:
            try:
                path.rename(private_folder(aside / path.parent.name) / path.name)
            except OSError as error:
                raise StoreError(f"{path} cannot be moved to {aside}: {error.strerror or error}") from error
    return aside
