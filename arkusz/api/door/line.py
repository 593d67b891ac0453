"""A guest's line to its holder: one connection for the calls that await, and one that blocks for those that do not."""

import asyncio
import socket
import threading
from collections.abc import Mapping, Sequence
from itertools import count

import msgspec

from arkusz.api.door import handshake
from arkusz.api.door.holder import SEATS_HERE
from arkusz.api.door.messages import (
    LENGTH_BYTES,
    LONGEST_REPLY,
    LONGEST_REQUEST,
    MOST_CALLS,
    Argument,
    Attach,
    Call,
    Join,
    Reply,
    framed,
    length_in,
    read_frame,
)
from arkusz.api.door.nameplate import Nameplate
from arkusz.api.running_desk import ClosedError
from arkusz.errors import InputError, VenueError
from arkusz.language import _

_replies = msgspec.json.Decoder(Reply)
_BROKEN = (OSError, EOFError, msgspec.DecodeError)


class HolderGoneError(VenueError):
    def __init__(self) -> None:
        super().__init__(_("The arkusz that held the venue has ended, or does not answer"))


class Line:
    """Once it is broken it stays so: a new holder would not know what the old one was asked."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._seat = ""
        self._blocking: socket.socket | None = None
        self._blocking_turn = threading.Lock()
        self._loop = asyncio.get_running_loop()
        self._listening: asyncio.Task[None] | None = None
        self._numbers = count(1)
        self._waiting: dict[int, asyncio.Future[Reply | None]] = {}
        self.released: list[int] = []
        self.live = True
        """As of the latest answer."""
        self.is_broken = self.is_closed = False

    @classmethod
    async def open(cls, nameplate: Nameplate, port: int, join: Join) -> "Line":
        """Raises OSError if the holder is not there, and VenueError if it refuses."""
        line = cls(*await asyncio.open_connection(sock=await handshake.reach_holder(nameplate.secret, port)))
        try:
            line._writer.write(framed(join))
            welcome = _replies.decode(await read_frame(line._reader, LONGEST_REPLY))
            if welcome.failure:
                raise welcome.failure.error()
            line._seat = msgspec.json.decode(welcome.value, type=str)
            line._blocking = await handshake.reach_holder(nameplate.secret, port)
            line._blocking.settimeout(join.timeout)
            line._blocking.sendall(framed(Attach(line._seat)))
        except (EOFError, msgspec.DecodeError) as error:
            line.close()
            raise ConnectionError from error
        except BaseException:
            line.close()
            raise
        line._listening = asyncio.create_task(line._listen())
        return line

    def close(self) -> None:
        self.is_closed = True
        self._break()

    def check(self) -> None:
        if self.is_closed:
            raise ClosedError(_("The session is closed"))
        if self.is_broken:
            raise HolderGoneError

    def start(
        self, name: str, arguments: Sequence[Argument], keywords: Mapping[str, Argument]
    ) -> "asyncio.Future[Reply | None]":
        """If it raises, nothing has left. The future gives None if the line breaks first."""
        call, frame = self._prepare(name, arguments, keywords)
        if len(self._waiting) >= MOST_CALLS:
            raise InputError(_("{most} calls are waiting for their answers, which is the most").format(most=MOST_CALLS))
        self._writer.write(frame)
        answer = self._waiting[call.number] = self._loop.create_future()
        return answer

    def block_for(self, name: str, arguments: Sequence[Argument], keywords: Mapping[str, Argument]) -> Reply:
        call, frame = self._prepare(name, arguments, keywords)
        loop, seat = SEATS_HERE.get(self._seat, (None, None))
        if seat and loop is self._loop and isinstance(answer := seat.answer(call), bytes):
            return self.checked(_replies.decode(answer[LENGTH_BYTES:]))
        try:
            with self._blocking_turn:
                if self._blocking is None:
                    raise ConnectionError
                self._blocking.sendall(frame)
                length = length_in(_receive(self._blocking, LENGTH_BYTES), LONGEST_REPLY)
                reply = _replies.decode(_receive(self._blocking, length))
        except _BROKEN as error:
            self._break()
            raise HolderGoneError from error
        except BaseException:  # its answer would be taken for the next call's
            self._break()
            raise
        return self.checked(reply)

    def checked(self, reply: Reply | None) -> Reply:
        if reply is None:
            self.check()
            raise HolderGoneError
        if reply.failure:
            raise reply.failure.error()
        self.live = reply.live
        return reply

    def _prepare(
        self, name: str, arguments: Sequence[Argument], keywords: Mapping[str, Argument]
    ) -> tuple[Call, bytes]:
        self.check()
        released = tuple(self.released)
        call = Call(next(self._numbers), name, tuple(arguments), dict(keywords), released)
        if len(frame := framed(call)) > LONGEST_REQUEST:
            raise InputError(_("The call is too large to pass from one arkusz to another"))
        del self.released[: len(released)]
        return call, frame

    async def _listen(self) -> None:
        try:
            while True:
                reply = _replies.decode(await read_frame(self._reader, LONGEST_REPLY))
                if (answer := self._waiting.pop(reply.number, None)) and not answer.done():
                    answer.set_result(reply)
                else:
                    self.released += reply.handles
        except _BROKEN:
            self._break()

    def _break(self) -> None:
        self.is_broken = True
        self._writer.close()
        if self._blocking:
            self._blocking.close()
        if self._listening:
            self._listening.cancel()
        waiting, self._waiting = self._waiting, {}
        for answer in waiting.values():
            if not answer.done():
                answer.set_result(None)


def _receive(connection: socket.socket, length: int) -> bytes:
    received = bytearray()
    while len(received) < length:
        if not (piece := connection.recv(min(length - len(received), 1 << 20))):
            raise EOFError
        received += piece
    return bytes(received)
