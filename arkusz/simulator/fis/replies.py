"""The SLE's reply book: everything that it has said today, and the order book that follows from the exchange."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec.structs import replace

from arkusz.model.events import Fill
from arkusz.model.numbers import PRICE_DECIMALS
from arkusz.model.orders import Operation, Status
from arkusz.model.text import without_diacritics
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.catalogue import unit_value
from arkusz.simulator.exchange import Exchange, Report
from arkusz.simulator.fis.codes import exchange_number
from arkusz.simulator.timetable import local
from arkusz.venues.fis import values
from arkusz.venues.fis.codec import LONGEST_VALUE, Fields, is_plain
from arkusz.venues.fis.fields import CASH_MARKET_GLID, CLIENT, STATUSES, Field
from arkusz.venues.fis.settings import USUAL_ACCOUNT
from arkusz.venues.fis.sle import COMMANDS, Command, Reply, ReplyType
from arkusz.venues.fis.terms import write_terms

ACCOUNT, REFERENCE, STOCK, ORDER_ID = "account", "reference", "stock", "order_id"
"""An order's tags: what its sender called things."""

_STATUSES = {status: code for code, status in reversed(STATUSES.items())}


class ReplyBook:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._index = 0
        self._unsent: list[Reply] = []
        self.reopen()

    def reopen(self) -> None:
        """Work today's replies out from the orders and the fills, as after a restart."""
        self.day = self._exchange.now.date()
        self.replies: list[Reply] = []
        self._revisions: dict[str, int] = {}
        self._fill: Fill | None = None
        unsent, self._unsent = self._unsent, []
        self.hear(list(_history(self._exchange)))
        self._unsent = unsent

    def hear(self, reports: Sequence[Report]) -> None:
        """The exchange follows each fill with its order."""
        for report in reports:
            if isinstance(report, Fill):
                self._fill = report
            elif isinstance(report, UserOrder):
                kind, fields = self._news_of(report)
                self._fill, self._revisions[report.order_id] = None, report.revision
                self._add(kind, _stock(report), order_fields(report) | fields)

    def reject(self, command: Command, kind: ReplyType, reason: str) -> None:
        """It repeats the command, so that its sender can tell which one it was."""
        fields: Fields = {each: _wire_text(command.fields.get(each, "")) for each in Field}
        fields |= {Field.REJECTED_COMMAND: COMMANDS[command.operation], Field.REJECT_CODE: _wire_text(reason)}
        self._add(kind, _wire_text(command.stock), fields)

    def take_unsent(self) -> list[Reply]:
        unsent, self._unsent = self._unsent, []
        return unsent

    def _add(self, kind: ReplyType, stock: str, fields: Fields) -> None:
        self._index += 1
        self.replies.append(reply := Reply(kind=kind, index=self._index, stock=stock, fields=fields))
        self._unsent.append(reply)

    def _news_of(self, order: UserOrder) -> tuple[ReplyType, Fields]:
        if fill := self._fill:
            return ReplyType.EXECUTION, {
                Field.TRADE_PRICE: values.written(fill.price),
                Field.TRADE_QUANTITY: str(fill.quantity),
                Field.TRADE_NUMBER: fill.execution_id,
                Field.TRADE_TIME: fill.time.strftime(values.MOMENT) if fill.time else "",
            }
        if order.status is Status.WORKING:
            operation = Operation.MODIFY if order.order_id in self._revisions else Operation.NEW
        elif order.status is Status.CANCELLED and not order.note:
            operation = Operation.CANCEL
        else:
            return ReplyType.EXCHANGE_MESSAGE, {}
        return ReplyType.ACKNOWLEDGEMENT, {Field.ACKNOWLEDGED_COMMAND: COMMANDS[operation]}


def book_entry(order: UserOrder, index: int) -> Reply:
    return Reply(index=index, stock=_stock(order), fields=order_fields(order))


def order_fields(order: UserOrder) -> Fields:
    return write_terms(order.terms) | {
        Field.ACCOUNT: order.tags.get(ACCOUNT, USUAL_ACCOUNT),
        Field.REFERENCE: order.tags.get(REFERENCE, ""),
        Field.EXCHANGE_NUMBER: exchange_number(order),
        Field.CLIENT_TYPE: CLIENT,
        Field.STATUS: _STATUSES[order.status],
        Field.ORDER_TIME: local(order.changed).strftime(values.MOMENT),
        Field.REMAINING: str(order.leaves),
        Field.AVERAGE_PRICE: values.written(_average_price(order)),
        Field.EXECUTED: str(order.filled),
        Field.REPLACED_NUMBER: exchange_number(order, 1) if order.revision else "",
        Field.REJECT_CODE: _wire_text(order.note),
        Field.GLID: CASH_MARKET_GLID,
        Field.SLE_REFERENCE: order.order_id,
        Field.ORDER_ID: order_id_field(order),
    }


def order_id_field(order: UserOrder) -> str:
    """The one that its sender made up, if it did."""
    return order.tags.get(ORDER_ID) or order.order_id


def _stock(order: UserOrder) -> str:
    return order.tags.get(STOCK, order.terms.instrument.isin)


def _average_price(order: UserOrder) -> Decimal | None:
    units = order.filled * unit_value(order.terms.instrument)
    return round(order.value / units, PRICE_DECIMALS) if units else None


def _history(exchange: Exchange) -> Iterator[Report]:
    fills: dict[str, list[Fill]] = {}
    for fill in exchange.fills():
        fills.setdefault(fill.order_id, []).append(fill)
    for order in exchange.user_orders():
        todays, unit = fills.get(order.order_id, []), unit_value(order.terms.instrument)
        then = replace(order, status=Status.WORKING, note="")
        then.filled -= sum(fill.quantity for fill in todays)
        then.value -= sum(fill.quantity * fill.price * unit for fill in todays)
        yield then
        for fill in todays:
            then = replace(
                then, filled=then.filled + fill.quantity, value=then.value + fill.quantity * fill.price * unit
            )
            then.status = Status.FILLED if then.filled == order.terms.quantity else Status.WORKING
            yield from (fill, then)
        if then.status is not order.status:
            yield order


def _wire_text(text: str) -> str:
    """The simulator's own words may be shortened, unlike a value."""
    return "".join(letter if is_plain(letter) else "?" for letter in without_diacritics(text))[:LONGEST_VALUE]
