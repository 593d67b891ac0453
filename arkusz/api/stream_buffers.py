"""The two kinds of stream. Neither is a generator, so a read that times out or is cancelled loses nothing."""

from abc import abstractmethod
from collections import deque
from collections.abc import AsyncIterator, Callable, Hashable, Iterable
from itertools import count
from typing import TypeVar

from arkusz.api.running_desk import ClosedError, RunningDesk
from arkusz.errors import ArkuszError
from arkusz.language import _

T = TypeVar("T")

MOST_UNREAD = 10_000

Subject = tuple[Hashable, object, Callable[[], T]]
"""What is being followed, a cheap value that changes whenever it does, and how to take its snapshot."""


class OverrunError(ArkuszError):
    """A stream's reader fell so far behind that events were dropped."""


class _Stream(AsyncIterator[T]):
    def __init__(self, running: RunningDesk) -> None:
        self._running = running

    async def __anext__(self) -> T:
        try:
            while (item := self._take()) is None:
                await self._running.next_change()
        except ClosedError:
            raise StopAsyncIteration from None
        return item

    @abstractmethod
    def _take(self) -> T | None:
        """Raises, rather than give None, once the desk has stopped."""


class Latest(_Stream[T]):
    """Each subject as it is when read. A slow reader skips states in between, and is never given an old one."""

    def __init__(self, running: RunningDesk, subjects: Callable[[], Iterable[Subject[T]]]) -> None:
        super().__init__(running)
        self._subjects = subjects
        self._turns = count(1)
        self._told: dict[Hashable, tuple[int, object, T | None]] = {}

    def _take(self) -> T | None:
        self._running.check()
        never = (0, object(), None)
        changed = [each for each in self._subjects() if self._told.get(each[0], never)[1] != each[1]]
        # Longest unheard first, so that a busy subject cannot crowd out the others.
        for key, version, snapshot in sorted(changed, key=lambda each: self._told.get(each[0], never)[0]):
            item, before = snapshot(), self._told.get(key, never)[2]
            self._told[key] = (next(self._turns), version, item)
            if item != before:
                return item
        return None


class Backlog(_Stream[T]):
    """Every event, in order. Past the limit, the reader gets what was kept and then an error."""

    def __init__(self, running: RunningDesk, new_events: Callable[[], Iterable[T]]) -> None:
        super().__init__(running)
        self._new_events = new_events
        self._unread: deque[T] = deque()
        self._overrun = False

    def collect(self) -> None:
        if self._overrun:
            return
        try:
            for event in self._new_events():
                if len(self._unread) == MOST_UNREAD:
                    raise OverrunError
                self._unread.append(event)
        except OverrunError:
            self._overrun = True

    def _take(self) -> T | None:
        if self._unread:
            return self._unread.popleft()
        if self._overrun:
            raise OverrunError(_("The stream was read too slowly, and has lost events. Open a new one"))
        self._running.check()
        return None
