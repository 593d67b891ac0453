"""A real program in a real pseudo-terminal, with what it draws kept as a screen."""

import os
import select
import struct
import subprocess
import sys
import time

import pyte

ARKUSZ = (sys.executable, "-m", "app")


class PtyTerminal:
    def __init__(self, *command, size=(160, 45)):
        import fcntl
        import termios

        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self._fd, theirs = os.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        environment = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES")}
        environment |= {"TERM": "xterm-256color", "COLORTERM": "truecolor", "PYTHONUTF8": "1"}
        self.process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
        os.close(theirs)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()
        os.close(self._fd)

    @property
    def text(self):
        return "\n".join(self.screen.display)

    def type(self, keys):
        os.write(self._fd, keys.encode())

    def read(self, seconds):
        """False once the program has closed the terminal."""
        try:
            while select.select([self._fd], [], [], seconds)[0]:
                self._stream.feed(os.read(self._fd, 1 << 16))
                seconds = 0
        except OSError:
            return False
        return True

    def see(self, text, seconds=60):
        deadline = time.monotonic() + seconds
        while text not in self.text:
            alive = self.read(0.05)
            assert text in self.text or (alive and time.monotonic() < deadline), f"No {text!r} in:\n{self.text}"

    def exit_status(self):
        while self.process.poll() is None:
            self.read(0.05)
        self.read(0)
        return self.process.returncode
