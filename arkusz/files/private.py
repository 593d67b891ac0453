"""Files that only the user can read, and that appear whole or not at all.

On Windows a file takes the rights of its folder. The user's profile folder, where the data lives, is private already.
"""

import glob
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

HELD_SECONDS = 10.0
T = TypeVar("T")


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
    """If it fails, the file is as it was."""
    draft = write_draft(path, content)
    try:
        move(draft, path)
    finally:
        with suppress(PermissionError):  # a scanner has it open; it holds nothing that the caller lacks
            draft.unlink(missing_ok=True)


def write_draft(path: Path, content: bytes) -> Path:
    """A new file beside `path`. `tempfile` is no use here: on Windows it retries a folder without access for ever."""
    draft = private_folder(path.parent) / f".{path.name}.{os.urandom(6).hex()}.new"
    file = open(draft, "xb", opener=open_private)  # noqa: SIM115 - only a file that was made is deleted
    try:
        with file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        draft.unlink()
        raise
    return draft


def drafts_of(path: Path) -> list[Path]:
    return list(path.parent.glob(f".{glob.escape(path.name)}.*.new"))


def move(source: Path, target: Path) -> None:
    """Windows refuses in the same words for a file that is held and for one that can never be replaced."""
    is_hopeless = target.is_dir() or (target.exists() and not os.access(target, os.W_OK))
    patiently(lambda: source.replace(target), 0 if is_hopeless else HELD_SECONDS)


def patiently(action: Callable[[], T], seconds: float) -> T:
    """Windows refuses while a backup tool, a virus scanner or an indexer has a file open."""
    deadline, pause = time.monotonic() + seconds, 0.01
    while True:
        try:
            return action()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.2)
