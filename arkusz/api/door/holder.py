"""The holder's door: it listens on loopback, admits those who have the secret, and seats them."""

import asyncio
import logging
import math
import secrets
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import msgspec

from arkusz import language
from arkusz.api.door import handshake
from arkusz.api.door.messages import (
    LONGEST_REQUEST,
    MOST_CALLS,
    MOST_GUESTS,
    Attach,
    Call,
    Failure,
    Join,
    Reply,
    framed,
    read_frame,
)
from arkusz.api.door.nameplate import VERSION, Nameplate, nameplate_path
from arkusz.api.door.seat import Seat
from arkusz.desk.desk import Desk
from arkusz.desk.policy import Mode
from arkusz.errors import VenueError
from arkusz.files.private import write_whole
from arkusz.language import _
from arkusz.model.notices import Topic
from arkusz.model.text import clean_line
from arkusz.venues.network import send_at_once

log = logging.getLogger(__name__)

HANDSHAKE_SECONDS = 2.0
LINGER_SECONDS = 10.0
_MOST_STRANGERS = 64
_LONGEST_NAME = 24

SEATS_HERE: dict[str, tuple[asyncio.AbstractEventLoop, Seat]] = {}
"""A guest on its holder's own event loop must not block on a socket, since nobody could answer."""

_DROPPED = (OSError, EOFError, msgspec.DecodeError, RecursionError)


class Door:
    def __init__(self, desk: Desk, venue: str, address: dict[str, str]) -> None:
        self._desk, self._venue, self._address = desk, venue, address
        self.secret = secrets.token_bytes(handshake.SECRET_BYTES)
        self.port = 0
        self._visits: set[asyncio.Task[None]] = set()
        self._strangers: list[asyncio.StreamWriter] = []
        self._seats: dict[str, Seat] = {}
        self._attached: dict[str, asyncio.StreamWriter] = {}
        self._server: asyncio.Server | None = None

    async def open(self) -> None:
        listener = socket.socket()
        if sys.platform == "win32":  # or another program could bind the same port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        listener.bind((handshake.HOST, 0))
        self.port = listener.getsockname()[1]
        self._server = await asyncio.start_server(self._on_connection, sock=listener)

    async def see_guests_out(self) -> None:
        """Let shell commands finish, and requests be answered. No one else comes in."""
        if self._server:
            self._server.close()
        desk = self._desk

        def is_busy() -> bool:
            return any(guest.brief or desk.in_flight for guest in desk.guests)

        await desk.publisher.until(lambda: not is_busy(), LINGER_SECONDS)

    def shut(self) -> None:
        if self._server:
            self._server.close()
        for visit in self._visits:
            visit.cancel()

    async def close(self) -> None:
        self.shut()
        await asyncio.gather(*self._visits, return_exceptions=True)

    def _on_connection(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._visits.add(visit := asyncio.create_task(self._visit(reader, writer)))
        visit.add_done_callback(self._visits.discard)

    async def _visit(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            send_at_once(writer.transport)
            first = await self._identify(reader, writer)
            if isinstance(first, Join):
                await self._seat(first, reader, writer)
            elif first.seat in self._seats and first.seat not in self._attached:
                self._attached[first.seat] = writer
                await self._serve(self._seats[first.seat], reader, writer)
        except _DROPPED as error:
            log.info("A connection to the door has ended: %s", type(error).__name__)
        finally:
            writer.transport.abort() if writer.transport.get_write_buffer_size() else writer.close()

    async def _identify(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> Join | Attach:
        """The oldest stranger makes room for a new one, so that silent connections cannot keep a guest out."""
        self._strangers.append(writer)
        if len(self._strangers) > _MOST_STRANGERS:
            self._strangers.pop(0).close()
        try:
            async with asyncio.timeout(HANDSHAKE_SECONDS):
                await handshake.check_guest(reader, writer, self.secret, self.port)
                first: Join | Attach = msgspec.json.decode(
                    await read_frame(reader, LONGEST_REQUEST), type=Join | Attach
                )
                return first
        finally:
            with suppress(ValueError):
                self._strangers.remove(writer)

    async def _seat(self, join: Join, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with language.spoken(join.language):
            if refusal := self._refusal(join):
                writer.write(framed(Reply(0, failure=Failure.of(VenueError(refusal)))))
                return
        policy = msgspec.structs.replace(join.policy, origin=clean_line(join.policy.origin)[:_LONGEST_NAME] or "?")
        name, seat = secrets.token_hex(16), Seat(self._desk, msgspec.structs.replace(join, policy=policy))
        self._seats[name], SEATS_HERE[name] = seat, (asyncio.get_running_loop(), seat)
        try:
            writer.write(framed(Reply(0, msgspec.Raw(msgspec.json.encode(name)))))
            await self._serve(seat, reader, writer)
        finally:
            del self._seats[name], SEATS_HERE[name]
            if second := self._attached.pop(name, None):
                second.close()
            await seat.leave()

    def _refusal(self, join: Join) -> str:
        if join.version != VERSION or not 0 < join.timeout < math.inf:
            return _("The arkusz that holds the venue is of another version. Use the same one for both")
        others = {name for name, value in join.address.items() if self._address.get(name, value) != value}
        if self._desk.state.policy.mode is Mode.PAPER:
            others |= join.address.keys() - self._address.keys()
        if join.venue != self._venue or others:
            held, asked = (
                " ".join(f"{name}={value}" for name, value in each.items()) for each in (self._address, join.address)
            )
            message = _(
                "Another arkusz holds the venue '{venue}' with {held}, and this asks for {asked}. "
                "Ask for the same, or close that one first"
            )
            return message.format(venue=self._venue, held=held or _("no options"), asked=asked)
        if len(self._seats) >= MOST_GUESTS:
            return _("{most} programs have joined the arkusz that holds the venue, which is the most").format(
                most=MOST_GUESTS
            )
        return ""

    async def _serve(self, seat: Seat, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """Nothing is sent unasked, and no call is read while answers lie unread."""
        unanswered: set[asyncio.Task[bytes]] = set()

        def pass_on(answer: asyncio.Task[bytes]) -> None:
            unanswered.discard(answer)
            if not (answer.cancelled() or writer.is_closing()):
                writer.write(answer.result())

        try:
            while len(unanswered) <= MOST_CALLS:
                answer = seat.answer(msgspec.json.decode(await read_frame(reader, LONGEST_REQUEST), type=Call))
                if isinstance(answer, bytes):
                    writer.write(answer)
                else:
                    unanswered.add(answer)
                    answer.add_done_callback(pass_on)
                await writer.drain()
                await asyncio.sleep(0)  # a guest's thousand calls must not keep the feed and the keys waiting
        finally:
            for task in unanswered:
                task.cancel()


@asynccontextmanager
async def open_door(
    desk: Desk, venue: str, address: dict[str, str], *, is_on: bool, brief: bool = False
) -> AsyncIterator[Door]:
    """For the program that has the venue's lock. If the door cannot be opened, it says so and trades alone."""
    door, path = Door(desk, venue, address), nameplate_path(venue)
    try:
        try:
            if is_on:
                await door.open()
            nameplate = Nameplate(VERSION, desk.state.policy.origin, brief, door.port or None, door.secret * is_on)
            write_whole(path, msgspec.json.encode(nameplate))
        except OSError as error:
            log.warning("Other programs cannot join: %s", error)
            if not brief:
                desk.notices.post(Topic.WARNING, _("Other programs cannot join this one: {cause}").format(cause=error))
        yield door
    finally:
        await door.close()
        try:
            path.unlink(missing_ok=True)
        except OSError as error:  # its secret opens nothing now
            log.info("%s stays: %s", path, error)
