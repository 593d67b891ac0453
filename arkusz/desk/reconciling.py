"""Bringing the blotter into line with the broker: after a start, after a replay, and whenever an order is in doubt."""

import time
from collections.abc import Callable

from arkusz.desk.answers import give_up_on_changes, take_status
from arkusz.desk.tracking import Tracker
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.notices import Topic
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Order, Outcome
from arkusz.venues.protocol import Acknowledged, Target, Venue


def recover(tracker: Tracker) -> None:
    """A request that the journal has, and whose end it has not, was in flight when the program stopped."""
    for order in tracker.blotter.open_orders():
        for request in order.requests:
            if request.outcome is Outcome.PENDING:
                request.answered = True
                if request.operation is Operation.NEW:
                    order.status = Status.UNKNOWN
                tracker.settle(order, request, Outcome.UNKNOWN, _("arkusz stopped before the answer came"))


def end_replay(tracker: Tracker) -> None:
    began, blotter = tracker.replay_began or 0.0, tracker.blotter
    tracker.replay_began = None
    tracker.match_lost()
    for order in blotter.open_orders():
        if tracker.reports_heard[order.key]:
            if order.status is Status.WORKING and order.key not in tracker.doubts:
                give_up_on_changes(tracker, order, sent_before=began)
        elif order.status.is_working and order.stamp < began:
            _mark_missing(tracker, order)


def dismiss(tracker: Tracker, order: Order) -> None:
    """The user has checked with the broker, and wants to hear no more of it."""
    if order.state is not Status.UNKNOWN:
        raise InputError(_("Only an unknown order can be dismissed"))
    if order.status is Status.UNKNOWN:
        order.status = Status.DISMISSED
    for request in order.requests:
        if request.outcome is Outcome.UNKNOWN and request.operation is not Operation.NEW:
            request.outcome, request.reason = Outcome.NO_EFFECT, _("Dismissed by the user")
    tracker.blotter.note(order, _("Dismissed by the user"))


def target_of(order: Order) -> Target:
    return Target(order.order_id, order.handle, order.terms)


async def ask_status(tracker: Tracker, venue: Venue, order: Order, publish: Callable[[], None]) -> str:
    """Ask the broker about one order. Returns why there is no answer, or nothing."""
    tracker.doubts.pop(order.key, None)
    before = (tracker.reports_heard[order.key], len(order.requests), len(order.history))
    answer = await venue.status(target_of(order))
    if not isinstance(answer, Acknowledged):
        return answer.reason
    if answer.report.status is None or answer.report.order_id not in (None, order.order_id or answer.report.order_id):
        return _("the answer does not give this order's status")
    if before == (tracker.reports_heard[order.key], len(order.requests), len(order.history)):
        take_status(tracker, order, answer.report)
    else:
        tracker.doubt(order)  # the answer may be older than what came meanwhile
    publish()
    return ""


def expire_pending(tracker: Tracker, seconds: float) -> None:
    """An acknowledged change that the exchange never confirms is unknown, like one that was never acknowledged."""
    for order in tracker.blotter.open_orders():
        for request in order.requests:
            if request.outcome is Outcome.PENDING and request.answered and time.time() - request.stamp > seconds:
                tracker.settle(order, request, Outcome.UNKNOWN, _("the broker took it, but has not confirmed it"))


def _mark_missing(tracker: Tracker, order: Order) -> None:
    blotter = tracker.blotter
    today, terms = blotter.clock().date(), order.terms
    last_day = terms.expire_date or (today if terms.validity.outlives_the_day else order.updated.date())
    if last_day < today:
        order.status = Status.ARCHIVED
        for request in order.requests:
            if request.outcome.is_unsettled:
                request.outcome, request.reason = Outcome.NO_EFFECT, Status.ARCHIVED.label
        blotter.note(order, _("Ended while arkusz was away. The statement shows whether more was filled"), Topic.INFO)
    else:
        order.status = Status.UNKNOWN
        blotter.note(order, _("The broker no longer lists this order"), Topic.UNKNOWN)
        tracker.doubt(order)
