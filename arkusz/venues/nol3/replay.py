"""Finds the end of NOL3's replay of the day's orders, which has no marker."""

import asyncio
import time
from collections.abc import Callable, Iterable

from arkusz.model.events import Event, Fill, Link, LinkChanged, OrderReport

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
