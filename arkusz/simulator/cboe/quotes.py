"""One logon's two-sided quotes, which stand in the paper exchange's books."""

from msgspec import Struct

from arkusz.model.orders import Terms
from arkusz.simulator.cboe.firm_orders import FirmOrders
from arkusz.simulator.cboe.orders import exchange_refusals
from arkusz.simulator.cboe.products import Products, check_quantity, check_session, invalid, limit_of, marked_side
from arkusz.simulator.matching.book import Order
from arkusz.simulator.matching.market import Market
from arkusz.simulator.matching.validation import check_new
from arkusz.venues.cboe import reading
from arkusz.venues.cboe.codes import MarkedSide
from arkusz.venues.cboe.corba import CmiError, Record, idl, make


class _Standing(Struct):
    market: Market
    order: Order
    side: MarkedSide
    told: int = 0


class Quotes:
    def __init__(self, products: Products, orders: FirmOrders) -> None:
        self._products = products
        self._orders = orders
        self._standing: dict[int, list[_Standing]] = {}

    def enter(self, quote: Record) -> None:
        """One that would trade at once is refused, so each of its executions is at its own price."""
        entry = quote.quoteEntryV3.quoteEntry
        instrument = self._products.open_instrument(entry.productKey)
        check_session(entry.sessionName)
        if (marking := marked_side(quote.sellShortIndicator, instrument)) is MarkedSide.BUY:
            raise invalid("INVALID_SIDE_INDICATOR")
        if reading.price(entry.bidPrice) is None or reading.price(entry.askPrice) is None:
            raise invalid("INCOMPLETE_QUOTE")
        bid, ask, market = (
            limit_of(entry.bidPrice),
            limit_of(entry.askPrice),
            self._orders.exchange.market(instrument.isin),
        )
        if bid >= ask:
            raise invalid("INVALID_SPREAD")
        new, own = [], [each.order for each in self._standing.get(entry.productKey, ())]
        for side, price, quantity in ((MarkedSide.BUY, bid, entry.bidQuantity), (marking, ask, entry.askQuantity)):
            check_quantity(quantity)
            terms = Terms(account="", instrument=instrument, side=side.side, quantity=quantity, price=price)
            with exchange_refusals():
                check_new(market, terms)
            facing = next((each for each in market.sides[side.side.opposite] if each not in own), None)
            if facing and facing.accepts(price):
                raise invalid("INVALID_PRICE")
            new.append(_Standing(market, Order(terms=terms), side))
        self._withdraw(entry.productKey)
        self._standing[entry.productKey] = new
        for each in new:
            market.enter(each.order)

    def enter_all(self, class_key: int, quotes: list[Record]) -> list[Record]:
        self._products.check_classes([class_key])
        self._products.check_open(class_key)
        return [self._result(class_key, each) for each in quotes]

    def cancel(self, key: int) -> None:
        if key not in self._standing:
            raise invalid("NO_WORKING_ORDER")
        self._withdraw(key)

    def cancel_all(self) -> None:
        for key in list(self._standing):
            self._withdraw(key)

    def report_fills(self) -> None:
        for key, sides in self._standing.items():
            for each in sides:
                if (quantity := each.order.filled - each.told) and (price := each.order.terms.price):
                    each.told = each.order.filled
                    self._orders.report(0, key, each.side, quantity, price)

    def _withdraw(self, key: int) -> None:
        self.report_fills()
        for each in self._standing.pop(key, ()):
            if each.order.leaves:
                each.market.withdraw(each.order)

    def _result(self, class_key: int, quote: Record) -> Record:
        key, code = quote.quoteEntryV3.quoteEntry.productKey, 0
        try:
            if key in self._products.all and self._products.all[key].classKey != class_key:
                raise invalid("INVALID_PRODUCT_CLASS")
            self.enter(quote)
        except CmiError as error:
            code = error.code or idl("cmiErrorCodes.DataValidationCodes").INVALID_STATE
        result = make("cmiQuote.ClassQuoteResultStructV2", quoteKey=0 if code else key, productKey=key, errorCode=code)
        control = quote.quoteEntryV3.quoteUpdateControlId
        return make("cmiQuote.ClassQuoteResultStructV3", quoteResult=result, quoteUpdateControlId=control)
