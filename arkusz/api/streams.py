"""What a script can follow: `session.streams`."""

from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from functools import partial
from itertools import islice, takewhile
from typing import Any, TypeVar
from weakref import WeakSet

from arkusz.api import snapshots, values
from arkusz.api.market import Market, has_come
from arkusz.api.running_desk import RunningDesk, require
from arkusz.api.stream_buffers import Backlog, Latest, OverrunError, Subject
from arkusz.market.quotes import Quote
from arkusz.model.records import Order

T = TypeVar("T")


class Streams:
    """A stream begins when it is asked for, not when it is first read, and ends with the session."""

    def __init__(self, running: RunningDesk, market: Market) -> None:
        self._running = running
        self._market = market
        self._state = running.state
        self._backlogs: WeakSet[Backlog[Any]] = WeakSet()
        self._notice_backlogs: WeakSet[Backlog[Any]] = WeakSet()
        running.desk.listeners.append(partial(_collect, self._backlogs))
        # A notice is told in the middle of a change, when no order may be looked at.
        running.state.on_notice.append(partial(_collect, self._notice_backlogs))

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
        accounts = self._state.accounts
        return Latest(
            self._running,
            lambda: ((each.number, each, partial(snapshots.account, each)) for each in accounts.all),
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

        def changes() -> Iterator[values.LinkState]:
            nonlocal told
            if (now := snapshots.link(self._state)) != told:
                told = now
                yield now

        return self._backlog(changes)

    def orders(self) -> AsyncIterator[values.Order]:
        """Each of the day's orders now, then every change to one."""
        told: dict[str, object] = {}

        def changes(order: Order) -> Iterator[values.Order]:
            # Whatever else happens to an order is noted in its history.
            version = (order.status, order.order_id, order.terms, order.reported_filled, len(order.history))
            if told.get(order.client_order_id) != version:
                told[order.client_order_id] = version
                yield snapshots.order(self._state, order)

        return self._backlog(self._of_each_order(changes))

    def fills(self) -> AsyncIterator[values.Fill]:
        """Every fill from now on, once, however often the broker repeats it."""
        state = self._state
        told = {order.order_id: len(order.fills) for order in state.blotter}

        def new_fills(order: Order) -> Iterator[values.Fill]:
            if fresh := order.fills[told.get(order.order_id, 0) :]:
                told[order.order_id] = len(order.fills)
                yield from map(snapshots.fill, snapshots.todays(state, order, fresh))

        return self._backlog(self._of_each_order(new_fills))

    def trades(self) -> AsyncIterator[values.Trade]:
        """Every trade in the filter from now on. An instrument that is added later starts with its last one."""
        board = self._state.quotes
        told = {quote: quote.trades_seen for quote in board.by_isin.values()}

        def new_trades() -> Iterator[values.Trade]:
            nonlocal told
            before, told = told, {quote: quote.trades_seen for quote in board.by_isin.values()}
            for quote in self._watched():
                if (count := quote.trades_seen - before.get(quote, 0)) > len(quote.tape):
                    raise OverrunError
                for trade, _direction in reversed(list(islice(quote.tape, count))):
                    yield snapshots.trade(quote.instrument, trade)

        return self._backlog(new_trades)

    def news(self) -> AsyncIterator[values.NewsItem]:
        """Every news item from now on, once."""
        require(self._state.offer, "news")
        news = self._state.news
        revision, told = news.revision, set(news.unread)

        def new_items() -> Iterator[values.NewsItem]:
            nonlocal revision, told
            if news.revision != revision:
                revision, fresh, told = news.revision, news.unread - told, set(news.unread)
                yield from (snapshots.news_item(item) for item in reversed(news.items) if item in fresh)

        return self._backlog(new_items)

    def notices(self) -> AsyncIterator[values.Notice]:
        """Every notice from now on: refusals, warnings, alerts and the like, in words."""
        notices = self._state.notices
        told = notices[-1] if notices else None

        def new_notices() -> Iterator[values.Notice]:
            nonlocal told
            if fresh := list(takewhile(lambda each: each is not told, reversed(notices))):
                told = fresh[0]
                yield from map(snapshots.notice, reversed(fresh))

        return self._backlog(new_notices, of_notices=True)

    def _watched(self) -> Iterator[Quote]:
        state = self._state
        return filter(None, (state.quotes.by_isin.get(each.isin) for each in state.watchlist.instruments))

    def _of_each_order(self, events: Callable[[Order], Iterable[T]]) -> Callable[[], Iterator[T]]:
        """A tick of the market changes no order, so it costs no look at them."""
        blotter, revision = self._state.blotter, None

        def look() -> Iterator[T]:
            nonlocal revision
            if blotter.revision != revision:
                revision = blotter.revision
                for order in blotter:
                    yield from events(order)

        return look

    def _backlog(self, new_events: Callable[[], Iterable[T]], *, of_notices: bool = False) -> Backlog[T]:
        self._running.check()
        backlog = Backlog(self._running, new_events)
        backlog.collect()
        (self._notice_backlogs if of_notices else self._backlogs).add(backlog)
        return backlog


def _collect(backlogs: Iterable[Backlog[Any]], cause: object) -> None:
    for backlog in backlogs:
        backlog.collect()
