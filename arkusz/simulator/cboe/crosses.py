"""Pairs of orders that a firm brings together: crosses, internalization and qualified contingent trades."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from arkusz.gpw.calendar import next_session, settlement_date
from arkusz.language import _
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.numbers import PRICE_DECIMALS, decimals_of
from arkusz.model.orders import Side, Status
from arkusz.simulator.cboe.firm_orders import FirmOrder, FirmOrders
from arkusz.simulator.cboe.products import Products, invalid, limit_of, marked_side
from arkusz.simulator.cboe.strategies import Strategies
from arkusz.venues.cboe.codes import LIMIT_MATCH, QUALIFIED_CONTINGENT, STOCK_SESSION, Contingency
from arkusz.venues.cboe.corba import CmiError, Record, make

_SESSIONS_TO_SETTLE = {Contingency.CASH_CROSS: 0, Contingency.NEXT_DAY_CROSS: 1, Contingency.TWO_DAY_CROSS: 2}


class Crosses:
    def __init__(self, products: Products, orders: FirmOrders, strategies: Strategies) -> None:
        self._products = products
        self._orders = orders
        self._strategies = strategies

    def cross(self, buy: Record, sale: Record) -> Record:
        instrument = self._products.open_instrument(buy.productKey)
        price, kind, today = self._check_pair(buy, sale, instrument), buy.contingency.type, self._today
        if marked_side(buy.side, instrument).side is not Side.BUY:
            raise invalid("INVALID_SIDE")
        if kind != sale.contingency.type or kind not in (Contingency.CROSS, *_SESSIONS_TO_SETTLE):
            raise invalid("INVALID_CONTINGENCY_TYPE")
        if kind == Contingency.CROSS:
            self._check_within_book(instrument, price, Side)
            settles = self._print(instrument, buy.originalQuantity, price)
        elif instrument.kind not in (Kind.SHARE, Kind.ETF):
            raise invalid("INVALID_PRODUCT_TYPE")
        elif {*buy.sessionNames, *sale.sessionNames} != {STOCK_SESSION}:
            raise invalid("INVALID_SESSION")
        elif price <= 0 or decimals_of(price) > PRICE_DECIMALS:
            raise invalid("INVALID_PRICE")
        else:  # its price may be far from the market's, so it stays off the tape
            settles = today
            for _session in range(_SESSIONS_TO_SETTLE[kind]):
                settles = next_session(settles)
        both = self._orders.add(buy), self._orders.add(sale)
        self._match(*both, price, settles)
        return make("cmiOrder.CrossOrderStruct", buySideOrder=both[0].struct(), sellSideOrder=both[1].struct())

    def internalize(self, primary: Record, match: Record, match_type: int) -> Record:
        """The auction ends at once, with the book as its only other bidder."""
        instrument = self._products.open_instrument(primary.productKey)
        price = self._check_pair(primary, match, instrument, match_type)
        side, is_qualified = (
            marked_side(primary.side, instrument).side,
            primary.optionalData.startswith(QUALIFIED_CONTINGENT),
        )
        if {primary.contingency.type, match.contingency.type} != {Contingency.NONE}:
            raise invalid("INVALID_CONTINGENCY_TYPE")
        self._check_within_book(instrument, price, Side if is_qualified else [side.opposite])
        customer, firm = self._orders.add(primary), self._orders.add(match)
        while not is_qualified and customer.leaves and (best := self._orders.best(instrument, side)):
            at, size = best
            if (price - at) * side.sign < 0 or not (
                traded := self._orders.take(instrument, side, min(size, customer.leaves), at)
            ):
                break
            self._execute(customer, traded, at, None)
        if customer.leaves:
            self._match(customer, firm, price, self._print(instrument, customer.leaves, price))
        return _results(customer, firm)

    def internalize_strategy(
        self, primary: Record, primary_legs: list[Record], match: Record, match_legs: list[Record], match_type: int
    ) -> Record:
        price = self._check_pair(primary, match, None, match_type)
        legs, mirrored = self._strategies.legs(primary, primary_legs), self._strategies.legs(match, match_legs)
        if {(each.instrument, each.side.side.opposite, each.ratio) for each in legs} != {
            (each.instrument, each.side.side, each.ratio) for each in mirrored
        }:
            raise invalid("SIDE_INDICATOR_MISMATCH")
        customer, firm = self._orders.add(primary, legs), self._orders.add(match, mirrored)
        self._match(customer, firm, price, None)
        return _results(customer, firm)

    @property
    def _today(self) -> date:
        return self._orders.exchange.now.date()

    def _check_pair(
        self, one: Record, other: Record, instrument: Instrument | None, match_type: int | None = None
    ) -> Decimal:
        """Returns their price."""
        for entry in (one, other):
            self._products.check_entry(entry, is_new=match_type is None)
        mismatches = {
            "INVALID_OPERATION_TYPE": match_type not in (None, LIMIT_MATCH),
            "INVALID_PRODUCT": one.productKey != other.productKey,
            "INVALID_SIDE": marked_side(one.side, instrument).side is marked_side(other.side, instrument).side,
            "INVALID_QUANTITY": one.originalQuantity != other.originalQuantity,
            "INVALID_PRICE": limit_of(one.price) != limit_of(other.price),
        }
        if code := next((code for code, found in mismatches.items() if found), None):
            raise invalid(code)
        return limit_of(one.price)

    def _check_within_book(self, instrument: Instrument, price: Decimal, sides: Iterable[Side]) -> None:
        """None of these sides could do better in the book."""
        market = self._orders.exchange.market(instrument.isin)
        if market.trading.is_call:
            raise CmiError("NotAccepted", "INVALID_STATE")
        bests = ((side, self._orders.best(instrument, side)) for side in sides)
        if price <= 0 or not market.listing.grid.holds(price):
            raise invalid("INVALID_PRICE")
        if any(best and (price - best[0]) * side.sign > 0 for side, best in bests):
            raise invalid("INVALID_PRICE", _("The price is outside the best bid and offer"))

    def _print(self, instrument: Instrument, quantity: int, price: Decimal) -> date:
        """On the tape. Returns the day of settlement."""
        market = self._orders.exchange.market(instrument.isin)
        market.tape.record(price, quantity, market.matcher.now)
        return self._today if instrument.kind.is_derivative else settlement_date(self._today)

    def _match(self, first: FirmOrder, second: FirmOrder, price: Decimal, settles: date | None) -> None:
        quantity = first.leaves
        for order in (first, second):
            self._execute(order, quantity, price, settles)

    def _execute(self, order: FirmOrder, quantity: int, price: Decimal, settles: date | None) -> None:
        order.fill(quantity, price)
        self._orders.report(order.number, order.entry.productKey, order.entry.side, quantity, price, settles)


def _results(customer: FirmOrder, firm: FirmOrder) -> Record:
    """What the book took from the firm's side is cancelled."""
    if firm.leaves:
        firm.status = Status.CANCELLED
    primary, match = (make("cmiOrder.OrderResultStructV2", order=each.struct()) for each in (customer, firm))
    return make("cmiOrder.InternalizationOrderResultStructV2", primaryOrderResult=primary, matchOrderResult=match)
