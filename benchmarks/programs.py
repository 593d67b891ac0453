"""Runs the programs that are measured: a shell command, or a screen in a real pseudo-terminal."""

import os
import re
import select
import subprocess
import sys
import time
from pathlib import Path
from typing import Self

import psutil

from benchmarks import market
from benchmarks.feed import Feed
from tests.support.pty_terminal import ARKUSZ, start_in_pty

SIZE = (160, 45)


def command(name: str, feed: Feed) -> list[str]:
    if name != "arkusz":
        return [sys.executable, "-m", f"benchmarks.{name}", *feed.ports]
    installed = str(Path(sys.executable).with_name("arkusz"))
    return [installed, "--venue", "nol3", "--lang", "en", "--sync-port", feed.ports[0], "--async-port", feed.ports[1]]


def time_and_memory(home: Path, *arguments: str) -> tuple[float, float]:
    """The seconds that a shell command takes, and its peak memory in MB."""
    began, settings = time.perf_counter(), os.environ | {"ARKUSZ_HOME": str(home)}
    with subprocess.Popen(
        [*ARKUSZ, *arguments], env=settings, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as program:
        peak, watched = 0, psutil.Process(program.pid)
        while program.poll() is None:
            peak = max(peak, watched.memory_info().rss)
            time.sleep(0.02)
    if program.returncode:
        raise subprocess.CalledProcessError(program.returncode, program.args)
    return time.perf_counter() - began, peak / 1e6


class Program:
    def __init__(self, name: str, feed: Feed, home: Path) -> None:
        self.output: list[tuple[float, bytes]] = []
        self.began = time.monotonic()
        self._child, self._fd = start_in_pty(command(name, feed), SIZE, {"ARKUSZ_HOME": str(home)})
        self.process = psutil.Process(self._child.pid)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._child.kill()
        self._child.wait()
        os.close(self._fd)

    def read_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._read(left)

    def wait_for(self, text: str, seconds: float = 300, since: int | None = None) -> float:
        """When `text` arrives, in output from now on or from the piece numbered `since`."""
        index, end, tail = len(self.output) if since is None else since, time.monotonic() + seconds, b""
        while time.monotonic() < end:
            for arrived, data in self.output[index:]:
                if text.encode() in tail + data:
                    return arrived
                tail = data[-100:]
            index = len(self.output)
            self._read(0.1)
        raise TimeoutError(f"{text!r} did not appear")

    def wait_for_marker(self, count: int, since: int | None = None) -> float:
        return self.wait_for(f"{market.FIRST_MARKER + count:,}".replace(",", " "), since=since)

    def type(self, keys: str, until: str | None = None) -> float:
        """The seconds until `until` is drawn."""
        self._read(0)
        typed = time.monotonic()
        os.write(self._fd, keys.encode())
        return self.wait_for(until, 20) - typed if until else 0.0

    def quit(self) -> None:
        self.type("q")
        try:
            self.read_for(20)
        except ChildProcessError:
            self._child.wait()

    def cpu_percent(self, seconds: float) -> float:
        before = sum(self.process.cpu_times()[:2])
        self.read_for(seconds)
        return (sum(self.process.cpu_times()[:2]) - before) / seconds * 100

    def markers_seen(self, first: int) -> list[tuple[float, int]]:
        marker = re.compile(rb"%d ([0-9]{3}) ([0-9]{3})" % (first // 1_000_000))
        seen, tail = [], b""
        for arrived, data in self.output:
            seen += [(arrived, int(found[1] + found[2])) for found in marker.finditer(tail + data)]
            tail = data[-9:]
        return seen

    def _read(self, seconds: float) -> None:
        if select.select([self._fd], [], [], seconds)[0]:
            try:
                data = os.read(self._fd, 1 << 16)
            except OSError as error:
                raise ChildProcessError(
                    f"The program has ended: {b''.join(each[1] for each in self.output)[-300:]!r}"
                ) from error
            self.output.append((time.monotonic(), data))


def seconds_to_first_quote(name: str, feed: Feed, home: Path) -> float:
    with Program(name, feed, home) as program:
        took = program.wait_for_marker(0) - program.began
        program.read_for(0.3)
        return took
