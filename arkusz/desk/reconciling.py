"""Bringing the blotter into line with the broker: after a start, and after a replay."""

import time

from arkusz.desk.answers import give_up_on_changes
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.notices import Topic
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Order, Outcome
from arkusz.model.wording import headline
from arkusz.orders.reconciliation import Tracker
from arkusz.venues.protocol import OrderRef

_CONFIRMATION_SECONDS = 10.0


def recover(tracker: Tracker) -> None:
    """A request that the journal has, and whose end it has not, was in flight when the program stopped."""
    for order in list(tracker.blotter):
        for request in order.requests:
            request.answered = True  # or it would hold its place in the rate limit for ever
            if request.outcome is Outcome.PENDING:
                if request.operation is Operation.NEW:
                    order.status = Status.UNKNOWN
                tracker.settle(order, request, Outcome.UNKNOWN, _("arkusz stopped before the answer came"))


def end_replay(tracker: Tracker) -> None:
    began, blotter = tracker.replay_began or 0.0, tracker.blotter
    tracker.replay_began = None
    tracker.match_lost()
    for order in blotter.open_orders():
        if tracker.reports_heard[order.client_order_id]:
            if order.status is Status.WORKING and not tracker.doubts.is_grave(order.client_order_id):
                give_up_on_changes(tracker, order, sent_before=began)
        elif order.status.is_working and order.stamp < began:
            _mark_missing(tracker, order)
        elif order.status is Status.UNKNOWN and not order.has_number:
            message = _("{order}: the broker's list has no sure match").format(order=headline(order.terms))
            blotter.tell(Topic.UNKNOWN, message, order.client_order_id)


def dismiss(tracker: Tracker, order: Order) -> None:
    """The user has checked with the broker, and wants to hear no more of it."""
    if order.state is not Status.UNKNOWN:
        raise InputError(_("Only an unknown order can be dismissed"))
    if order.status is Status.UNKNOWN:
        order.status = Status.DISMISSED
    for request in order.requests:
        if request.outcome is Outcome.UNKNOWN and request.operation is not Operation.NEW:
            request.outcome, request.reason = Outcome.NO_EFFECT, _("Dismissed by the user")
    tracker.blotter.note(order, _("Dismissed by the user"), Topic.INFO)


def target_of(order: Order) -> OrderRef:
    return OrderRef(order.order_id, order.venue_order_id, order.terms)


def expire_pending(tracker: Tracker) -> None:
    """An acknowledged change that the exchange never confirms is unknown, like one that was never acknowledged."""
    for order in tracker.blotter.open_orders():
        for request in order.requests:
            if (
                request.outcome is Outcome.PENDING
                and request.answered
                and time.time() - request.stamp > _CONFIRMATION_SECONDS
            ):
                tracker.settle(order, request, Outcome.UNKNOWN, _("the broker took it, but has not confirmed it"))
                tracker.doubts.start_over(order.client_order_id)
                tracker.doubt(order)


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
