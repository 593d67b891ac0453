"""The asynchronous socket of one login."""

import asyncio
import time
from collections.abc import Callable

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.venues.nol3.framing import Framer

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
