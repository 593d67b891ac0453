"""A real program in a real pseudo-terminal, with what it draws kept as a screen.

The benchmarks and the screenshots use it too.
"""

import os
import select
import struct
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from typing import Self

import pyte

ARKUSZ = (sys.executable, "-m", "app")


def start_in_pty(
    command: Sequence[str], size: tuple[int, int], settings: Mapping[str, str]
) -> tuple[subprocess.Popen[bytes], int]:
    """The process, and the descriptor through which it is read and typed to."""
    if sys.platform == "win32":
        raise OSError("Windows has no pseudo-terminals")
    import fcntl
    import termios

    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
    environment = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES")}
    environment |= {"TERM": "xterm-256color", "COLORTERM": "truecolor", "PYTHONUTF8": "1", **settings}
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    return process, ours


class PtyTerminal:
    def __init__(self, *command: str, size: tuple[int, int] = (160, 45), **settings: str) -> None:
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.process, self._fd = start_in_pty(command, size, settings)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self._fd)

    @property
    def text(self) -> str:
        return "\n".join(self.screen.display)

    def type(self, keys: str) -> None:
        os.write(self._fd, keys.encode())

    def read(self, seconds: float) -> bool:
        """False once the program has closed the terminal."""
        try:
            while select.select([self._fd], [], [], seconds)[0]:
                self._stream.feed(os.read(self._fd, 1 << 16))
                seconds = 0
        except OSError:
            return False
        return True

    def see(self, text: str, seconds: float = 60) -> None:
        deadline = time.monotonic() + seconds
        while text not in self.text:
            alive = self.read(0.05)
            assert text in self.text or (alive and time.monotonic() < deadline), f"No {text!r} in:\n{self.text}"

    def exit_status(self) -> int:
        while self.process.poll() is None:
            self.read(0.05)
        self.read(0)
        return self.process.returncode
