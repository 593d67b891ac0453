"""What a synchronous answer means for the order that it is about."""

from msgspec.structs import replace

from arkusz.language import _
from arkusz.model.events import OrderReport
from arkusz.model.notices import Topic
from arkusz.model.numbers import format_quantity
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Order, Outcome, Request
from arkusz.orders.reconciliation import Tracker
from arkusz.orders.states import IN_BETWEEN, is_out_of_date
from arkusz.venues.protocol import Acknowledged, Answer, NoAnswer, NotSent, Reject

_FAILURES = {
    Reject: (Outcome.REFUSED, Status.REJECTED),
    NotSent: (Outcome.NOT_SENT, Status.NOT_SENT),
    NoAnswer: (Outcome.UNKNOWN, Status.UNKNOWN),
}


def take_answer(tracker: Tracker, order: Order, request: Request, answer: Answer) -> None:
    request.answered = True
    tracker.blotter.touch(order)
    tracker.doubts.start_over(order.client_order_id)
    if request.operation is Operation.NEW:
        _answer_to_new(tracker, order, request, answer)
    elif request.outcome is not Outcome.PENDING:
        return  # a report overtook the answer, and is the later word
    elif not isinstance(answer, Acknowledged):
        tracker.settle(order, request, _FAILURES[type(answer)][0], answer.reason)
        if not isinstance(answer, NotSent):
            tracker.doubt(order)  # a refusal often means that the order is not as it was thought to be
    else:
        report = answer.report
        if (
            not order.status.is_open and report.status in IN_BETWEEN
        ):  # the broker took it, so the order was live after all
            order.status = Status.WORKING
            tracker.blotter.touch(order)
        if report.status not in IN_BETWEEN and not is_out_of_date(order, report):
            tracker.apply(order, report, provisional=True)
        if request.outcome is Outcome.PENDING and not order.status.is_open:
            tracker.settle(order, request, Outcome.NO_EFFECT, order.status.label)
        elif request.outcome is Outcome.PENDING:
            tracker.doubt(order)


def take_status(tracker: Tracker, order: Order, report: OrderReport) -> None:
    """The answer to a direct question, which no report has overtaken. It overrules all else."""
    if (
        report.terms
        and report.status is Status.WORKING
        and report.filled is not None
        and report.filled < order.reported_filled
    ):
        # The broker's count has begun again, as it would if it took a replace's quantity for the remainder.
        total = report.terms.quantity + order.reported_filled - report.filled
        report = replace(report, terms=replace(report.terms, quantity=total), filled=order.reported_filled)
    tracker.apply(order, report)
    surplus = 0 if report.filled is None else max(order.quantity_in_fills - report.filled, 0)
    if surplus > order.surplus:
        order.surplus = surplus
        message = _("The broker counts {total} filled, which is less than the fills that it reported")
        tracker.blotter.note(order, message.format(total=format_quantity(report.filled or 0)), Topic.WARNING)
        tracker.doubts.remove(order.client_order_id)
    if report.status is Status.WORKING:
        give_up_on_changes(tracker, order)


def give_up_on_changes(tracker: Tracker, order: Order, sent_before: float = float("inf")) -> None:
    """The broker has shown the order as it was. If a change does arrive later, its report says so.

    One that it has acknowledged is left its full time, since it may be on its way to the exchange.
    """
    for request in order.requests:
        waiting = request.outcome is Outcome.UNKNOWN and request.answered and request.stamp <= sent_before
        if waiting and request.operation is not Operation.NEW:
            tracker.settle(order, request, Outcome.NO_EFFECT, _("the broker shows the order unchanged"))


def _answer_to_new(tracker: Tracker, order: Order, request: Request, answer: Answer) -> None:
    if isinstance(answer, Acknowledged) and not (answer.report.order_id or answer.report.venue_order_id):
        answer = NoAnswer(": ".join(filter(None, (_("the acknowledgement has no order number"), answer.report.text))))
    if order.has_number:  # a report came first, and was matched by its terms
        if isinstance(answer, NoAnswer) or (isinstance(answer, Reject) and order.status is Status.REJECTED):
            return
        if (
            isinstance(answer, Acknowledged)
            and tracker.blotter.find(answer.report.order_id, answer.report.venue_order_id) is order
        ):
            return
        tracker.blotter.split(order)
        request.outcome = Outcome.PENDING
    if not isinstance(answer, Acknowledged):
        outcome, order.status = _FAILURES[type(answer)]
        if isinstance(answer, Reject) and not tracker.blotter.find(answer.order_id):
            order.order_id = answer.order_id  # so that a later report on it is not taken for another order's
        tracker.settle(order, request, outcome, answer.reason)
    elif found := tracker.blotter.find(answer.report.order_id, answer.report.venue_order_id):
        _join_acknowledged(tracker, order, found, answer.report)
    else:
        tracker.apply(order, answer.report, provisional=True)
    if tracker.replay_began is None:
        tracker.match_lost()


def _join_acknowledged(tracker: Tracker, order: Order, found: Order, report: OrderReport) -> None:
    if not found.is_external:  # another unanswered request had been taken for it
        mistaken = found
        tracker.blotter.split(mistaken)
        mistaken.status = Status.UNKNOWN
        tracker.settle(mistaken, mistaken.requests[0], Outcome.UNKNOWN)
        found = tracker.blotter.find(report.order_id, report.venue_order_id) or found
    only_fills_seen = found.venue_order_id is None and found.reported_at is None
    tracker.join(order, found)
    if only_fills_seen:
        tracker.apply(order, report)
