"""Orders whose reports do not add up, and when to ask the broker about each."""

import time

_FIRST_WAIT_SECONDS = 2.0  # most doubts are settled by the next report
_LONGEST_WAIT_SECONDS = 600.0


class Discrepancies:
    """By order key. Each question doubles the wait for the next, since the broker may count them as operations."""

    def __init__(self) -> None:
        self._due: dict[str, float] = {}
        self._asked: dict[str, int] = {}
        self._grave: set[str] = set()

    def __contains__(self, key: str) -> bool:
        return key in self._due

    def add(self, key: str, *, grave: bool = False) -> None:
        """`grave` means that the order's status or terms, as they are shown, may be wrong."""
        wait = min(_FIRST_WAIT_SECONDS * 2 ** min(self.times_asked(key), 10), _LONGEST_WAIT_SECONDS)
        self._due.setdefault(key, time.monotonic() + wait)
        if grave:
            self._grave.add(key)

    def remove(self, key: str) -> None:
        self._due.pop(key, None)
        self._grave.discard(key)

    def start_over(self, key: str) -> None:
        """Something new has happened to the order, so its next doubt need not wait long."""
        self._asked.pop(key, None)
        if key in self._due:
            self._due[key] = time.monotonic() + _FIRST_WAIT_SECONDS

    def next_due(self) -> str | None:
        key = min(self._due, key=self._due.__getitem__, default=None)
        return key if key and self._due[key] <= time.monotonic() else None

    def note_question(self, key: str) -> None:
        self._due.pop(key, None)
        self._asked[key] = self.times_asked(key) + 1

    def times_asked(self, key: str) -> int:
        return self._asked.get(key, 0)

    def is_grave(self, key: str) -> bool:
        return key in self._grave
