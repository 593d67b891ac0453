"""What a script can follow."""

from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeVar
from weakref import WeakSet

from arkusz.api import snapshots, values
from arkusz.api.market import has_come
from arkusz.api.running_desk import RunningDesk, require
from arkusz.api.stream_buffers import Backlog, Latest, OverrunError, Subject
from arkusz.market.quotes import Quote
from arkusz.model.signal import Signal
from arkusz.orders.events import Filled, OrderEvent

T = TypeVar("T")


class Streams:
    """A stream begins when it is asked for, not when it is first read, and ends with the session."""

    def __init__(self, running: RunningDesk) -> None:
        self._running = running
        self._desk, self._state = running.desk, running.state
        self._backlogs: dict[Signal[Any], WeakSet[Backlog[Any]]] = {}

    def quotes(self) -> AsyncIterator[values.Quote]:
        """The latest quote of each instrument in the filter, now and whenever it changes or goes stale."""

        state = self._state
        last_known: dict[str, Quote] = {}

        def subjects() -> Iterator[Subject[values.Quote]]:
            for isin in (each.isin for each in self._running.watched):
                # A guest's instrument gives way to the user's, and a new login empties every quote.
                current = state.quotes.by_isin.get(isin)
                if current and current is not last_known.get(isin) and has_come(current):
                    last_known[isin] = current
                if quote := last_known.get(isin):
                    stale = quote is not current or state.is_stale(quote)
                    yield isin, (quote.revision, stale), partial(_shared_snapshot, quote, quote.revision, stale)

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
        told = {isin: (quote.tape, quote.trades_seen) for isin, quote in board.by_isin.items()}

        def new_trades(isins: set[str]) -> Iterator[values.Trade]:
            for isin in isins & board.by_isin.keys():
                quote = board.by_isin[isin]
                tape, seen = told.get(isin, (None, 0))  # the tape outlives a login, and not a place in the filter
                count, told[isin] = quote.trades_seen - seen * (tape is quote.tape), (quote.tape, quote.trades_seen)
                if count and any(each.isin == isin for each in self._running.watched):
                    if count > len(quote.tape):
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

    def _backlog(self, signal: Signal[Any], items: Callable[[Any], Iterable[T]], first: Iterable[T] = ()) -> Backlog[T]:
        """`items` turns what the signal carries into the stream's. A stream that nobody holds stops being fed."""
        self._running.check()
        if signal not in self._backlogs:
            self._backlogs[signal] = WeakSet()
            self._running.subscribe(signal, partial(_feed, self._backlogs[signal]))
        self._backlogs[signal].add(backlog := Backlog(self._running, items, first))
        return backlog


@lru_cache(maxsize=256)
def _shared_snapshot(quote: Quote, revision: int, stale: bool) -> values.Quote:
    """Several guests may follow the same instrument."""
    return snapshots.quote(quote, stale=stale)


def _feed(backlogs: Iterable[Backlog[Any]], cause: object) -> None:
    for backlog in backlogs:
        backlog.collect(cause)
