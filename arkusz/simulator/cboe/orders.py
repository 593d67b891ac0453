"""Simple orders, which trade on the paper accounts."""

from collections.abc import Iterator
from contextlib import contextmanager

from msgspec.structs import replace

from arkusz.model.events import Fill
from arkusz.model.orders import Terms
from arkusz.simulator.broker.account_file import CASH_ACCOUNT, DERIVATIVES_ACCOUNT
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.cboe.products import Products, invalid, key_of, marked_side
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.refusal import RefusalError, RejectReason
from arkusz.simulator.timetable import local
from arkusz.venues.cboe import reading, writing
from arkusz.venues.cboe.codes import ACCOUNT, MAIN_SESSION, STATE_CODES, Contingency, MarkedSide, TimeInForce
from arkusz.venues.cboe.corba import CmiError, Record, make

_USER_ID = "user_assigned_id"
_CODES = {
    RejectReason.UNKNOWN_ORDER: "INVALID_ORDER_ID",
    RejectReason.UNKNOWN_INSTRUMENT: "INVALID_PRODUCT",
    RejectReason.OFF_TICK: "INVALID_PRICE",
}
_FOR_ONE_ORDER = {each for each in Contingency if "CROSS" not in each.name}


@contextmanager
def exchange_refusals() -> Iterator[None]:
    try:
        yield
    except RefusalError as error:
        code = _CODES.get(error.reason)
        raise (invalid(code, str(error)) if code else CmiError("NotAccepted", 0, str(error))) from error


class SimpleOrders:
    """An order keeps its number through a cancel-replace, whose quantity is the new total."""

    def __init__(self, exchange: Exchange, products: Products) -> None:
        self._exchange = exchange
        self._products = products

    def place(self, entry: Record) -> Record:
        self._products.check_entry(entry)
        with exchange_refusals():
            return order_struct(self._exchange.place(self._terms(entry), {_USER_ID: entry.userAssignedId}))

    def place_by_name(self, name: Record, entry: Record) -> Record:
        entry.productKey = self._products.key_named(name.productSymbol)
        return self.place(entry)

    def replace(self, request: Record, entry: Record) -> Record:
        self._products.check_entry(entry, is_new=False)
        with exchange_refusals():
            return order_struct(self._exchange.modify(self._working(request).order_id, self._terms(entry)))

    def cancel(self, request: Record) -> Record:
        with exchange_refusals():
            return order_struct(self._exchange.cancel(self._working(request).order_id))

    def find(self, order_id: Record) -> Record:
        with exchange_refusals():
            return order_struct(self._exchange.user_order(str(order_id.lowCboeId)))

    def _working(self, request: Record) -> UserOrder:
        if not (order := self._exchange.user_order(str(request.orderId.lowCboeId))).leaves:
            raise invalid("NO_WORKING_ORDER", order.status.label)
        return order

    def _terms(self, entry: Record) -> Terms:
        instrument = self._products.open_instrument(entry.productKey)
        marked_side(entry.side, instrument)
        if entry.contingency.type not in _FOR_ONE_ORDER:
            raise invalid("INVALID_CONTINGENCY_TYPE")
        if entry.timeInForce not in list(TimeInForce):
            raise invalid("INVALID_TIME_IN_FORCE")
        try:
            terms = reading.terms(entry, instrument)
        except ValueError as error:
            raise invalid("INVALID_TIME", str(error)) from error
        return replace(terms, account=DERIVATIVES_ACCOUNT if instrument.kind.is_derivative else CASH_ACCOUNT)


def order_struct(order: UserOrder) -> Record:
    """Its `receivedTime` is that of its latest change."""
    terms = order.terms
    return make(
        "cmiOrder.OrderStruct",
        **writing.term_fields(terms),
        orderId=writing.order_id(order.order_id),
        orsId=order.order_id,
        productKey=key_of(terms.instrument.isin),
        userAssignedId=order.tags.get(_USER_ID, ""),
        extensions=order.note,
        receivedTime=writing.moment(local(order.changed)),
        state=STATE_CODES[order.status],
        tradedQuantity=order.filled,
        leavesQuantity=order.leaves,
        cancelledQuantity=terms.quantity - order.filled - order.leaves,
        activeSession=MAIN_SESSION,
    )


def fill_struct(fill: Fill, *, short: bool) -> Record:
    return make(
        "cmiOrder.FilledReportStruct",
        tradeId=make("cmiUtil.CboeIdStruct", lowCboeId=int(fill.execution_id)),
        orsId=fill.order_id,
        productKey=key_of(fill.instrument.isin),
        sessionName=MAIN_SESSION,
        account=ACCOUNT,
        side=MarkedSide.of(fill.side, short=short).value,
        tradedQuantity=fill.quantity,
        price=writing.price(fill.price),
        timeSent=writing.moment(fill.time),
    )
