"""The SLE's replies into events. Real-time ones run through the answers to consultations, and may repeat them."""

from collections.abc import Sequence
from datetime import datetime

from msgspec.structs import replace

from arkusz.language import _
from arkusz.model.events import CancelReject, Event, Fill, OrderReport, VenueNotice
from arkusz.model.orders import Operation, Status
from arkusz.venues.fis import values
from arkusz.venues.fis.codec import CodingError
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.fields import STATUSES, Field
from arkusz.venues.fis.sle import OPERATIONS, REJECTS, Reply, ReplyType
from arkusz.venues.fis.terms import Origin, missing, read_side, read_terms


def operation_of(reply: Reply) -> Operation | None:
    """The command that it acknowledges or rejects."""
    field = Field.REJECTED_COMMAND if reply.kind in REJECTS else Field.ACKNOWLEDGED_COMMAND
    return OPERATIONS.get(reply.fields.get(field, ""))


def reject_reason(reply: Reply) -> str:
    code = reply.fields.get(Field.REJECT_CODE, "")
    cause = _("code {code}").format(code=code) if code.isalnum() else code or _("no reason given")
    by_gateway = reply.kind == ReplyType.GATEWAY_REJECT
    return (_("the SLE: {cause}") if by_gateway else _("the exchange: {cause}")).format(cause=cause)


class Reports:
    """Of one logon. Each method raises CodingError for a reply that cannot be read."""

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self.origins: dict[str, Origin] = {}
        """By ID, for each order that has been reported."""
        self._order_ids: dict[str, str] = {}
        self._replaced: set[str] = set()
        self._indices: dict[str, int] = {}
        self._fills: set[tuple[object, ...]] = set()
        self._overtaking: dict[str | None, OrderReport] = {}

    def start_replay(self) -> None:
        """The desk takes each fill once more in a replay. Until the next one, none is passed on twice."""
        self._fills.clear()

    def start_listing(self) -> None:
        """The order book has been asked for. What comes in real time from now on may be newer than its answer."""
        self._overtaking.clear()

    def listed(self, reply: Reply) -> OrderReport:
        """An entry of the order book."""
        report = self._report(reply)
        self._introduce(reply, report)
        later = self._overtaking.get(report.order_id)
        return replace(later, terms=later.terms or report.terms) if later else report

    def recalled(self, reply: Reply) -> list[Event]:
        """An entry of the reply book. The order book says where orders stand, so only what it lacks is taken."""
        if reply.kind in REJECTS:
            never_listed = operation_of(reply) is Operation.NEW and self.order_id(reply) not in self.origins
            return self._rejection(reply) if never_listed else []
        if order_id := self.order_id(reply):
            self._indices[order_id] = max(self._indices.get(order_id, 0), reply.index)
        if reply.kind != ReplyType.EXECUTION:
            return []
        report = self._report(reply)
        return [*([report] if self._introduce(reply, report) else []), *self._new_fill(reply, report)]

    def live(self, reply: Reply) -> list[Event]:
        if reply.kind in REJECTS:
            return self._rejection(reply)
        if reply.kind == ReplyType.EXCHANGE_MESSAGE and not self.order_id(reply):
            text = " ".join((reply.stock, *reply.fields.values())).strip()
            return [VenueNotice(_("The exchange says: {text}").format(text=text))]
        report = self._report(reply)
        fills = self._new_fill(reply, report) if reply.kind == ReplyType.EXECUTION else []
        order_id = report.order_id or ""
        if reply.index < self._indices.get(order_id, 0) or report.venue_order_id in self._replaced:
            return [*fills]  # a later word on this order came first
        self._indices[order_id], self._overtaking[order_id] = reply.index, report
        # Only a report has the reference that tells the desk whose order this is.
        return [report, *fills] if self._introduce(reply, report) else [*fills, report]

    def order_id(self, reply: Reply) -> str | None:
        """Where the SLE gives none, the first exchange number that the order was seen with stands for it."""
        number, replaced = (reply.fields.get(each, "") for each in (Field.EXCHANGE_NUMBER, Field.REPLACED_NUMBER))
        known = self._order_ids.get(number) or self._order_ids.get(replaced)
        return reply.fields.get(Field.ORDER_ID) or known or replaced or number or None

    def current(self, book: Sequence[Reply]) -> list[Reply]:
        """Without the versions of an order that a later one in the same book replaces, should the SLE list them."""
        self.note_numbers(book)
        numbers = [(each.fields.get(Field.EXCHANGE_NUMBER), each.fields.get(Field.REPLACED_NUMBER)) for each in book]
        replaced = {old for new, old in numbers if old and old != new}
        return [each for each in book if each.fields.get(Field.EXCHANGE_NUMBER) not in replaced]

    def note_numbers(self, replies: Sequence[Reply]) -> None:
        """Follow each order through the exchange numbers that modifications gave it. Oldest first."""
        for reply in (each for each in replies if each.kind not in REJECTS):
            if (order_id := self.order_id(reply)) and (number := reply.fields.get(Field.EXCHANGE_NUMBER)):
                self._order_ids[number] = order_id
                self._replaced |= {reply.fields.get(Field.REPLACED_NUMBER, number)} - {number}

    def _introduce(self, reply: Reply, report: OrderReport) -> bool:
        """True the first time."""
        if report.order_id is None or report.order_id in self.origins:
            return False
        self.origins[report.order_id] = Origin(reply.stock, reply.fields.get(Field.GLID), report.client_order_id)
        return True

    def _report(self, reply: Reply) -> OrderReport:
        fields, order_id = reply.fields, self.order_id(reply)
        if order_id is None and Field.REFERENCE not in fields:
            raise missing(Field.EXCHANGE_NUMBER)
        self.note_numbers([reply])
        code = fields.get(Field.STATUS, "")
        status = STATUSES.get(code[:1]) if code else _implied_status(reply)
        if status is None:
            text = code and f"{Field.STATUS:d}={code}"
        else:
            text = "" if status.is_open else fields.get(Field.REJECT_CODE, "")
        return OrderReport(
            order_id=order_id,
            venue_order_id=fields.get(Field.EXCHANGE_NUMBER),
            client_order_id=fields.get(Field.REFERENCE),
            status=status,
            terms=read_terms(fields, self._dictionary.instrument(reply.stock)),
            filled=values.count(fields.get(Field.EXECUTED)),
            time=_time(fields.get(Field.ORDER_TIME)),
            text=text,
        )

    def _rejection(self, reply: Reply) -> list[Event]:
        operation, reason, order_id = operation_of(reply), reject_reason(reply), self.order_id(reply)
        venue_order_id, client_order_id = reply.fields.get(Field.EXCHANGE_NUMBER), reply.fields.get(Field.REFERENCE)
        if operation is Operation.NEW and (client_order_id or order_id in self.origins):
            return [
                OrderReport(order_id=order_id, client_order_id=client_order_id, status=Status.REJECTED, text=reason)
            ]
        if operation is Operation.NEW:  # it has no reference, so it was not sent from here
            return []
        return [CancelReject(operation=operation, order_id=order_id, venue_order_id=venue_order_id, reason=reason)]

    def _new_fill(self, reply: Reply, report: OrderReport) -> list[Fill]:
        fields = reply.fields
        quantity, price = values.count(fields.get(Field.TRADE_QUANTITY)), values.number(fields.get(Field.TRADE_PRICE))
        if not (report.order_id and quantity and price):
            raise missing(Field.TRADE_QUANTITY if not quantity else Field.ORDER_ID if price else Field.TRADE_PRICE)
        fill = Fill(
            order_id=report.order_id,
            execution_id=fields.get(Field.TRADE_NUMBER, ""),
            account=fields.get(Field.ACCOUNT, ""),
            instrument=self._dictionary.instrument(reply.stock),
            side=read_side(fields),
            quantity=quantity,
            price=price,
            time=_time(fields.get(Field.TRADE_TIME)),
        )
        # Two real fills that are alike in all else still differ in the total that they bring the order to.
        identity = (fill.order_id, fill.execution_id, quantity, price, report.filled or -reply.index)
        is_new = identity not in self._fills
        self._fills.add(identity)
        return [fill] if is_new else []


def _implied_status(reply: Reply) -> Status | None:
    if reply.kind == ReplyType.ACKNOWLEDGEMENT and operation_of(reply) is Operation.CANCEL:
        return Status.CANCELLED
    if reply.kind == ReplyType.EXECUTION and values.count(reply.fields.get(Field.REMAINING)) == 0:
        return Status.FILLED
    return None


def _time(value: str | None) -> datetime | None:
    """The form of these two fields is the least sure of all, and a report must not be lost over it."""
    try:
        return values.moment(value)
    except CodingError:
        return None
