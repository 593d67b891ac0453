"""One logon to the CAS: its objects, the calls to them, and the calls that come back."""

import asyncio
import secrets
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from itertools import count

import httpx
from msgspec import Struct

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.clock import warsaw_now
from arkusz.model.text import clean_line
from arkusz.venues.cboe import corba
from arkusz.venues.cboe.corba import NoAnswerError, Record, Servants, make
from arkusz.venues.cboe.reading import CLASS_STATUS, GROUP_STATUS, Reader
from arkusz.venues.cboe.recording import frame
from arkusz.venues.protocol import Tap

Hear = Callable[[str, Sequence[Record]], None]

_CALLBACKS = ("acceptHeartBeat", "acceptMarkets", "acceptOrderStatus", "acceptFilledReport", "acceptDaysOrders")
_LONGEST_IOR = 10_000
_LOGOUT_SECONDS = 1.0


class Timing(Struct, frozen=True):
    reply: float = 10.0
    silence: float = 5.0
    first_retry: float = 0.5
    longest_retry: float = 5.0


class Logon:
    """`hear` gets each call from the CAS. `ended` gets the error that ends the logon."""

    def __init__(self, hear: Hear, tap: Tap, timing: Timing) -> None:
        self._hear, self._tap, self._timing = hear, tap, timing
        self._heard = time.monotonic()
        self.reader = Reader()
        self._servants = Servants(self._end)
        self._sequence_numbers = count(secrets.randbelow(2**30))
        self.ended: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()

    @asynccontextmanager
    async def open(self, port: int) -> AsyncIterator["Logon"]:
        try:
            access = corba.reference(await _fetch(port, "UserAccessV8", self._timing.reply), "cmiV8.UserAccessV8")
            callbacks = {name: partial(self._callback, name) for name in _CALLBACKS} | {"acceptLogout": self._on_logout}
            listener = self._servants.serve("cmiCallback.CMIUserSessionAdmin", callbacks)
            self.status_listener = self._servants.serve(
                "cmiCallbackV5.CMITradingClassStatusQueryConsumer",
                {name: partial(self._callback, name) for name in (GROUP_STATUS, CLASS_STATUS)},
            )
            user = make("cmiUser.UserLogonStruct", userId="arkusz")
            self.session = await self.call(access, "logon", user, 0, listener, False)
            try:
                self.orders = await self.call(self.session, "getOrderEntryV7")
                self.quotes = await self.call(self.session, "getQuoteV7")
                self.classes = await self.call(self.session, "getTradingClassStatusQuery")
                self.reader = Reader(await self.call(self.session, "getProducts"))
                yield self
            finally:
                with suppress(NoAnswerError, TimeoutError):  # the CAS drops a session whose listener has gone
                    async with asyncio.timeout(_LOGOUT_SECONDS):
                        await self.call(self.session, "logout")
        finally:
            self._servants.close()
            self._end(VenueError(_("The session is closed")))

    def check(self) -> None:
        """Raises once it has ended."""
        if time.monotonic() - self._heard > self._timing.silence:
            self._end(VenueError(_("The broker has gone silent")))
        if self.ended.done():
            raise self.ended.result()

    async def keep_watch(self) -> None:
        while True:
            await asyncio.wait([self.ended], timeout=1)
            self.check()

    async def call(
        self, target: Record, operation: str, *arguments: Record, late: Callable[[Record], None] | None = None
    ) -> Record:
        """Raises CmiError or NoAnswerError. `late` gets a result that comes after the wait was given up."""
        self._tap("request", [frame(operation, *arguments)])
        reply = corba.start_call(partial(getattr(target, operation), *arguments))
        await asyncio.wait([reply, self.ended], timeout=self._timing.reply, return_when=asyncio.FIRST_COMPLETED)
        if reply.done():
            return self._result(operation, reply)
        if late:
            reply.add_done_callback(partial(self._pass_on_late, operation, late))
        lateness = _("the CAS did not answer within {seconds:g} s").format(seconds=self._timing.reply)
        raise NoAnswerError(str(self.ended.result()) if self.ended.done() else lateness)

    def entry(self, **fields: object) -> Record:
        """With an ID of its own, so that the CAS would refuse it if the ORB ever sent it twice."""
        identity = {"branch": "ARK", "branchSequenceNumber": next(self._sequence_numbers)}
        return make("cmiOrder.OrderEntryStruct", orderDate=f"{warsaw_now():%Y%m%d}", **identity, **fields)

    def _result(self, operation: str, reply: asyncio.Future[Record]) -> Record:
        try:
            result = corba.outcome(reply.result())
        except VenueError as error:
            self._tap("reply", [frame("error", f"{operation}: {error}")])
            raise
        self._tap("reply", [frame(operation, result)])
        return result

    def _pass_on_late(self, operation: str, late: Callable[[Record], None], reply: asyncio.Future[Record]) -> None:
        if not self.ended.done():
            with suppress(VenueError):  # it is in the log, and the request has been told as unknown
                late(self._result(operation, reply))

    def _callback(self, operation: str, *arguments: Record) -> None:
        self._heard = time.monotonic()
        self._tap("push", [frame(operation, *arguments)])
        self._hear(operation, arguments)

    def _on_logout(self, reason: str) -> None:
        self._end(VenueError(clean_line(reason)))

    def _end(self, error: Exception) -> None:
        if not self.ended.done():
            self.ended.set_result(error)


async def _fetch(port: int, name: str, seconds: float) -> str:
    """The IOR of that object."""
    try:
        async with (
            httpx.AsyncClient(trust_env=False, verify=False, timeout=seconds) as client,  # there is no TLS to verify
            client.stream("GET", f"http://127.0.0.1:{port}/{name}.ior") as response,
        ):
            content = b""
            async for chunk in response.aiter_raw():
                if len(content := content + chunk) > _LONGEST_IOR:
                    break
            return content.decode("ascii", "replace").strip()
    except httpx.HTTPError as error:
        message = _("No simulated CAS answers on port {port}. Start it with: arkusz sim --protocol cboe --port {port}")
        raise VenueError(message.format(port=port)) from error
