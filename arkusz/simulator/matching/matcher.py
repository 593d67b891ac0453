"""Trading in one book. What phase it is, and which orders may come in, is the market's business."""

from decimal import Decimal
from typing import Protocol

from arkusz.gpw.collars import Collar, dynamic_collar, static_collar
from arkusz.gpw.order_rules import IMMEDIATE
from arkusz.gpw.ticks import TickGrid
from arkusz.language import _
from arkusz.model.orders import OrderType, Side, Status, Validity
from arkusz.simulator.catalogue import Listing
from arkusz.simulator.matching.book import BookSide, Order
from arkusz.simulator.matching.tape import Tape


class Observer(Protocol):
    """Hears what befalls every order, and must not call back into the market."""

    def traded(self, order: Order, quantity: int, price: Decimal, moment: float) -> None: ...

    def ended(self, order: Order, moment: float) -> None:
        """The order is gone without being filled."""


class Matcher:
    def __init__(self, listing: Listing, tape: Tape, observer: Observer, now: float) -> None:
        self._listing = listing
        self._tape = tape
        self._observer = observer
        self.now = now
        self.sides = {side: BookSide(side) for side in Side}
        self.collar_centre = tape.reference
        self.new_prices: list[Decimal] = []
        """Of the trades since the triggers were last looked at."""

    @property
    def static_collar(self) -> Collar:
        return static_collar(self._listing.instrument, self.collar_centre)

    def next_price(self, incoming: Order) -> Decimal | None:
        """The price at which `incoming` would begin to trade."""
        opposite = self.sides[incoming.terms.side.opposite]
        return continuous_price(incoming, resting, opposite, self._tape.price) if (resting := opposite.first) else None

    def crossing_price(self) -> Decimal | None:
        """A price at which the best bid and the best ask would trade, if they meet."""
        return self.next_price(bid) if (bid := self.sides[Side.BUY].first) else None

    def execute(self, order: Order, *, least: int, only_at: Decimal | None = None) -> bool:
        """Trade an incoming order, if `least` of it can trade, and rest what is left. True if a collar stopped it."""
        if least and self._available(order, only_at) < least:
            whole = order.terms.validity is Validity.FILL_OR_KILL
            note = _("The whole quantity was not on offer") if whole else _("The minimum quantity was not on offer")
            self.end(order, Status.CANCELLED, note)
            return False
        opposite, collar = self.sides[order.terms.side.opposite], self._trading_collar()
        stopped = False
        while order.leaves and (resting := opposite.first) and (price := self._price(order, resting, only_at)):
            if stopped := not (only_at or collar.holds(price)):
                break
            quantity = min(order.leaves, resting.shown)
            self._print(price, quantity)
            self._fill_resting(resting, quantity, price)
            self._fill(order, quantity, price)
        if order.leaves and order.terms.validity in IMMEDIATE:
            self.end(order, Status.CANCELLED, _("The rest could not trade at once"))
        elif order.leaves:
            self.sides[order.terms.side].add(order)
        return stopped and order.leaves > 0

    def auction(self) -> Decimal | None:
        """Trade all that can trade at one price. Orders take part in full, icebergs too."""
        bids, asks = self.sides[Side.BUY], self.sides[Side.SELL]
        price = auction_price(bids, asks, self._listing.grid, self._tape.price, self.static_collar)
        if price:
            takers = [[order for order in side if order.accepts(price)] for side in (bids, asks)]
            volume = min(sum(order.leaves for order in orders) for orders in takers)
            self._print(price, volume)
            for orders in takers:
                left = volume
                for order in orders:
                    if quantity := min(left, order.leaves):
                        left -= quantity
                        self._fill_resting(order, quantity, price)
        for side in (bids, asks):
            self._price_pcr_orders(side, price)
        return price

    def move(self, order: Order, limit: Decimal) -> None:
        side = self.sides[order.terms.side]
        side.remove(order)
        order.limit = limit
        side.add(order)

    def end(self, order: Order, status: Status, note: str) -> None:
        if order in (side := self.sides[order.terms.side]):
            side.remove(order)
        order.status, order.note = status, note
        self._observer.ended(order, self.now)

    def _price_pcr_orders(self, side: BookSide, price: Decimal | None) -> None:
        """After an auction they become limits at its price, and stay ahead of those that were there."""
        unpriced = [order for order in side if order.limit is None and order.terms.type is OrderType.PCR]
        if price is None:
            for order in unpriced:
                self.end(order, Status.EXPIRED, _("The auction set no price"))
        elif unpriced:
            for order in unpriced + [order for order in side if order.limit == price]:
                self.move(order, price)

    def _trading_collar(self) -> Collar:
        static = self.static_collar
        if self._tape.open is None:
            return static
        dynamic = dynamic_collar(self._listing.instrument, self._tape.price)
        return Collar(max(static.low, dynamic.low), min(static.high, dynamic.high))

    def _price(self, incoming: Order, resting: Order, only_at: Decimal | None) -> Decimal | None:
        if only_at:
            return only_at if incoming.accepts(only_at) and resting.accepts(only_at) else None
        return continuous_price(incoming, resting, self.sides[resting.terms.side], self._tape.price)

    def _available(self, incoming: Order, only_at: Decimal | None) -> int:
        collar, quantity = self._trading_collar(), 0
        for resting in self.sides[incoming.terms.side.opposite]:
            price = self._price(incoming, resting, only_at)
            if price is None or not (only_at or collar.holds(price)):
                break
            quantity += resting.leaves
        return quantity

    def _print(self, price: Decimal, quantity: int) -> None:
        self._tape.record(price, quantity, self.now)
        self.new_prices.append(price)

    def _fill_resting(self, order: Order, quantity: int, price: Decimal) -> None:
        order.shown -= quantity
        self._fill(order, quantity, price)
        if order.shown <= 0:
            side = self.sides[order.terms.side]
            side.remove(order)
            if order.leaves:
                side.add(order)

    def _fill(self, order: Order, quantity: int, price: Decimal) -> None:
        order.filled += quantity
        if order.filled == order.terms.quantity:
            order.status = Status.FILLED
        self._observer.traded(order, quantity, price, self.now)


def continuous_price(incoming: Order, resting: Order, resting_side: BookSide, last: Decimal) -> Decimal | None:
    """The resting order's limit, or None if the two do not meet.

    A resting order with no limit trades at the last price, unless an order behind it or the incoming limit is better.
    """
    if resting.limit is not None:
        return resting.limit if incoming.accepts(resting.limit) else None
    prices = [price for price in (last, resting_side.best_limit, incoming.limit) if price is not None]
    return max(prices) if resting.terms.side is Side.BUY else min(prices)


def auction_price(bids: BookSide, asks: BookSide, grid: TickGrid, reference: Decimal, collar: Collar) -> Decimal | None:
    """The price within `collar` with the most volume, then the least imbalance, then nearest to `reference`."""
    # Volume and imbalance change only at a limit, so the best tick is a limit, next to one, or the reference.
    limits = {*bids.prices, *asks.prices}
    candidates = {grid.step(limit, ticks) for limit in limits for ticks in (-1, 0, 1)} | {reference}
    allowed = Collar(grid.ceiling(collar.low), grid.floor(collar.high))

    def merit(price: Decimal) -> tuple[int, int, Decimal, Decimal]:
        demand, supply = (sum(order.leaves for order in side if order.accepts(price)) for side in (bids, asks))
        return min(demand, supply), -abs(demand - supply), -abs(price - reference), price

    volume, *_, price = max(map(merit, {allowed.clamp(candidate) for candidate in candidates}))
    return price if volume else None
