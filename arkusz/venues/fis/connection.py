"""One TCP connection to the router, and the session with one server that runs over it."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from msgspec import Struct

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.events import Event, Unreadable
from arkusz.venues.fis import logon
from arkusz.venues.fis.codec import CodingError
from arkusz.venues.fis.framing import IDENTIFICATION, Framer, Message, Request, Server, frame, read_body, write_body
from arkusz.venues.fis.logon import LogonReply, Reason
from arkusz.venues.fis.password import Password, hide_password
from arkusz.venues.fis.settings import FisSettings
from arkusz.venues.network import cause_of, send_at_once
from arkusz.venues.protocol import Channel, Emit, Tap

# One read is handled in each turn of the event loop. A small one leaves room for keys during a burst.
_READ_SIZE = 16 * 1024


class Timing(Struct, frozen=True):
    """In seconds. FIS has no heartbeat, so a server that has been idle is asked something."""

    connect: float = 5.0
    logon: float = 60.0
    reply: float = 15.0
    idle_quotes: float = 2.0
    idle_orders: float = 5.0
    silence: float = 10.0
    first_retry: float = 0.1
    longest_retry: float = 3.0


class ClosedError(VenueError):
    """The router closed the connection, or it broke."""


class DismissedError(VenueError):
    """A 1102: the server refused the logon, or ended the session."""

    def __init__(self, message: str, reason: Reason | None) -> None:
        super().__init__(message)
        self.reason = reason


class Connection:
    """Only the SLC's frames are tapped as pushed, so that a live SLE does not make dead quotes look fresh."""

    def __init__(
        self,
        server: Server,
        settings: FisSettings,
        password: Password,
        streams: tuple[asyncio.StreamReader, asyncio.StreamWriter],
        tap: Tap,
    ) -> None:
        self.server = server
        self.heard = time.monotonic()
        self._user, self._password = settings.logon_user, password
        self._subnode = settings.sle if server is Server.SLE else settings.slc
        self._reader, self._writer = streams
        self._tap = tap
        self._channel: Channel = "push" if server is Server.SLC else "reply"
        self._framer = Framer()
        self._unread: list[bytes] = []
        self._calling = 0
        self._logged_on = False

    @classmethod
    @asynccontextmanager
    async def open(
        cls, server: Server, settings: FisSettings, password: Password, tap: Tap, seconds: float
    ) -> AsyncIterator["Connection"]:
        """Leaving the block logs off."""
        try:
            async with asyncio.timeout(seconds):
                streams = await asyncio.open_connection(settings.host, settings.port)
                send_at_once(streams[1].transport)
        except (OSError, ValueError) as error:
            cause = cause_of(error) or _("no answer")
            message = _("The FIS router at {host}:{port} cannot be reached ({cause})")
            raise VenueError(message.format(host=settings.host, port=settings.port, cause=cause)) from error
        connection = cls(server, settings, password, streams, tap)
        try:
            yield connection
        finally:
            connection._log_off()

    @property
    def is_open(self) -> bool:
        return self._logged_on and not (self._writer.is_closing() or self._reader.at_eof())

    async def log_on(self, seconds: float) -> LogonReply:
        self._tap("request", [IDENTIFICATION])
        self._writer.write(IDENTIFICATION)
        self._write(Request.LOGON, logon.logon(self.server, self._user, self._password))
        try:
            async with asyncio.timeout(seconds):
                message = await self._answer_to_logon()
        except TimeoutError as error:
            text = _("The {server} did not answer the logon within {seconds:g} s")
            raise VenueError(text.format(server=self.server.name, seconds=seconds)) from error
        logon_reply = logon.read_greeting(message.data)
        if message.request == Request.LOGOFF:
            text = _("The logon to the {server} was refused ({reason})")
            raise DismissedError(
                text.format(server=self.server.name, reason=logon_reply.reason.text), logon_reply.reason
            )
        self._calling, self._logged_on = message.called, True
        return logon_reply

    def send(self, request: Request, data: bytes) -> bool:
        """False, or CodingError, if not one byte has left."""
        if is_open := self.is_open:
            self._write(request, data)
        return is_open

    async def listen(self, take: Callable[[Message], list[Event]], emit: Emit) -> None:
        """Emits what `take` makes of each read's messages. It ends only by raising."""
        while True:
            events: list[Event] = []
            for body in await self._read():
                try:
                    if (message := read_body(body)).request == Request.LOGOFF:
                        emit(events)
                        raise self._dismissal(message)
                    events += take(message)
                except CodingError as error:
                    events.append(Unreadable(f"{self.server.name}: {error}", about_orders=self.server is Server.SLE))
            emit(events)
            await asyncio.sleep(0)

    async def keep_alive(self, probe: Callable[[], None], idle: float, silence: float) -> None:
        """Calls `probe` whenever nothing has come for `idle` seconds, and raises if nothing comes of that."""
        while True:
            heard = self.heard
            await asyncio.sleep(heard + idle - time.monotonic())
            if self.heard == heard:
                probe()
                asked = time.monotonic()
                while self.heard == heard:
                    if time.monotonic() - asked >= silence:
                        text = _("The {server} has sent nothing for {seconds:g} s")
                        raise VenueError(text.format(server=self.server.name, seconds=idle + silence))
                    await asyncio.sleep(min(idle, silence) / 2)

    def _dismissal(self, message: Message) -> DismissedError:
        """A server that gives no reason sends a space, which would read as the router's "wrong password"."""
        self._logged_on = False
        reason = logon.read_greeting(message.data).reason
        text = _("The {server} ended the session ({reason})").format(
            server=self.server.name, reason=reason.text if reason.code else _("no reason given")
        )
        return DismissedError(text, reason if reason.code and reason.is_known else None)

    async def _answer_to_logon(self) -> Message:
        while True:
            bodies = await self._read()
            for place, message in enumerate(map(read_body, bodies), 1):
                if message.request in (Request.LOGON, Request.LOGOFF):
                    self._unread = bodies[place:]
                    return message

    async def _read(self) -> list[bytes]:
        bodies, self._unread = self._unread, []
        while not bodies:
            self._framer.feed(b"")  # raises now if a broken frame came next
            try:
                data = await self._reader.read(_READ_SIZE)
            except OSError:
                data = b""
            if not data:
                raise ClosedError(_("The router closed the connection to the {server}").format(server=self.server.name))
            if bodies := [hide_password(body) for body in self._framer.feed(data)]:
                self.heard = time.monotonic()
                self._tap(self._channel, bodies)
        return bodies

    def _write(self, request: Request, data: bytes) -> None:
        body = write_body(self.server, Message(request, data, self._subnode, self._calling))
        self._writer.write(frame(body))
        self._tap("request", [hide_password(body)])

    def _log_off(self) -> None:
        self.send(Request.LOGOFF, logon.logoff(self._user, self._password))
        self._logged_on = False
        if self._writer.transport.get_write_buffer_size():  # an order must not leave long after it was given up on
            self._writer.transport.abort()
        self._writer.close()


def unexpected(message: Message) -> list[Event]:
    return [Unreadable(_("Unknown message {number}").format(number=message.request))]
