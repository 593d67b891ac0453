"""The state table, and the other rules by which the order machine judges a report. Nothing here changes an order."""

from datetime import datetime

from msgspec.structs import replace

from arkusz.gpw.calendar import session_close, session_for
from arkusz.model.events import OrderReport
from arkusz.model.orders import Operation, OrderType, Status, Terms, Validity
from arkusz.model.records import Order, Outcome, Request

# Reports travel on two sockets and may come in any order, so:
#  - an order that may still trade believes any report;
#  - one that has ended does not come back to life, though it may turn out to have been filled;
#  - an archived one may only have been missed, so it believes any report too;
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
    Status.ARCHIVED: _ANY,
}
AFTER_FAILURE = {Outcome.REFUSED: Status.REJECTED, Outcome.NOT_SENT: Status.NOT_SENT, Outcome.UNKNOWN: Status.UNKNOWN}
"""The status of a new order whose request ended so."""
_REFUSABLE_SECONDS = 60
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
    if report.status in _ENDED:
        return report.status is not Status.FILLED and _ends_another_version(order, report)
    if report.filled is not None and report.filled < order.reported_filled:
        return True
    if report.terms is None or same_terms(report.terms, order.terms) or report.status in IN_BETWEEN:
        return False
    if any(each.outcome.is_unsettled and same_terms(each.asked, report.terms) for each in order.requests):
        return False
    # A return to earlier terms is an old report, unless its time says otherwise or a replay brings it.
    newer = report.time is not None and order.reported_at is not None and report.time > order.reported_at
    return not (newer or replayed) and any(same_terms(report.terms, earlier) for earlier in order.superseded)


def is_older(order: Order, report: OrderReport) -> bool:
    return report.time is not None and order.reported_at is not None and report.time < order.reported_at


def _ends_another_version(order: Order, report: OrderReport) -> bool:
    """The end of an ID that a replace has superseded, or of terms that were refused, need not be the order's."""
    if order.change is not None and order.change.operation is Operation.CANCEL:
        return False
    terms, known = report.terms, order.terms
    if report.status is Status.REJECTED and terms and order.status.is_working and not lacks_type(known):
        return (terms.price or known.price, terms.quantity) != (known.price, known.quantity)
    has_another_id = order.venue_order_id and report.venue_order_id not in (None, order.venue_order_id)
    return report.venue_order_id in order.former_venue_order_ids or bool(has_another_id and is_older(order, report))


def lacks_type(terms: Terms) -> bool:
    """The report that gave these terms did not say what type of order it is."""
    return terms.type is OrderType.OTHER and not terms.foreign


def same_terms(one: Terms, other: Terms) -> bool:
    """The same apart from the account and the instrument, which reports spell in several ways, and the session."""
    return one == replace(other, account=one.account, instrument=one.instrument, session_date=one.session_date)


def with_earlier_fills(order: Order, report: OrderReport) -> OrderReport:
    """The broker's count begins again if it takes a replace's quantity for the remainder."""
    earlier = 0 if report.filled is None else order.reported_filled - report.filled
    if report.terms is None or report.status is not Status.WORKING or earlier <= 0:
        return report
    terms = replace(report.terms, quantity=report.terms.quantity + earlier)
    return replace(report, terms=terms, filled=order.reported_filled)


def has_run_out(order: Order, now: datetime) -> bool:
    """One that was given, or last heard of, after the close or on a day off is for the next session."""
    terms, since = order.terms, max(order.created, order.updated)
    if terms.expire_date:
        return now >= session_close(terms.expire_date)
    if terms.validity.outlives_the_day or now < session_close(max(since.date(), terms.session_date or since.date())):
        return False
    return now >= session_close(session_for(since))


def is_todays(order: Order, now: datetime) -> bool:
    """One that ran out on an earlier day is not, though that was only learnt today."""
    today = now.date()
    if order.state.is_open or order.updated.date() < today:
        return order.state.is_open
    if order.status not in (Status.ARCHIVED, Status.EXPIRED) or (order.filled_at and order.filled_at.date() >= today):
        return True
    if order.created.date() >= today or order.terms.validity is Validity.UNTIL_CANCELLED:
        return True
    return (order.terms.expire_date or order.terms.session_date or session_for(order.created)) >= today


def is_refusable(request: Request, stamp: float) -> bool:
    return request.outcome.is_unsettled or (request.provisional and stamp - request.stamp < _REFUSABLE_SECONDS)


def is_carried_out(request: Request, order: Order) -> bool:
    if request.operation is Operation.NEW:
        return order.status is not Status.REJECTED
    if request.operation is Operation.CANCEL:
        return order.status is Status.CANCELLED
    # Any change to a term that was asked to change: the broker may have understood it differently.
    asked, before = request.asked, request.before or request.asked
    wanted = [name for name in Terms.__struct_fields__ if getattr(asked, name) != getattr(before, name)]
    return any(getattr(order.terms, name) != getattr(before, name) for name in wanted)


def took_effect_late(request: Request, order: Order) -> bool:
    is_latest = request is order.requests[-1]
    return request.outcome is Outcome.NO_EFFECT and is_latest and same_terms(request.asked, order.terms)
