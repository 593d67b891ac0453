"""The asynchronous socket of one login: what NOL3 pushes on it, and when that calls for another login."""

import asyncio
import time
from collections.abc import Callable, Sequence
from functools import partial

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.events import Event, Link, LinkChanged
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.nol3.framing import Framer
from arkusz.venues.nol3.ports import connect_to_first
from arkusz.venues.nol3.replay import NewsBacklog, ReplayWatch
from arkusz.venues.protocol import Emit

# One read is handled in each turn of the event loop. A small one leaves room for keys during a burst.
_READ_SIZE = 16 * 1024


class Feed(asyncio.BufferedProtocol):
    """Hands each read's frames to `receive` at once, with no task in between."""

    def __init__(self, opened: Callable[[], None], receive: Callable[[list[bytes]], None]) -> None:
        self._opened = opened
        self._receive = receive
        self._framer = Framer()
        self._buffer = memoryview(bytearray(_READ_SIZE))
        self._ended: asyncio.Future[Exception | None] = asyncio.get_running_loop().create_future()
        self._heard = time.monotonic()

    async def connect(self, host: str, ports: Sequence[int]) -> tuple[int, asyncio.BaseTransport]:
        """Nothing is ever written to it, so Nagle's delay does not matter here."""
        connect = partial(asyncio.get_running_loop().create_connection, lambda: self, host)
        port, (transport, _protocol) = await connect_to_first(ports, connect)
        return port, transport

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._hand_over(self._opened)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._heard = time.monotonic()
        self._hand_over(lambda: self._read(bytes(self._buffer[:nbytes])))

    def connection_lost(self, exc: Exception | None) -> None:
        if not self._ended.done():
            self._ended.set_result(None)

    async def watch(self, silence_seconds: float) -> None:
        """Raises when the socket closes, fails or falls silent."""
        while not self._ended.done():
            patience = self._heard + silence_seconds - time.monotonic()
            if patience <= 0:
                raise VenueError(_("NOL3 has sent nothing for {seconds:g} s").format(seconds=silence_seconds))
            await asyncio.wait([self._ended], timeout=patience)
        raise self._ended.result() or VenueError(_("NOL3 closed the connection"))

    def _read(self, data: bytes) -> None:
        if bodies := self._framer.feed(data):
            self._receive(bodies)
            self._framer.feed(b"")  # raises now if an oversized frame came next

    def _hand_over(self, step: Callable[[], None]) -> None:
        if not self._ended.done():
            try:
                step()
            except Exception as error:  # noqa: BLE001 - raised again by `watch`; the event loop would only log it
                self._ended.set_result(error)


_SETTLING_SECONDS = 2.0  # NOL3 may go through its states after every login


class Pushes:
    def __init__(self, decoder: Decoder, emit: Emit, log_in_again: Callable[[], None], replay: ReplayWatch) -> None:
        self._decoder = decoder
        self._emit = emit
        self._log_in_again = log_in_again
        self._replay = replay
        self._online = replay.online
        self._began = time.monotonic()
        self._superseded = False
        self.news = NewsBacklog(lambda bodies: emit(decoder.decode(bodies)))
        replay.reached.subscribe(self._on_replay_reached)

    def receive(self, bodies: list[bytes]) -> None:
        if self._superseded:
            return
        urgent = bodies if self._replay.paused else self.news.hold_back(bodies)
        events = self._decoder.decode(urgent)
        if self._decoder.link_changed:
            events = self._until_comeback(events)
        self._emit(events)
        if not self._replay.ended:
            self._replay.observe(events, had_news=any(b"<News " in body for body in bodies))
        if self._decoder.logged_out:
            raise VenueError(_("NOL3 has ended the login"))

    def _until_comeback(self, events: list[Event]) -> list[Event]:
        """Reports may have been missed while NOL3 was offline. A new login repeats them, and all that follows here."""
        settled = self._replay.paused or time.monotonic() - self._began > _SETTLING_SECONDS
        for index, event in enumerate(events):
            if isinstance(event, LinkChanged):
                if event.link is Link.ONLINE and not self._online and settled:
                    self._superseded = True
                    self._log_in_again()
                    return events[:index]
                self._online = event.link is Link.ONLINE
        return events

    def _on_replay_reached(self, event: Event) -> None:
        self.news.flush()
        self._emit([event])
