"""The orders that one logon gives for a firm's customers. They touch no paper account, and end with the logon."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import count

from msgspec import Struct

from arkusz.model.instruments import Instrument
from arkusz.model.orders import Side, Status
from arkusz.simulator.cboe.orders import exchange_refusals
from arkusz.simulator.cboe.products import invalid, key_of
from arkusz.simulator.cboe.session import Session
from arkusz.simulator.exchange import Exchange
from arkusz.venues.cboe import writing
from arkusz.venues.cboe.codes import STATE_CODES, MarkedSide
from arkusz.venues.cboe.corba import Record, make

_numbers = count(1)  # far below those of the paper accounts


class Leg(Struct, frozen=True):
    instrument: Instrument
    side: MarkedSide
    ratio: int


class FirmOrder(Struct, eq=False):
    """`paid` is the sum of each execution's quantity times its price."""

    entry: Record
    legs: Sequence[Leg] = ()
    number: int = 0
    status: Status = Status.WORKING
    filled: int = 0
    paid: Decimal = Decimal(0)

    @property
    def leaves(self) -> int:
        return int(self.entry.originalQuantity) - self.filled if self.status is Status.WORKING else 0

    def fill(self, quantity: int, price: Decimal) -> None:
        self.filled, self.paid = self.filled + quantity, self.paid + quantity * price
        if not self.leaves:
            self.status = Status.FILLED

    def struct(self) -> Record:
        blank = vars(make("cmiOrder.OrderStruct"))
        return make(
            "cmiOrder.OrderStruct",
            **{name: value for name, value in vars(self.entry).items() if name in blank},
            orderId=writing.order_id(str(self.number)),
            state=STATE_CODES[self.status],
            tradedQuantity=self.filled,
            leavesQuantity=self.leaves,
            cancelledQuantity=self.entry.originalQuantity - self.filled - self.leaves,
            averagePrice=writing.price(round(self.paid / self.filled, 9) if self.filled else None),
            legOrderDetails=[
                make(
                    "cmiOrder.LegOrderDetailStruct",
                    productKey=key_of(leg.instrument.isin),
                    side=leg.side.value,
                    originalQuantity=min(self.entry.originalQuantity * leg.ratio, 2**31 - 1),
                    tradedQuantity=min(self.filled * leg.ratio, 2**31 - 1),
                )
                for leg in self.legs
            ],
        )


class FirmOrders:
    def __init__(self, exchange: Exchange, session: Session) -> None:
        self.exchange = exchange
        self.session = session
        self._orders: dict[int, FirmOrder] = {}

    def __iter__(self) -> Iterator[FirmOrder]:
        return iter(self._orders.values())

    def add(self, entry: Record, legs: Sequence[Leg] = ()) -> FirmOrder:
        order = FirmOrder(entry, legs, next(_numbers))
        self._orders[order.number] = order
        return order

    def get(self, order_id: Record) -> FirmOrder | None:
        return self._orders.get(order_id.lowCboeId)

    def working(self, order_id: Record) -> FirmOrder:
        if not ((order := self.get(order_id)) and order.leaves):
            raise invalid("NO_WORKING_ORDER" if order else "INVALID_ORDER_ID")
        return order

    def best(self, instrument: Instrument, side: Side) -> tuple[Decimal, int] | None:
        """The price at which that side could trade at once, and how many."""
        market = self.exchange.market(instrument.isin)
        top = market.sides[side.opposite].top(1) if not market.trading.is_call else []
        return (top[0].price, top[0].size) if top and isinstance(top[0].price, Decimal) else None

    def take(self, instrument: Instrument, side: Side, quantity: int, price: Decimal) -> int:
        """From the book, leaving nothing in it. Returns how many traded."""
        with exchange_refusals():
            order = self.exchange.submit_market(instrument.isin, side, quantity, price)
        if order.leaves:
            self.exchange.market(instrument.isin).withdraw(order)
        return order.filled

    def report(
        self, number: int, key: int, side: str, quantity: int, price: Decimal, settles: date | None = None
    ) -> None:
        """A quote's execution has no order number. The extensions hold the day of settlement."""
        fill = make(
            "cmiOrder.FilledReportStruct",
            tradeId=make("cmiUtil.CboeIdStruct", lowCboeId=next(_numbers)),
            orsId=str(number or ""),
            productKey=key,
            side=str(side),
            tradedQuantity=quantity,
            price=writing.price(price),
            timeSent=writing.moment(self.exchange.now),
            extensions=str(settles or ""),
        )
        self.session.tell("acceptFilledReport", fill)
