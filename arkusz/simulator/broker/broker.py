"""The user's orders: checked, passed to their markets, and booked as they fill."""

import math
from copy import copy
from decimal import Decimal

from msgspec.structs import replace

from arkusz.gpw.collars import static_collar
from arkusz.language import _
from arkusz.model.accounts import Account, account_id
from arkusz.model.events import Fill
from arkusz.model.numbers import quoted
from arkusz.model.orders import Side, Terms
from arkusz.simulator.broker.bookkeeping import PriceOf, book_trade, worth
from arkusz.simulator.broker.buying_power import check_buying_power, fee_on_more, statement
from arkusz.simulator.broker.records import Ledger, Records, UserOrder
from arkusz.simulator.matching.book import Order
from arkusz.simulator.matching.market import Market
from arkusz.simulator.matching.validation import check_change, check_new
from arkusz.simulator.refusal import RefusalError, RejectReason
from arkusz.simulator.timetable import Timetable, local


class Broker:
    """`reports` gathers fills, and copies of orders as they change, until the exchange has saved and sent them."""

    def __init__(self, records: Records, timetable: Timetable) -> None:
        self._records = records
        self._timetable = timetable
        self.open_orders = {order_id: order for order_id, order in records.orders.items() if order.leaves}
        self.reports: list[UserOrder | Fill] = []

    @property
    def next_lapse(self) -> float:
        return min((order.lapses for order in self.open_orders.values()), default=math.inf)

    def ledger(self, account: str) -> Ledger:
        if (ledger := self._records.ledgers.get(account_id(account))) is None:
            raise RefusalError(_("There is no account {number}").format(number=quoted(account)))
        return ledger

    def order(self, order_id: str) -> UserOrder:
        if (order := self._records.orders.get(order_id)) is None:
            raise RefusalError(
                _("There is no order {number}").format(number=quoted(order_id)), RejectReason.UNKNOWN_ORDER
            )
        return order

    def open_order(self, order_id: str) -> UserOrder:
        if not (order := self.order(order_id)).leaves:
            raise RefusalError(_("Order {number} is already {state}").format(number=order_id, state=order.status.label))
        return order

    def statements(self, price_of: PriceOf) -> list[Account]:
        return [statement(ledger, self._open_on(ledger), price_of) for ledger in self._records.ledgers.values()]

    def place(self, market: Market, terms: Terms, tags: dict[str, str]) -> UserOrder:
        ledger, now = self.ledger(terms.account), market.matcher.now
        terms = replace(terms, account=ledger.number, instrument=market.listing.instrument)
        check_new(market, terms)
        order = UserOrder(
            terms=terms,
            order_id=str(self._records.next_order),
            changed=now,
            lapses=self._lapse(terms, now),
            cover_price=_cover_price(market, terms),
            tags=tags,
        )
        check_buying_power(ledger, self._open_on(ledger), order)
        self._records.next_order += 1
        self._records.orders[order.order_id] = self.open_orders[order.order_id] = order
        self._report(order, now)
        market.enter(order)
        return order

    def modify(self, market: Market, order: UserOrder, terms: Terms) -> None:
        ledger, now = self.ledger(terms.account), market.matcher.now
        terms = replace(terms, account=ledger.number, instrument=market.listing.instrument)
        check_change(market, order, terms)
        lapses = order.lapses if terms.expire_date == order.terms.expire_date else self._lapse(terms, now)
        wanted = replace(order, terms=terms, changed=now, lapses=lapses, cover_price=_cover_price(market, terms))
        check_buying_power(ledger, self._open_on(ledger), wanted)
        order.changed, order.lapses, order.cover_price = now, lapses, wanted.cover_price
        order.revision = wanted.revision = order.revision + 1
        self.reports.append(wanted)
        market.amend(order, terms)

    def traded(self, order: Order, quantity: int, price: Decimal, moment: float) -> None:
        if not isinstance(order, UserOrder):
            return
        terms, time = order.terms, local(moment).replace(microsecond=0)
        order.value += worth(terms.instrument, quantity, price)
        fee = fee_on_more(order, 0, Decimal(0))
        order.fee += fee
        book_trade(self.ledger(terms.account), terms, quantity, price, fee, time.date())
        fill = Fill(
            order_id=order.order_id,
            execution_id=str(self._records.next_execution),
            account=terms.account,
            instrument=terms.instrument,
            side=terms.side,
            quantity=quantity,
            price=price,
            time=time,
            fee=fee,
        )
        self._records.next_execution += 1
        self._records.fills.append(fill)
        self.reports.append(fill)
        self._report(order, moment)

    def ended(self, order: Order, moment: float) -> None:
        if isinstance(order, UserOrder):
            self._report(order, moment)

    def _report(self, order: UserOrder, moment: float) -> None:
        order.changed = moment
        self.reports.append(copy(order))
        if not order.leaves:
            del self.open_orders[order.order_id]

    def _open_on(self, ledger: Ledger) -> list[UserOrder]:
        return [order for order in self.open_orders.values() if order.terms.account == ledger.number]

    def _lapse(self, terms: Terms, now: float) -> float:
        if (lapses := self._timetable.lapse(terms, now)) <= now:
            raise RefusalError(_("The session of that date is over"))
        return lapses


def _cover_price(market: Market, terms: Terms) -> Decimal:
    """An order with no limit is covered up to the static collar."""
    if terms.price:
        return terms.price
    price = max(market.tape.price, terms.stop_price or 0, terms.trigger_price or 0)
    return static_collar(terms.instrument, Decimal(price)).high if terms.side is Side.BUY else market.tape.price
