"""The latest frames, for the Log screen."""

import time
from collections import deque
from collections.abc import Sequence
from typing import Literal

from arkusz.venues.protocol import Channel

MOST_PUSHED = 2000
MOST_OTHERS = 2000
LONGEST_FRAME = 4096

Entry = tuple[int, float, Channel | Literal["problem"], bytes]
"""Its number, this machine's time, where it went, and its first bytes."""


class FrameLog:
    """Quotes have a store of their own, so that a busy market does not push an order's frames out of the log."""

    def __init__(self, chatter: Sequence[bytes]) -> None:
        self._chatter = chatter
        self._quotes: deque[Entry] = deque(maxlen=MOST_PUSHED)
        self._others: deque[Entry] = deque(maxlen=MOST_OTHERS)
        self._just_pushed = 0
        self.count = 0
        self.problems = 0

    def tap(self, channel: Channel, frames: Sequence[bytes]) -> None:
        now, first = time.time(), self.count
        self.count += len(frames)
        entries = [(number, now, channel, frame[:LONGEST_FRAME]) for number, frame in enumerate(frames, first)]
        if channel == "push":
            self._quotes.extend(entries)
            self._just_pushed = min(len(frames), MOST_PUSHED)
        else:
            self._others.extend(entries)

    def keep_last_read(self) -> None:
        """It held more than quotes."""
        for entry in reversed([self._quotes.pop() for _ in range(self._just_pushed)]):
            (self._quotes if any(mark in entry[3] for mark in self._chatter) else self._others).append(entry)
        self._just_pushed = 0

    def add_problem(self, reason: str) -> None:
        self._others.append((self.count, time.time(), "problem", reason.encode()[:LONGEST_FRAME]))
        self.count += 1
        self.problems += 1

    def entries(self, *, with_quotes: bool = True) -> list[Entry]:
        """Newest first."""
        return sorted([*(self._quotes if with_quotes else ()), *self._others], reverse=True)
