"""Files that only the user can read, and that appear whole or not at all.

On Windows a file takes the rights of its folder. The user's profile folder, where the data lives, is private already.
"""

import os
import tempfile
import time
from pathlib import Path

_RETRY_SECONDS = (0.01, 0.04, 0.15, 0.3)


def private_folder(path: Path) -> Path:
    if not path.is_dir():
        if path.parent != path:  # a drive that is not there is its own parent
            private_folder(path.parent)
        path.mkdir(mode=0o700, exist_ok=True)
    return path


def open_private(path: str, flags: int) -> int:
    """An `opener` for `open`."""
    return os.open(path, flags, 0o600)


def write_whole(path: Path, content: bytes) -> None:
    descriptor, name = tempfile.mkstemp(dir=private_folder(path.parent), prefix=f".{path.name}.")
    partial = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _replace(source: Path, target: Path) -> None:
    """Windows refuses while a virus scanner or an indexer has either file open, which is seldom for long."""
    for pause in _RETRY_SECONDS:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)
