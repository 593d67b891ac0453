"""What a script can follow. No stream is a generator, so a read that times out or is cancelled loses nothing."""

from abc import abstractmethod
from collections import deque
from collections.abc import AsyncIterator, Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import count, islice
from typing import Any, TypeVar
from weakref import WeakSet

from arkusz.api import snapshots, values
from arkusz.api.market import Market, has_come
from arkusz.api.running_desk import ClosedError, RunningDesk, require
from arkusz.errors import ArkuszError
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.signal import Signal
from arkusz.orders.events import Filled, OrderEvent

T = TypeVar("T")

MOST_UNREAD = 10_000

Subject = tuple[Hashable, object, Callable[[], T]]
"""What is being followed, a cheap value that changes whenever it does, and how to take its snapshot."""


class OverrunError(ArkuszError):
    """A stream's reader fell so far behind that events were dropped."""


class _Stream(AsyncIterator[T]):
    def __init__(self, running: RunningDesk) -> None:
        self._running = running

    async def __anext__(self) -> T:
        try:
            while (item := self._take()) is None:
                await self._running.next_change()
        except ClosedError:
            raise StopAsyncIteration from None
        return item

    @abstractmethod
    def _take(self) -> T | None:
        """Raises, rather than give None, once the desk has stopped."""


class Latest(_Stream[T]):
    """Each subject as it is when read. A slow reader skips states in between, and is never given an old one."""

    def __init__(self, running: RunningDesk, subjects: Callable[[], Iterable[Subject[T]]]) -> None:
        super().__init__(running)
        self._subjects = subjects
        self._turns = count(1)
        self._told: dict[Hashable, tuple[int, object, T | None]] = {}

    def _take(self) -> T | None:
        self._running.check()
        never = (0, object(), None)
        changed = [each for each in self._subjects() if self._told.get(each[0], never)[1] != each[1]]
        # Longest unheard first, so that a busy subject cannot crowd out the others.
        for key, version, snapshot in sorted(changed, key=lambda each: self._told.get(each[0], never)[0]):
            item, before = snapshot(), self._told.get(key, never)[2]
            self._told[key] = (next(self._turns), version, item)
            if item != before:
                return item
        return None


class Backlog(_Stream[T]):
    """Every event, in order. Past the limit, the reader gets what was kept and then an error."""

    def __init__(self, running: RunningDesk, new_events: Callable[[Any], Iterable[T]], first: Iterable[T]) -> None:
        super().__init__(running)
        self._new_events = new_events
        self._unread: deque[T] = deque(first)
        self._overrun = False

    def collect(self, cause: object) -> None:
        if self._overrun:
            return
        try:
            for event in self._new_events(cause):
                if len(self._unread) == MOST_UNREAD:
                    raise OverrunError
                self._unread.append(event)
        except OverrunError:
            self._overrun = True

    def _take(self) -> T | None:
        if self._unread:
            return self._unread.popleft()
        if self._overrun:
            raise OverrunError(_("The stream was read too slowly, and has lost events. Open a new one"))
        self._running.check()
        return None


class Streams:
    """A stream begins when it is asked for, not when it is first read, and ends with the session."""

    def __init__(self, running: RunningDesk, market: Market) -> None:
        self._running = running
        self._market = market
        self._desk, self._state = running.desk, running.state
        self._backlogs: dict[Signal[Any], WeakSet[Backlog[Any]]] = {}

    def quotes(self) -> AsyncIterator[values.Quote]:
        """The latest quote of each instrument in the filter, now and whenever it changes or goes stale."""

        def subjects() -> Iterator[Subject[values.Quote]]:
            for quote in filter(has_come, self._watched()):
                stale = self._market.is_stale(quote)
                yield quote.instrument.isin, (quote.revision, stale), partial(snapshots.quote, quote, stale=stale)

        return Latest(self._running, subjects)

    def accounts(self) -> AsyncIterator[values.Account]:
        """The latest statement of each account, now and whenever it changes."""
        require(self._state.offer, "statement")
        state = self._state
        return Latest(
            self._running,
            lambda: (
                (each.number, state.positions.revision, partial(snapshots.account, state, each))
                for each in state.accounts.all
            ),
        )

    def delay(self) -> AsyncIterator[int]:
        """The latest delay of the broker's feed, in milliseconds."""
        require(self._state.offer, "delay")

        def subjects() -> Iterator[Subject[int]]:
            if (delay := self._state.link.delay_ms) is not None:
                yield "delay", delay, lambda: delay

        return Latest(self._running, subjects)

    def link(self) -> AsyncIterator[values.LinkState]:
        """The state of the link now, then every change."""
        told = None

        def changes(isins: set[str]) -> Iterator[values.LinkState]:
            nonlocal told
            if (now := snapshots.link(self._state)) != told:
                told = now
                yield now

        return self._backlog(self._desk.publisher.changed, changes, changes(set()))

    def orders(self) -> AsyncIterator[values.Order]:
        """Each of the day's orders now, then every change to one."""
        state = self._state
        told = {order.client_order_id: snapshots.order(state, order) for order in state.blotter.today()}

        def changes(events: list[OrderEvent]) -> Iterator[values.Order]:
            for order in dict.fromkeys(event.order for event in events):
                if (now := snapshots.order(state, order)) != told.get(now.id):
                    told[now.id] = now
                    yield now

        return self._backlog(self._desk.publisher.order_events, changes, told.values())

    def fills(self) -> AsyncIterator[values.Fill]:
        """Every fill from now on, once, however often the broker repeats it."""

        def new_fills(events: list[OrderEvent]) -> Iterator[values.Fill]:
            return (snapshots.fill(event.fill) for event in events if isinstance(event, Filled) and event.fill)

        return self._backlog(self._desk.publisher.order_events, new_fills)

    def trades(self) -> AsyncIterator[values.Trade]:
        """Every trade in the filter from now on. An instrument that is added later starts with its last one."""
        board = self._state.quotes
        told = {quote: quote.trades_seen for quote in board.by_isin.values()}

        def new_trades(isins: set[str]) -> Iterator[values.Trade]:
            nonlocal told
            before, told = told, {quote: quote.trades_seen for quote in board.by_isin.values()}
            for quote in self._watched():
                if (count := quote.trades_seen - before.get(quote, 0)) > len(quote.tape):
                    raise OverrunError
                for trade, _direction in reversed(list(islice(quote.tape, count))):
                    yield snapshots.trade(quote.instrument, trade)

        return self._backlog(self._desk.publisher.changed, new_trades)

    def news(self) -> AsyncIterator[values.NewsItem]:
        """Every news item from now on, once."""
        require(self._state.offer, "news")
        news = self._desk.news
        revision, told = news.revision, set(news.unread)

        def new_items(isins: set[str]) -> Iterator[values.NewsItem]:
            nonlocal revision, told
            if news.revision != revision:
                revision, fresh, told = news.revision, news.unread - told, set(news.unread)
                yield from (snapshots.news_item(item) for item in reversed(news.items) if item in fresh)

        return self._backlog(self._desk.publisher.changed, new_items)

    def notices(self) -> AsyncIterator[values.Notice]:
        """Every notice from now on: refusals, warnings, alerts and the like, in words."""
        return self._backlog(self._desk.notices.posted, lambda notice: [snapshots.notice(notice)])

    def _watched(self) -> Iterator[Quote]:
        return filter(None, (self._state.quotes.by_isin.get(each.isin) for each in self._desk.watchlist.instruments))

    def _backlog(self, signal: Signal[Any], items: Callable[[Any], Iterable[T]], first: Iterable[T] = ()) -> Backlog[T]:
        """`items` turns what the signal carries into the stream's. A stream that nobody holds stops being fed."""
        self._running.check()
        if signal not in self._backlogs:
            self._backlogs[signal] = WeakSet()
            signal.subscribe(partial(_feed, self._backlogs[signal]))
        self._backlogs[signal].add(backlog := Backlog(self._running, items, first))
        return backlog


def _feed(backlogs: Iterable[Backlog[Any]], cause: object) -> None:
    for backlog in backlogs:
        backlog.collect(cause)
