"""Strategy orders. One trades when the best prices of all its legs together reach its net price, and rests until then.

The notes do not say how a strategy is defined. Here a leg's side is the one that it trades, and its extensions may
hold `ratio=N`. The price is paid for a unit by an order that buys, and received by one that sells.
"""

import re
from decimal import Decimal

from arkusz.simulator.cboe.firm_orders import FirmOrder, FirmOrders, Leg
from arkusz.simulator.cboe.products import Products, invalid, key_of, limit_of, marked_side
from arkusz.venues.cboe.codes import Contingency
from arkusz.venues.cboe.corba import Record

_LEGS = range(2, 9)
_RATIO = re.compile(r"(?:ratio=([1-9][0-9]{0,2}))?")


class Strategies:
    def __init__(self, products: Products, orders: FirmOrders) -> None:
        self._products = products
        self._orders = orders

    def legs(self, entry: Record, entries: list[Record]) -> list[Leg]:
        """Checked, with the order that they belong to."""
        limit_of(entry.price)
        marked_side(entry.side, None)
        if entry.contingency.type != Contingency.NONE:
            raise invalid("INVALID_LEG_CONTINGENCY")
        if len(entries) not in _LEGS:
            raise invalid("INVALID_STRATEGY")
        keys, legs = [each.legOrderEntry.productKey for each in entries], []
        if len(set(keys)) < len(keys):
            raise invalid("DUPLICATE_STRATEGY_LEG")
        for key, each in zip(keys, entries, strict=True):
            if (
                key not in self._products.all
                or self._products.all[key].classKey != self._products.all[keys[0]].classKey
            ):
                raise invalid("INVALID_STRATEGY_LEG")
            if not (ratio := _RATIO.fullmatch(each.extensions)):
                raise invalid("INVALID_STRATEGY_RATIO")
            instrument = self._products.open_instrument(key)
            legs.append(Leg(instrument, marked_side(each.side, instrument), int(ratio[1] or 1)))
        return legs

    def place(self, entry: Record, legs: list[Record]) -> Record:
        self._products.check_entry(entry)
        order = self._orders.add(entry, self.legs(entry, legs))
        self._trade(order)
        return order.struct()

    def replace(self, request: Record, entry: Record, legs: list[Record]) -> Record:
        self._products.check_entry(entry, is_new=False)
        order = self._orders.working(request.orderId)
        if self.legs(entry, legs) != order.legs or entry.side != order.entry.side:
            raise invalid("SIDE_INDICATOR_MISMATCH")
        if entry.originalQuantity <= order.filled:
            raise invalid("NO_REMAINING_QUANTITY")
        order.entry = entry
        self._trade(order)
        return order.struct()

    def follow_market(self) -> None:
        for order in self._orders:
            products = (self._products.all.get(key_of(leg.instrument.isin)) for leg in order.legs)
            is_open = order.leaves and all(each and each.classKey not in self._products.closed for each in products)
            if order.legs and is_open and self._trade(order):
                self._orders.session.tell("acceptOrderStatus", order.struct())

    def _trade(self, order: FirmOrder) -> bool:
        sign, before = marked_side(order.entry.side, None).side.sign, order.filled
        while order.leaves:
            best = [(leg, found) for leg in order.legs if (found := self._orders.best(leg.instrument, leg.side.side))]
            cost = sum((price * leg.ratio * leg.side.side.sign for leg, (price, _size) in best), Decimal(0))
            units = min([order.leaves, *(size // leg.ratio for leg, (_price, size) in best)])
            if len(best) < len(order.legs) or not units or cost > limit_of(order.entry.price) * sign:
                break
            for leg, (price, _size) in best:
                traded = self._orders.take(leg.instrument, leg.side.side, units * leg.ratio, price)
                self._orders.report(order.number, key_of(leg.instrument.isin), leg.side, traded, price)
            order.fill(units, cost * sign)
        return order.filled > before
