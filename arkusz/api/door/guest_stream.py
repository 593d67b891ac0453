"""A stream that is kept by the holder, and fetched in batches."""

import asyncio
import time
from collections.abc import AsyncIterator
from typing import Any, TypeVar

from arkusz.api.door import calls
from arkusz.api.door.coding import decode_result
from arkusz.api.door.line import Line
from arkusz.api.door.messages import Argument, Reply

T = TypeVar("T")

_FRESH_SECONDS = 0.05


class GuestStream(AsyncIterator[T]):
    """With `latest`, a batch that has lain unread is brought up to date before any of it is given."""

    def __init__(self, line: Line, handle: int, item_type: Any, *, latest: bool) -> None:  # noqa: ANN401
        self._line = line
        self._handle = (Argument("handle", str(handle)),)
        self._batch_type = list[tuple[str, item_type]]
        self._latest = latest
        self._unread: dict[str, T] = {}
        self._fetching: asyncio.Future[Reply | None] | None = None
        self._fresh_until = 0.0

    async def __anext__(self) -> T:
        while not self._can_give():
            if self._line.is_closed and not (self._fetching and self._fetching.done() and self._fetching.result()):
                raise StopAsyncIteration
            await self._fetch(calls.TAKE if self._unread else calls.READ)
        return self._unread.pop(next(iter(self._unread)))

    def _can_give(self) -> bool:
        is_fresh = time.monotonic() < self._fresh_until and not self._line.is_broken
        return bool(self._unread) and (is_fresh or not self._latest)

    async def _fetch(self, how: str) -> None:
        """A reader that gives up leaves the fetch for the next."""
        found_waiting = self._fetching is not None and self._fetching.done()
        fetching = self._fetching = self._fetching or self._line.start(how, self._handle, {})
        reply = await asyncio.shield(fetching)
        if self._fetching is fetching:
            self._fetching = None
            if reply or not self._line.is_closed:
                self._unread.update(decode_result(self._line.checked(reply).value, self._batch_type))
                self._fresh_until = 0.0 if found_waiting else time.monotonic() + _FRESH_SECONDS

    def take_the_rest(self) -> None:
        """Before the line closes. Events stay readable afterwards, as they do for a program that is alone."""
        while not (self._latest or self._fetching):
            reply = self._line.block_for(calls.TAKE, self._handle, {})
            if not (batch := decode_result(reply.value, self._batch_type)):
                return
            self._unread.update(batch)
