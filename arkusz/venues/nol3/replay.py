"""NOL3's replay of the day's orders and news after each login. It has no end marker."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterable

from arkusz.model.events import Event, Fill, Link, LinkChanged, OrderReport
from arkusz.venues.nol3.fixml import ROOT_OPEN

# Steady trading must not hold the desk back for ever: after this many quiet spells only unseen orders count.
_PATIENCE = 5


class ReplayWatch:
    """The replay has ended once NOL3 is online, has sent something, and has then sent no order report for a while."""

    def __init__(self, quiet_seconds: float, on_end: Callable[[], None], *, online: bool) -> None:
        self._quiet_seconds = quiet_seconds
        self._on_end = on_end
        self._timer: asyncio.TimerHandle | None = None
        self._began = time.monotonic()
        self._seen: set[str | None] = set()
        self._online = online
        self.ended = False

    def observe(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, LinkChanged):
                self._online = event.link is Link.ONLINE
                self.stop()
            elif isinstance(event, OrderReport | Fill):
                if event.order_id not in self._seen or time.monotonic() - self._began < _PATIENCE * self._quiet_seconds:
                    self.stop()
                self._seen.add(event.order_id)
        if self._timer is None and self._online:
            self._timer = asyncio.get_running_loop().call_later(self._quiet_seconds, self._end)

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _end(self) -> None:
        self.ended = True
        self._on_end()


_NEWS = f"{ROOT_OPEN}<News ".encode()
_FRAMES_A_TURN = 100


class NewsBacklog:
    """Lets order reports and quotes overtake the news, which may be repeated ahead of them."""

    def __init__(self, deliver: Callable[[list[bytes]], None]) -> None:
        self._deliver = deliver
        self._held: deque[bytes] = deque()
        self._busy = asyncio.Event()

    def hold_back(self, bodies: list[bytes]) -> list[bytes]:
        """The frames that are not news."""
        self._held.extend(body for body in bodies if body.startswith(_NEWS))
        self._busy.set()
        return [body for body in bodies if not body.startswith(_NEWS)]

    def flush(self, most: int | None = None) -> None:
        if batch := [self._held.popleft() for _ in range(min(len(self._held), most or len(self._held)))]:
            self._deliver(batch)

    async def drain(self) -> None:
        """A few frames in each turn of the event loop in which the socket had nothing."""
        while True:
            if not self._held:
                await self._busy.wait()
            self._busy.clear()
            await asyncio.sleep(0)
            await asyncio.sleep(0)  # the socket is polled between the two
            if not self._busy.is_set():
                self.flush(_FRAMES_A_TURN)
