"""The standard streams: whether there is anyone to ask, and how to write so that they can read it."""

import codecs
import io
import os
import stat
import sys
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import TextIO

from arkusz.model.text import without_diacritics

_PLAIN_SIGNS = str.maketrans(
    {
        "→": "->",
        "≈": "~",
        "≥": ">=",
        "≤": "<=",
        "×": "x",
        **dict.fromkeys("–—−·", "-"),
        **dict.fromkeys("„”“", '"'),
        "’": "'",
    }
)


def has_keyboard() -> bool:
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":  # where NUL, too, calls itself a terminal
        import ctypes
        import msvcrt
        from ctypes import wintypes

        handle = wintypes.HANDLE(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(wintypes.DWORD())))
    return True


def discard_typed_ahead() -> None:
    """What was typed before a question was shown is no answer to it."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt
        from ctypes import wintypes

        ctypes.windll.kernel32.FlushConsoleInputBuffer(wintypes.HANDLE(msvcrt.get_osfhandle(sys.stdin.fileno())))
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


def pipe_encoding(stream: TextIO) -> str:
    """UTF-8, but for a pipe in a Windows console: `more` and PowerShell read that in the console's code page."""
    if sys.platform == "win32" and not (sys.flags.utf8_mode or stream.isatty()):
        import ctypes

        with suppress(OSError, LookupError):  # it is not a real file, or Python lacks that code page
            if _is_pipe(stream.fileno()):
                return codecs.lookup(f"cp{ctypes.windll.kernel32.GetConsoleOutputCP() or 65001}").name
    return "utf-8"


def _is_pipe(descriptor: int) -> bool:
    if stat.S_ISFIFO(os.fstat(descriptor).st_mode):
        return True
    if sys.platform == "win32":  # Wine's cmd makes a pipe out of a temporary file
        import ctypes
        import msvcrt
        from ctypes import wintypes

        handle, path = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), ctypes.create_unicode_buffer(1024)
        ctypes.windll.kernel32.GetFinalPathNameByHandleW(handle, path, len(path), 0)
        return PureWindowsPath(path.value).match("CMD*.tmp")
    return False


def make_readable(stream: io.TextIOWrapper) -> None:
    """What the encoding lacks is spelt with what it has."""
    codecs.register_error("arkusz", _spell_plainly)
    chosen = os.environ.get("PYTHONIOENCODING") and stream.encoding
    stream.reconfigure(encoding=chosen or pipe_encoding(stream), errors="arkusz")


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    plain = without_diacritics(error.object[error.start : error.end].translate(_PLAIN_SIGNS))
    return plain.encode("ascii", "replace").decode(), error.end
