"""What one logon can call: each operation of the IDL, and what carries it out."""

from collections.abc import Callable

from arkusz.model.orders import Status
from arkusz.simulator.cboe.crosses import Crosses
from arkusz.simulator.cboe.firm_orders import FirmOrders
from arkusz.simulator.cboe.orders import SimpleOrders
from arkusz.simulator.cboe.products import Products, check_session, invalid
from arkusz.simulator.cboe.quotes import Quotes
from arkusz.simulator.cboe.session import Session
from arkusz.simulator.cboe.strategies import Strategies
from arkusz.simulator.exchange import Exchange
from arkusz.venues.cboe.codes import CLOSED_OUTAGE
from arkusz.venues.cboe.corba import Record, make
from arkusz.venues.cboe.reading import CLASS_STATUS, GROUP_STATUS

Operations = dict[str, Callable[..., Record]]


class Services:
    def __init__(self, exchange: Exchange, products: Products, session: Session) -> None:
        self.session = session
        self._products = products
        self._simple, self._firm = SimpleOrders(exchange, products), FirmOrders(exchange, session)
        self.strategies, self.quotes = Strategies(products, self._firm), Quotes(products, self._firm)
        self._crosses = Crosses(products, self._firm, self.strategies)

    def order_entry(self) -> Operations:
        simple, strategies, crosses = self._simple, self.strategies, self._crosses
        return {
            "acceptOrderNoAckV7": simple.place,
            "acceptOrderByProductNameNoAckV7": simple.place_by_name,
            "acceptOrderCancelReplaceRequestNoAckV7": simple.replace,
            "acceptOrderCancelRequest": self._cancel,
            "getOrder": self._find,
            "acceptStrategyOrderNoAckV7": strategies.place,
            "acceptStrategyOrderV7": lambda *given: self._acknowledge(strategies.place(*given)),
            "acceptStrategyOrderCancelReplaceRequestNoAckV7": strategies.replace,
            "acceptStrategyOrderCancelReplaceRequestV7": lambda *given: self._acknowledge(strategies.replace(*given)),
            "acceptInternalizationOrderNoAckV7": crosses.internalize,
            "acceptInternalizationStrategyOrderNoAckV7": crosses.internalize_strategy,
            "acceptInternalizationStrategyOrderV7": self._internalize_and_acknowledge,
            "acceptCrossingOrderNoAckV7": crosses.cross,
        }

    def quoting(self) -> Operations:
        quotes = self.quotes
        return {"acceptQuoteV7": quotes.enter, "acceptQuotesForClassV7": quotes.enter_all, "cancelQuote": quotes.cancel}

    def class_status(self) -> Operations:
        return {
            "getProductGroups": self._products.groups,
            "getClassesForProductGroup": self._products.classes_of,
            "subscribeTradingClassStatusForProductGroup": self._subscribe_to_groups,
            "subscribeTradingClassStatusForClasses": self._subscribe_to_classes,
        }

    def _cancel(self, request: Record) -> Record:
        if not self._firm.get(request.orderId):
            return self._simple.cancel(request)
        order = self._firm.working(request.orderId)
        order.status = Status.CANCELLED
        return order.struct()

    def _find(self, order_id: Record) -> Record:
        return order.struct() if (order := self._firm.get(order_id)) else self._simple.find(order_id)

    def _acknowledge(self, order: Record) -> Record:
        self.session.tell("acceptOrderStatus", order)
        return order.orderId

    def _internalize_and_acknowledge(self, *given: Record) -> Record:
        found = self._crosses.internalize_strategy(*given)
        primary, match = (
            make("cmiOrder.OrderResultStruct", orderId=self._acknowledge(each.order))
            for each in (found.primaryOrderResult, found.matchOrderResult)
        )
        return make("cmiOrder.InternalizationOrderResultStruct", primaryOrderResult=primary, matchOrderResult=match)

    def _subscribe_to_groups(self, session_name: str, groups: list[str], listener: Record) -> None:
        """An outage that has begun is told at once."""
        _check_subscription(session_name, listener)
        closed = [group for group in groups if self._products.closed.issuperset(self._products.classes_of(group))]
        self.session.groups |= dict.fromkeys(groups, listener)
        if closed:
            self.session.tell(GROUP_STATUS, closed, CLOSED_OUTAGE, listener=listener)

    def _subscribe_to_classes(self, session_name: str, keys: list[int], listener: Record) -> None:
        _check_subscription(session_name, listener)
        self._products.check_classes(keys)
        self.session.classes |= dict.fromkeys(keys, listener)
        if closed := sorted(self._products.closed.intersection(keys)):
            self.session.tell(CLASS_STATUS, closed, CLOSED_OUTAGE, listener=listener)


def _check_subscription(session_name: str, listener: Record) -> None:
    check_session(session_name)
    if listener is None:
        raise invalid("MISSING_LISTENER")
