"""NOL3's replay of the day's orders and news after each login. It has no end marker."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterable

from arkusz.model.accounts import Account
from arkusz.model.events import Event, Fill, Link, LinkChanged, OrderReport, ReplayEnded, ReplayPaused
from arkusz.model.signal import Signal
from arkusz.venues.nol3.fixml import ROOT_OPEN

# Steady trading or news must not hold the desk back for ever. Seconds after the login for which each still counts:
_REPEATS_COUNT_FOR = 5.0
_STATEMENT_AWAITED_FOR = 10.0
_NEWS_COUNTS_FOR = 10.0


class ReplayWatch:
    """Gives `ReplayPaused` after a short quiet spell, and `ReplayEnded` after a long one.

    A spell begins once NOL3 is online and has sent something. An order that has not been seen before always ends it.
    """

    def __init__(self, pause_seconds: float, end_seconds: float, *, online: bool) -> None:
        self._spells: list[tuple[float, Event]] = [(pause_seconds, ReplayPaused()), (end_seconds, ReplayEnded())]
        self._timer: asyncio.TimerHandle | None = None
        self._began = self._quiet_since = time.monotonic()
        self._last_seen: dict[str | None, float] = {}
        self._ours: set[str | None] = set()
        self._pause_seconds, self._last_news = pause_seconds, 0.0
        self._has_statement = False
        self.online = online
        self.reached: Signal[[Event]] = Signal()

    @property
    def paused(self) -> bool:
        return len(self._spells) < 2

    @property
    def ended(self) -> bool:
        return not self._spells

    def ignore(self, order_id: str | None) -> None:
        """It was placed during this login, so its reports are no part of the replay."""
        self._last_seen.pop(order_id, None)
        self._ours.add(order_id)

    def observe(self, events: Iterable[Event], *, had_news: bool) -> None:
        now = time.monotonic()
        for event in events:
            if isinstance(event, LinkChanged):
                self.online = event.link is Link.ONLINE
                self.stop()
            elif isinstance(event, OrderReport | Fill) and event.order_id not in self._ours:
                if event.order_id not in self._last_seen or now - self._began < _REPEATS_COUNT_FOR:
                    self._last_seen[event.order_id] = now
            elif isinstance(event, Account) and not self._has_statement:
                self._has_statement, self._quiet_since = True, now
        if had_news:  # news that comes in a stream is a replay's, however long it lasts
            in_a_stream = self.paused and now - self._last_news < self._pause_seconds
            self._last_news = now
            if in_a_stream or now - self._began < _NEWS_COUNTS_FOR:
                self._quiet_since = now
        if self._timer is None:
            self._quiet_since = now
        if self._timer is None and self.online:
            self._check()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _check(self) -> None:
        while self._spells:
            seconds, event = self._spells[0]
            due, now = max([self._quiet_since, *self._last_seen.values()]) + seconds, time.monotonic()
            has_begun = self._last_seen or self._last_news
            if self.paused and not (self._has_statement or (has_begun and now - self._began > _STATEMENT_AWAITED_FOR)):
                due = max(due, now + seconds)
            if due > now:
                self._timer = asyncio.get_running_loop().call_later(due - now, self._check)
                return
            del self._spells[0]
            self.reached.emit(event)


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
