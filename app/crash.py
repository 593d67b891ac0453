"""The log file, and what the user is told when the program fails."""

import logging
from contextlib import suppress
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path

from arkusz.errors import StoreError
from arkusz.files.home import home
from arkusz.files.private import open_private, private_folder
from arkusz.language import _

_LOG_BYTES = 1_000_000


class _PrivateLog(RotatingFileHandler):
    def _open(self) -> TextIOWrapper:
        return open(self.baseFilename, "a", encoding="utf-8", errors="replace", opener=open_private)

    def doRollover(self) -> None:
        with suppress(PermissionError):  # Windows cannot rename a log that another arkusz has open, so it grows on
            super().doRollover()


def log_path() -> Path:
    return home() / "arkusz.log"


def start_log() -> None:
    """Without a handler, a warning would be printed over the screen."""
    root = logging.getLogger()
    if not any(isinstance(handler, _PrivateLog) for handler in root.handlers):
        try:
            private_folder(home())
        except OSError as error:
            raise StoreError(_("Cannot use {path}: {cause}").format(path=home(), cause=error)) from error
        handler = _PrivateLog(log_path(), maxBytes=_LOG_BYTES, backupCount=1, delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        root.addHandler(handler)


def report_crash(error: BaseException) -> str:
    """Log the traceback, which holds no variables and so no password. Returns the line for the user."""
    try:
        start_log()
    except StoreError as no_log:
        return f"{type(error).__name__}: {no_log}"
    logging.getLogger(__name__).error("Stopped by a fault", exc_info=error)
    message = _("Stopped by a fault in the program ({kind}); see {path}. Orders at the broker stay as they were")
    return message.format(kind=type(error).__name__, path=log_path())
