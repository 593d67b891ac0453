"""How a stream holds what has not been read. None is a generator, so a read that is cancelled loses nothing."""

from abc import abstractmethod
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from itertools import count, islice
from typing import Any, TypeVar

from arkusz import language
from arkusz.api.running_desk import ClosedError, RunningDesk
from arkusz.errors import ArkuszError
from arkusz.language import _

T = TypeVar("T")

MOST_UNREAD = 10_000

Subject = tuple[str, object, Callable[[], T]]
"""What is being followed, a cheap value that changes whenever it does, and how to take its snapshot."""


class OverrunError(ArkuszError):
    """A stream's reader fell so far behind that events were dropped."""


class Stream(AsyncIterator[T]):
    def __init__(self, running: RunningDesk) -> None:
        self._running = running

    async def __anext__(self) -> T:
        try:
            return (await self.read(1))[0][1]
        except ClosedError:
            raise StopAsyncIteration from None

    async def read(self, most: int) -> list[tuple[str, T]]:
        while not (items := self.take(most)):
            await self._running.next_change()
        return items

    @abstractmethod
    def take(self, most: int) -> list[tuple[str, T]]:
        """Each with a key, under which a later item outdates it. Once the desk has stopped, having none is an error."""


class Latest(Stream[T]):
    """Each subject as it is when read. A slow reader skips states in between, and is never given an old one."""

    def __init__(self, running: RunningDesk, subjects: Callable[[], Iterable[Subject[T]]]) -> None:
        super().__init__(running)
        self._subjects = subjects
        self._turns = count(1)
        self._told: dict[str, tuple[int, object, T | None]] = {}

    def take(self, most: int) -> list[tuple[str, T]]:
        self._running.check()
        return list(islice(self._changes(), most))

    def _changes(self) -> Iterator[tuple[str, T]]:
        never = (0, object(), None)
        changed = [each for each in self._subjects() if self._told.get(each[0], never)[1] != each[1]]
        # Longest unheard first, so that a busy subject cannot crowd out the others.
        for key, version, snapshot in sorted(changed, key=lambda each: self._told.get(each[0], never)[0]):
            item, before = snapshot(), self._told.get(key, never)[2]
            self._told[key] = (next(self._turns), version, item)
            if item != before:
                yield key, item


class Backlog(Stream[T]):
    """Every event, in order. Past the limit, the reader gets what was kept and then an error."""

    def __init__(self, running: RunningDesk, new_events: Callable[[Any], Iterable[T]], first: Iterable[T]) -> None:
        super().__init__(running)
        self._new_events = new_events
        self._unread: deque[T] = deque(first)
        self._overrun = False
        self._keys = map(str, count())
        self._language = language.in_use()

    def collect(self, cause: object) -> None:
        if self._overrun:
            return
        try:
            with language.spoken(self._language):
                for event in self._new_events(cause):
                    if len(self._unread) == MOST_UNREAD:
                        raise OverrunError
                    self._unread.append(event)
        except OverrunError:
            self._overrun = True

    def take(self, most: int) -> list[tuple[str, T]]:
        if self._unread:
            return [(next(self._keys), self._unread.popleft()) for _turn in range(min(most, len(self._unread)))]
        if self._overrun:
            raise OverrunError(_("The stream was read too slowly, and has lost events. Open a new one"))
        self._running.check()
        return []
