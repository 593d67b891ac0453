"""An order's life: the state table, and the test of whether a report is out of date."""

from msgspec.structs import astuple

from arkusz.model.events import OrderReport
from arkusz.model.orders import Operation, OrderType, Status, Terms
from arkusz.model.records import Order

# Reports travel on two sockets and may come in any order, so:
#  - an order that may still trade believes any report;
#  - one that has ended does not come back to life, though it may turn out to have been filled;
#  - only the broker's answer to a direct question overrules this table.
# SENDING, UNKNOWN, NOT_SENT and DISMISSED are reached by the fate of our own request, never by a report.
_ENDED = frozenset({Status.FILLED, Status.CANCELLED, Status.EXPIRED, Status.ARCHIVED, Status.REJECTED})
_ANY = _ENDED | {Status.WORKING, Status.MODIFYING, Status.CANCELLING}
BELIEVES: dict[Status, frozenset[Status]] = {
    Status.SENDING: _ANY,
    Status.UNKNOWN: _ANY,
    Status.NOT_SENT: _ANY,
    Status.DISMISSED: _ANY,
    Status.WORKING: _ANY,
    Status.MODIFYING: _ANY,
    Status.CANCELLING: _ANY,
    Status.FILLED: frozenset({Status.FILLED}),
    Status.CANCELLED: frozenset({Status.CANCELLED, Status.FILLED}),
    Status.EXPIRED: frozenset({Status.EXPIRED, Status.FILLED}),
    Status.REJECTED: frozenset({Status.REJECTED, Status.FILLED}),
    Status.ARCHIVED: _ENDED,
}
IN_BETWEEN = (Status.MODIFYING, Status.CANCELLING)
"""A report with one of these may carry the old terms or the new."""


def reported_status(order: Order, report: OrderReport) -> Status:
    if report.status:
        return report.status
    if report.text:  # a code that is not known here
        return Status.UNKNOWN if order.status.is_open else order.status
    return order.status if order.status in _ANY else Status.WORKING


def is_out_of_date(order: Order, report: OrderReport, *, replayed: bool = False) -> bool:
    if report.status and report.status not in BELIEVES[order.status]:
        return True
    if report.status in _ENDED:  # the end of an ID that a replace has superseded need not be the order's
        cancelling = order.change is not None and order.change.operation is Operation.CANCEL
        return (
            report.venue_order_id in order.former_venue_order_ids
            and report.status is not Status.FILLED
            and not cancelling
        )
    if report.filled is not None and report.filled < order.reported_filled:
        return True
    if report.terms is None or same_terms(report.terms, order.terms) or report.status in IN_BETWEEN:
        return False
    if any(each.outcome.is_unsettled and same_terms(each.asked, report.terms) for each in order.requests):
        return False
    # A return to earlier terms is an old report, unless its time says otherwise or a replay brings it.
    newer = report.time is not None and order.reported_at is not None and report.time > order.reported_at
    return not (newer or replayed) and any(same_terms(report.terms, earlier) for earlier in order.superseded)


def lacks_type(terms: Terms) -> bool:
    """The report that gave these terms did not say what type of order it is."""
    return terms.type is OrderType.OTHER and not terms.foreign


def same_terms(one: Terms, other: Terms) -> bool:
    """The same apart from the account and the instrument, which reports spell in several ways."""
    return astuple(one)[2:] == astuple(other)[2:]
