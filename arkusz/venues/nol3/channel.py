"""The synchronous socket: one connection for each request, one request at a time, with rising IDs."""

import asyncio
from contextlib import suppress
from functools import partial

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.venues.network import send_at_once
from arkusz.venues.nol3.codes import MAX_REQUEST_ID
from arkusz.venues.nol3.fixml import hide_password, serialise
from arkusz.venues.nol3.framing import Framer, FramingError, frame
from arkusz.venues.nol3.ports import Address, connect_to_first
from arkusz.venues.nol3.requests import Request
from arkusz.venues.protocol import Tap

TURN_SECONDS = 2.0


class NotSentError(VenueError):
    """Not one byte left."""


class NoAnswerError(VenueError):
    """The request left, and no whole reply came."""


class SyncChannel:
    def __init__(self, address: Address, reply_seconds: float) -> None:
        self._address = address
        self._reply_seconds = reply_seconds
        self._turn = asyncio.Lock()
        self.last_id = 0
        self.port = 0
        """The one that answered last."""
        self.simulated = False
        self.tap: Tap = lambda channel, frames: None

    async def ask(self, request: Request, *, perishable: bool = False, may_be_empty: bool = False) -> bytes:
        """The reply's body.

        Behind a request that hangs, a `perishable` one (an order, whose price is ageing) is not sent at all.
        Any other goes out beside it, so that a cancel is never held up for long.
        """
        has_turn = False
        with suppress(TimeoutError):
            async with asyncio.timeout(TURN_SECONDS):
                has_turn = await self._turn.acquire()
        if perishable and not has_turn:
            raise NotSentError(_("NOL3 has not yet answered an earlier request"))
        try:
            return await self._exchange(request, may_be_empty=may_be_empty)
        finally:
            if has_turn:
                self._turn.release()

    async def _exchange(self, request: Request, *, may_be_empty: bool) -> bytes:
        if self.last_id >= MAX_REQUEST_ID:
            raise NotSentError(_("NOL3's request IDs are used up. Restart NOL3"))
        host, ports = self._address.host, sorted(self._address.sync_ports(), key=lambda port: port != self.port)
        try:
            self.port, (reader, writer) = await connect_to_first(ports, partial(asyncio.open_connection, host))
            send_at_once(writer.transport)
        except (OSError, UnicodeError) as error:
            raise NotSentError(self._absence().format(host=host, port=", ".join(map(str, ports)))) from error
        try:
            self.last_id += 1
            body = serialise(request(self.last_id))
            writer.write(frame(body))
            self.tap("request", [hide_password(body)])
            async with asyncio.timeout(self._reply_seconds):
                reply = await _read_frame(reader, may_be_empty=may_be_empty)
        except TimeoutError as error:
            message = _("NOL3 did not answer within {seconds:g} s")
            raise NoAnswerError(message.format(seconds=self._reply_seconds)) from error
        except (OSError, EOFError) as error:
            raise NoAnswerError(_("NOL3 closed the connection without answering")) from error
        except FramingError as error:
            raise NoAnswerError(str(error)) from error
        finally:
            writer.close()
        self.tap("reply", [hide_password(reply)])
        return reply

    def _absence(self) -> str:
        if self._address.if_absent:
            return _(self._address.if_absent)
        if self.simulated:
            return _("The simulator no longer answers at {host}:{port}. Start it again with: arkusz sim")
        return _("NOL3 does not answer at {host}:{port}. Log in on the broker's website and start NOL3 there")


async def _read_frame(reader: asyncio.StreamReader, *, may_be_empty: bool) -> bytes:
    framer = Framer()
    while data := await reader.read(1 << 16):
        for body in framer.feed(data):
            if body or may_be_empty:
                return body
    raise EOFError
