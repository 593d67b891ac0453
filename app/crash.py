"""The log file, and what the user is told when the program fails."""

import logging
from contextlib import suppress
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path

from arkusz.files.home import home
from arkusz.files.private import open_private, private_folder
from arkusz.language import _

_LOG_BYTES = 1_000_000


class _PrivateLog(RotatingFileHandler):
    def _open(self) -> TextIOWrapper:
        private_folder(home())
        return open(self.baseFilename, "a", encoding="utf-8", errors="replace", opener=open_private)

    def handleError(self, record: logging.LogRecord) -> None:
        """On a full disk, logging would print a traceback over the screen. The journal reports that fault."""

    def doRollover(self) -> None:
        with suppress(PermissionError):  # Windows cannot rename a log that another arkusz has open, so it grows on
            super().doRollover()


def log_path() -> Path:
    return home() / "arkusz.log"


def start_log() -> None:
    """Without a handler, a warning would be printed over the screen."""
    root = logging.getLogger()
    if not any(isinstance(handler, _PrivateLog) for handler in root.handlers):
        handler = _PrivateLog(log_path(), maxBytes=_LOG_BYTES, backupCount=1, delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        root.addHandler(handler)


def report_crash(error: BaseException) -> str:
    """Log the traceback, which holds no variables and so no password. Returns the line for the user."""
    start_log()
    logging.getLogger(__name__).error("Stopped by a fault", exc_info=error)
    message = _("Stopped by a fault in the program ({kind}); see {path}. Orders at the broker stay as they were")
    return message.format(kind=type(error).__name__, path=log_path())
