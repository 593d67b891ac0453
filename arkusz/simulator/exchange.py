"""The paper exchange and its broker, as a protocol server or a test sees them. Nothing here knows a wire format."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from arkusz.language import _
from arkusz.model.accounts import Account, AccountKind
from arkusz.model.clock import Clock, warsaw_now
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument
from arkusz.model.market import NewsItem, TradingStatus
from arkusz.model.orders import OrderType, Side, Status, Terms
from arkusz.simulator.broker import bookkeeping
from arkusz.simulator.broker.account_file import FIRST_ORDER_NUMBER, AccountFile, opening_records, random_order_number
from arkusz.simulator.broker.broker import Broker
from arkusz.simulator.broker.records import Ledger, UserOrder
from arkusz.simulator.catalogue import catalogue
from arkusz.simulator.flow.news import NewsGenerator
from arkusz.simulator.markets import Markets
from arkusz.simulator.matching.book import Order
from arkusz.simulator.matching.market import Market
from arkusz.simulator.matching.validation import check_new
from arkusz.simulator.timetable import Timetable, local, next_change

Report = UserOrder | Fill | NewsItem
Listener = Callable[[Sequence[Report]], None]

_FASTEST_FLOW = 2  # times the real pace, however fast the clock runs
_KEPT_NEWS = 100


class Exchange:
    """Time passes only in `advance`, which every operation calls first. A refused one raises RefusalError.

    With `day` phases follow the clock's time of day, and `speed` says how fast that clock runs. `listeners` hear of
    each change after it has been saved. Order numbers start at random with a `state_file` or `random_numbers`.
    """

    def __init__(
        self,
        *,
        seed: int = 1,
        flow: bool = True,
        clock: Clock = warsaw_now,
        day: bool = False,
        state_file: Path | None = None,
        speed: float = 1.0,
        random_numbers: bool = False,
    ) -> None:
        self.day = day
        self.speed = speed
        self.listeners: list[Listener] = []
        self._clock = clock
        self._flow = flow
        self._timetable = Timetable(phased=day)
        self._unsent_news: list[NewsItem] = []
        self._unsaved = True
        now, slowdown = clock().timestamp(), max(speed / _FASTEST_FLOW, 1)
        self._next_change = next_change(now)
        self._news_generator = NewsGenerator(seed, now, slowdown)
        self._file = AccountFile(state_file) if state_file else None
        try:
            first_number = random_order_number() if state_file or random_numbers else FIRST_ORDER_NUMBER
            self._records = (self._file and self._file.load()) or opening_records(local(now).date(), first_number)
            self._broker = Broker(self._records, self._timetable)
            self._markets = Markets(
                self._timetable,
                self._broker,
                self._records.prices,
                self._records.references,
                seed=seed,
                flow=flow,
                slowdown=slowdown,
                now=now,
            )
            self._resume()
        except BaseException:
            if self._file:
                self._file.close()
            raise

    @property
    def now(self) -> datetime:
        return local(self._markets.now)

    def instruments(self) -> list[Instrument]:
        return [listing.instrument for listing in self._markets.listings]

    def instrument(self, symbol_or_isin: str) -> Instrument:
        return self._markets.listing(symbol_or_isin).instrument

    def market(self, symbol_or_isin: str) -> Market:
        """To read the book and the tape from."""
        return self._markets.market(symbol_or_isin)

    def user_orders(self) -> list[UserOrder]:
        """The open ones, and those that ended today."""
        return list(self._records.orders.values())

    def user_order(self, order_id: str) -> UserOrder:
        return self._broker.order(order_id)

    def fills(self) -> list[Fill]:
        return list(self._records.fills)

    def news(self) -> list[NewsItem]:
        return list(self._records.news)

    def accounts(self) -> list[Account]:
        return self._broker.statements(lambda instrument: self._markets.price(self._markets.listing(instrument.isin)))

    def open_account(self, number: str, kind: AccountKind, cash: Decimal) -> None:
        """Unless it is open already."""
        self._records.ledgers.setdefault(number, Ledger(number, kind, cash))

    def operations_today(self, account: str) -> int:
        return self._broker.ledger(account).operations

    def count_operation(self, account: str) -> None:
        """For a server that limits them. The count is saved along with the operation."""
        self._broker.ledger(account).operations += 1
        self._unsaved = True

    def place(self, terms: Terms, tags: dict[str, str] | None = None) -> UserOrder:
        with self._operation():
            return self._broker.place(self.market(terms.instrument.isin), terms, tags or {})

    def modify(self, order_id: str, terms: Terms) -> UserOrder:
        with self._operation():
            order = self._broker.open_order(order_id)
            self._broker.modify(self.market(terms.instrument.isin), order, terms)
            return order

    def cancel(self, order_id: str) -> UserOrder:
        with self._operation():
            order = self._broker.open_order(order_id)
            self.market(order.terms.instrument.isin).withdraw(order)
            return order

    def submit_market(self, symbol: str, side: Side, quantity: int, price: Decimal | None) -> Order:
        """Another participant's order for the day: a limit, or with no price a PKC."""
        order_type = OrderType.PKC if price is None else OrderType.LIMIT
        with self._operation():
            market = self.market(symbol)
            instrument = market.listing.instrument
            terms = Terms(account="", instrument=instrument, side=side, quantity=quantity, type=order_type, price=price)
            check_new(market, terms)
            market.enter(order := Order(terms=terms))
            return order

    def set_status(self, symbol: str, status: TradingStatus) -> None:
        """It holds until it is set again."""
        with self._operation():
            self.market(symbol).set_status(status)

    def publish_news(self, headline: str, body: str) -> None:
        with self._operation():
            self._unsent_news.append(NewsItem(self.now.replace(microsecond=0), headline, body))

    def advance(self) -> None:
        """Play all that has happened since the last call."""
        now = max(self._clock().timestamp(), self._markets.now)
        while (moment := min(self._next_change, self._broker.next_lapse)) <= now:
            self._markets.run_until(max(moment, self._markets.now))
            scheduled = moment == self._next_change
            if scheduled:
                self._next_change = next_change(moment)
                self._markets.follow_timetable()
            self._lapse_orders()
            if scheduled and self._timetable.ends_session(moment):
                self._markets.clear_books()
            if self.now.date() != self._records.day:
                self._begin_day(self.now.date())
        self._markets.run_until(now)
        if self._flow:
            self._unsent_news += self._news_generator.due(now)
        self._commit()

    def save(self) -> None:
        """Orders and fills are saved as they happen; this is for the prices in between."""
        if self._file:
            self._records.prices, self._records.references = self._markets.prices(), self._markets.references()
            self._file.save(self._records)

    def close(self) -> None:
        """Let go of the state file."""
        if self._file:
            self._file.close()

    @contextmanager
    def _operation(self) -> Iterator[None]:
        self.advance()
        try:
            yield
        finally:
            self._commit()

    def _commit(self) -> None:
        reports: list[Report] = [*self._broker.reports, *self._unsent_news]
        if not (reports or self._unsaved):
            return
        self._records.news = [*self._records.news, *self._unsent_news][-_KEPT_NEWS:]
        self._broker.reports, self._unsent_news = [], []
        self.save()
        self._unsaved = False
        for listener in self.listeners if reports else ():
            listener(reports)

    def _resume(self) -> None:
        """Take up the saved account. Its orders go to the back of their queues."""
        for order in list(self._broker.open_orders.values()):
            if order.lapses <= self._markets.now or not self._markets.is_listed(order.terms.instrument):
                order.status, order.note = Status.EXPIRED, _("It ran out while the paper exchange was not running")
                self._broker.ended(order, min(order.lapses, self._markets.now))
        if self.now.date() != self._records.day:
            self._begin_day(self.now.date())
        for order in list(self._broker.open_orders.values()):
            self.market(order.terms.instrument.isin).enter(order)
        if not self._records.news:
            self._unsent_news += self._news_generator.first_items(self._markets.now)
        self._commit()

    def _lapse_orders(self) -> None:
        for order in list(self._broker.open_orders.values()):
            if order.leaves and order.lapses <= self._markets.now:  # a PEG may have gone with the order before it
                self.market(order.terms.instrument.isin).withdraw(order, Status.EXPIRED, _("Its validity ran out"))

    def _begin_day(self, today: date) -> None:
        records, markets = self._records, self._markets
        yesterday, listed = catalogue(records.day), catalogue(today)
        for order in list(self._broker.open_orders.values()):
            if order.leaves and order.terms.instrument.isin not in listed:
                self.market(order.terms.instrument.isin).withdraw(order, Status.EXPIRED, _("The contract has expired"))

        def settlement_price(instrument: Instrument) -> Decimal:
            if listing := listed.get(instrument.isin):
                return markets.price(listing)
            return markets.final_price(yesterday[instrument.isin])

        for ledger in records.ledgers.values():
            bookkeeping.begin_day(ledger, today, settlement_price, lambda instrument: instrument.isin in listed)
        markets.begin_day(today)
        # An order that ran out unseen is kept for one more day, so that a client can learn how it ended.
        unreported = {report.order_id for report in self._broker.reports}
        records.orders = {key: each for key, each in records.orders.items() if each.leaves or key in unreported}
        records.day, records.fills, records.news, self._unsaved = today, [], [], True
