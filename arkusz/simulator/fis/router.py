"""The P3 router's part: a client's connection, and its logon to each server behind it."""

import asyncio
from collections.abc import AsyncGenerator, Iterable, Mapping
from dataclasses import dataclass

from arkusz.simulator.exchange import Exchange
from arkusz.simulator.fis.quotes import Outgoing, Slc
from arkusz.simulator.sockets import MAX_UNREAD
from arkusz.venues.fis import logon, password, values
from arkusz.venues.fis.codec import Reader, glc
from arkusz.venues.fis.framing import (
    IDENTIFICATION_SIZE,
    Framer,
    FramingError,
    Message,
    Request,
    Server,
    frame,
    states_its_size,
    write_body,
)
from arkusz.venues.fis.settings import USUAL_SLC, USUAL_SLE

SUBNODES = {USUAL_SLE: Server.SLE, USUAL_SLC: Server.SLC}

_LOGON_SECONDS = 60.0
_CREDENTIALS_SIZE = 3 + password.WIDTH
_TENS = {Server.SLE: 10, Server.SLC: 20}
_WRONG_PASSWORD, _UNKNOWN_USER, _UNKNOWN_SUBNODE = 0, 4, 9


@dataclass
class Session:
    """One logon. `flags` are those of the SLE's subscription, and `slc` is there on the SLC."""

    user: int
    flags: str = ""
    slc: Slc | None = None


class Client:
    """One connection, which can be logged on to both servers. `number` is the logical ID that it is given."""

    def __init__(self, number: int, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.number = number
        self.sessions: dict[Server, Session] = {}
        self._reader = reader
        self._writer = writer

    async def bodies(self) -> AsyncGenerator[bytes, None]:
        """Until it closes. Raises FramingError, or TimeoutError if it stays a minute without a logon."""
        framer, loop, unidentified = Framer(), asyncio.get_running_loop(), IDENTIFICATION_SIZE
        deadline = loop.time() + _LOGON_SECONDS
        while True:
            async with asyncio.timeout_at(None if self.sessions else deadline):
                if not (data := await self._reader.read(65536)):
                    return
            data, unidentified = data[unidentified:], max(unidentified - len(data), 0)
            for body in framer.feed(data):
                if self._writer.is_closing():
                    return
                if not states_its_size(body):
                    raise FramingError("The header's size is not the frame's")
                if self.sessions:
                    deadline = loop.time() + _LOGON_SECONDS
                yield body
            framer.feed(b"")  # raises now if a broken frame came next

    def log_on(self, message: Message, exchange: Exchange, users: Mapping[int, str] | None) -> Session | None:
        """Answers the 1100, with the password echoed as a real server does. With no `users`, anyone is let in."""
        reader = Reader(message.data)
        user, given = reader.number(3), reader.text(password.WIDTH)
        if (server := SUBNODES.get(message.called)) is None:
            reason = _UNKNOWN_SUBNODE
        elif users is not None and users.get(user) != given:
            reason = _TENS[server] + (_WRONG_PASSWORD if user in users else _UNKNOWN_USER)
        else:
            greeting = message.data[:_CREDENTIALS_SIZE] + glc(0) + logon.write_pairs(_identity(exchange))
            self.send(server, [(Request.LOGON, greeting)])
            self.sessions[server] = Session(user)
            return self.sessions[server]
        self._refuse(message, message.data[:_CREDENTIALS_SIZE], reason)
        return None

    def turn_away(self, message: Message) -> None:
        """It came without a logon."""
        server = SUBNODES.get(message.called)
        reason = _TENS[server] + _UNKNOWN_USER if server else _UNKNOWN_SUBNODE
        self._refuse(message, b"000".ljust(_CREDENTIALS_SIZE), reason)

    def send(self, server: Server, messages: Iterable[Outgoing]) -> None:
        subnode = USUAL_SLE if server is Server.SLE else USUAL_SLC
        self.write(write_body(server, Message(request, data, self.number, subnode)) for request, data in messages)

    def write(self, bodies: Iterable[bytes]) -> None:
        if not (frames := b"".join(map(frame, bodies))) or self._writer.is_closing():
            return
        if self._writer.transport.get_write_buffer_size() > MAX_UNREAD:
            self._writer.transport.abort()
        else:
            self._writer.write(frames)

    def cut(self) -> None:
        self._writer.close()

    def _refuse(self, message: Message, credentials: bytes, reason: int) -> None:
        answer = Message(Request.LOGOFF, credentials + glc(reason), message.calling, message.called)
        self.write([write_body(SUBNODES.get(message.called, Server.SLE), answer)])


def _identity(exchange: Exchange) -> dict[str, str]:
    clock = {logon.TIME_KEY: exchange.now.strftime(values.MOMENT), logon.SPEED_KEY: f"{exchange.speed:g}"}
    return {logon.SIMULATOR_KEY: logon.SIMULATOR_NAME, **(clock if exchange.day else {})}
