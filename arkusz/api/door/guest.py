"""A guest's session. Its calls are carried out by the holder, and only the compound ones, such as `buy`, run here."""

import inspect
import weakref
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from msgspec.structs import replace

from arkusz.api import values
from arkusz.api.desk_calls import DeskCalls
from arkusz.api.door import calls
from arkusz.api.door.coding import decode_result, to_argument
from arkusz.api.door.guest_stream import GuestStream
from arkusz.api.door.line import HolderGoneError, Line
from arkusz.api.door.messages import Argument, Reply
from arkusz.api.session import Session
from arkusz.api.streams import Streams
from arkusz.errors import ArkuszError, InputError
from arkusz.language import _
from arkusz.model.events import Link
from arkusz.model.records import Outcome

Proxy = TypeVar("Proxy", bound="_Proxy")


class _Proxy:
    def __init__(self, line: Line) -> None:
        self._line = line

    def _receive(self, reply: Reply, shape: Any) -> Any:  # noqa: ANN401
        return decode_result(reply.value, shape)

    def _keep(self, held: object, handle: int) -> None:
        """The holder keeps its twin for as long as this one lives."""
        weakref.finalize(held, self._line.released.append, handle)


def _forwarded(owner: type, name: str) -> Any:  # noqa: ANN401
    member = vars(owner)[name]
    method, call = getattr(member, "fget", member), f"{owner.__name__}.{name}"
    shape = cache(lambda: get_type_hints(method)["return"])
    signature = cache(lambda: inspect.signature(method))

    def coded(arguments: Sequence[object], keywords: dict[str, object]) -> tuple[list[Argument], dict[str, Argument]]:
        signature().bind(None, *arguments, **keywords)  # a TypeError is the caller's own
        return list(map(to_argument, arguments)), {name: to_argument(each) for name, each in keywords.items()}

    @wraps(method)
    async def awaiting(self: _Proxy, *arguments: object, **keywords: object) -> object:
        reply = await self._line.start(call, *coded(arguments, keywords))
        return self._receive(self._line.checked(reply), shape())

    @wraps(method)
    def blocking(self: _Proxy, *arguments: object, **keywords: object) -> object:
        return self._receive(self._line.block_for(call, *coded(arguments, keywords)), shape())

    if isinstance(member, property):
        return property(blocking)
    return awaiting if inspect.iscoroutinefunction(method) else blocking


def _forwarding(owner: type, names: Sequence[str]) -> Callable[[type[Proxy]], type[Proxy]]:
    """Those that the class does not define itself."""

    def decorate(proxy: type[Proxy]) -> type[Proxy]:
        for name in set(names) - set(vars(proxy)):
            setattr(proxy, name, _forwarded(owner, name))
        return proxy

    return decorate


@_forwarding(DeskCalls, calls.DESK)
class GuestDeskCalls(_Proxy, DeskCalls):
    pass


@_forwarding(Streams, calls.STREAMS)
class _GuestStreams(_Proxy, Streams):
    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self._open: weakref.WeakSet[GuestStream[Any]] = weakref.WeakSet()

    def _receive(self, reply: Reply, shape: Any) -> AsyncIterator[Any]:  # noqa: ANN401
        (handle,), (item_type,) = reply.handles, get_args(shape)
        stream: GuestStream[Any] = GuestStream(self._line, handle, item_type, latest=decode_result(reply.value, bool))
        self._keep(stream, handle)
        self._open.add(stream)
        return stream


@_forwarding(Session, calls.SESSION)
class GuestSession(_Proxy, Session):
    _holders_link = _forwarded(Session, "link")
    _holders_notices = _forwarded(Session, "notices")
    _holders_live = _forwarded(Session, "live")

    def __init__(self, line: Line, desk_calls: DeskCalls) -> None:
        super().__init__(line)
        self._calls = desk_calls
        self._told = weakref.WeakSet()
        self._handles: weakref.WeakKeyDictionary[values.Review, int] = weakref.WeakKeyDictionary()
        self._left: weakref.WeakSet[values.Review] = weakref.WeakSet()
        self._last_notices: list[values.Notice] = []
        self.streams = self._streams = _GuestStreams(line)

    @property
    def live(self) -> bool:
        with suppress(HolderGoneError):
            return bool(self._holders_live)
        return self._line.live

    @property
    def link(self) -> values.LinkState:
        try:
            link: values.LinkState = self._holders_link
        except HolderGoneError as error:
            link = values.LinkState(
                state=Link.OFFLINE, ready=False, stale=True, detail=str(error), depth=None, delay_ms=None
            )
        return link

    @property
    def notices(self) -> list[values.Notice]:
        if not self._line.is_broken:
            with suppress(HolderGoneError):
                self._last_notices = self._holders_notices
        return self._last_notices

    def _leave(self) -> None:
        self._last_notices = self.notices
        for stream in list(self._streams._open):
            with suppress(ArkuszError):  # it has lost events already, or the holder has gone
                stream.take_the_rest()
        self._line.close()

    def _receive(self, reply: Reply, shape: Any) -> Any:  # noqa: ANN401
        value = decode_result(reply.value, shape)
        if reply.handles:
            for review, handle in zip(value if get_origin(shape) is list else [value], reply.handles, strict=True):
                self._handles[review] = handle
                self._keep(review, handle)
        return value

    async def _send_once(self, review: values.Review) -> values.Result:
        """Once the call has left, no error may read as "not sent"."""
        if review not in self._handles:
            raise InputError(_("This review was not made by this session"), "review")
        try:
            answer = self._line.start("Session._send_once", [Argument("handle", str(self._handles[review]))], {})
            self._left.add(review)
            result: values.Result = decode_result(self._line.checked(await answer).value, values.Result)
        except ArkuszError as error:
            if review not in self._left:
                raise
            outcome, reason = (
                (Outcome.DENIED, ". ".join(review.denials)) if review.denials else (Outcome.UNKNOWN, str(error))
            )
            return values.Result(outcome=outcome, reason=reason, order=None, review=review, live=self._line.live)
        return replace(result, review=review)
