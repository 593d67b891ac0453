"""One guest at its holder: a session of its own on the holder's desk, and the answers to its calls."""

import asyncio
import inspect
import logging
import time
from collections.abc import Awaitable, Callable
from functools import partial
from itertools import count
from typing import Any

import msgspec

from arkusz.api import values
from arkusz.api.desk_calls import DeskCalls
from arkusz.api.door import calls
from arkusz.api.door.coding import from_argument
from arkusz.api.door.messages import LONGEST_REPLY, MOST_HANDLES, MOST_STREAMS, Call, Failure, Join, Reply, framed
from arkusz.api.running_desk import RunningDesk
from arkusz.api.session import Session
from arkusz.api.stream_buffers import Latest, Stream
from arkusz.desk.desk import Desk
from arkusz.desk.guests import Guest
from arkusz.errors import ArkuszError, InputError
from arkusz.language import _, spoken

log = logging.getLogger(__name__)

_BATCH = 200
_BEAT = 0.25
_REST_AN_ITEM = 0.002
"""After a batch of latest values, so that a guest costs the holder 500 snapshots a second at most."""


class Seat:
    def __init__(self, desk: Desk, join: Join) -> None:
        self.guest = Guest(desk.state, join.policy, brief=join.brief)
        self._desk = desk
        self._language = join.language
        self._running = RunningDesk(desk, join.timeout, self.guest)
        desk.admit(self.guest)
        desk_calls = DeskCalls(self._running)
        self._session = session = Session(self._running, desk_calls)
        self._calls: dict[str, Callable[..., Any]] = {
            **{f"Session.{name}": _bound(session, name) for name in calls.SESSION},
            **{f"Streams.{name}": _bound(session.streams, name) for name in calls.STREAMS},
            **{f"DeskCalls.{name}": _bound(desk_calls, name) for name in calls.DESK},
            calls.READ: self._read,
            calls.TAKE: lambda stream: stream.take(_BATCH),
        }
        self._handles: dict[int, object] = {}
        self._handle_numbers = count(1)
        self._streams: set[int] = set()
        self._rested_at = 0.0

    async def leave(self) -> None:
        """A request that is on its way goes on without it."""
        self._desk.release(self.guest)
        await self._running.stop()

    def answer(self, call: Call) -> bytes | asyncio.Task[bytes]:
        """A call that does not await is answered at once."""
        for handle in call.released:
            self._handles.pop(handle, None)
            self._streams.discard(handle)
        with spoken(self._language):
            try:
                arguments = [from_argument(each, self._handles) for each in call.arguments]
                keywords = {name: from_argument(each, self._handles) for name, each in call.keywords.items()}
                value = self._calls[call.name](*arguments, **keywords)
                return self._later(call, value) if inspect.iscoroutine(value) else self._reply(call, value)
            except Exception as error:  # noqa: BLE001 - it goes to the guest, and the holder trades on
                return self._failure(call, error)

    def _later(self, call: Call, work: Awaitable[object]) -> asyncio.Task[bytes]:
        async def finish() -> bytes:
            try:
                return self._reply(call, await work)
            except Exception as error:  # noqa: BLE001 - as above
                return self._failure(call, error)

        return asyncio.create_task(finish())

    async def _read(self, stream: Stream[object]) -> list[tuple[str, object]]:
        if not isinstance(stream, Latest):
            return await stream.read(_BATCH)
        await asyncio.sleep(self._rested_at - time.monotonic())
        items = await stream.read(_BATCH)
        self._rested_at = time.monotonic() + (rest := len(items) * _REST_AN_ITEM)
        if rest > _BEAT / 2:  # busy guests wake together, and so share their snapshots
            self._rested_at += -self._rested_at % _BEAT
        return items

    def _reply(self, call: Call, value: object) -> bytes:
        kept = [
            each for each in (value if isinstance(value, list) else [value]) if isinstance(each, values.Review | Stream)
        ]
        is_stream = isinstance(value, Stream)
        if len(self._handles) + len(kept) > MOST_HANDLES or len(self._streams) + is_stream > MOST_STREAMS:
            message = _("A program that has joined another arkusz can keep {reviews} reviews and {streams} streams")
            raise InputError(message.format(reviews=MOST_HANDLES, streams=MOST_STREAMS))
        coded = msgspec.json.encode(isinstance(value, Latest) if is_stream else value)
        if len(coded) > LONGEST_REPLY - 1024 - 16 * len(kept):
            raise ArkuszError(_("The answer is too large to pass from one arkusz to another"))
        handles = {next(self._handle_numbers): each for each in kept}
        self._handles |= handles
        self._streams.update(handles if is_stream else ())
        return framed(Reply(call.number, msgspec.Raw(coded), tuple(handles), live=self._session.live))

    def _failure(self, call: Call, error: Exception) -> bytes:
        if not isinstance(error, ArkuszError):
            log.error("A guest's call of %s failed", call.name[:40], exc_info=error)
            message = _("The arkusz that holds the venue could not carry this out ({kind}); see its log")
            return framed(Reply(call.number, failure=Failure("fault", message.format(kind=type(error).__name__))))
        return framed(Reply(call.number, failure=Failure.of(error)))


def _bound(owner: object, name: str) -> Callable[..., Any]:
    is_property = isinstance(getattr(type(owner), name), property)
    return partial(getattr, owner, name) if is_property else getattr(owner, name)
