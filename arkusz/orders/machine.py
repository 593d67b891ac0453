"""The order state machine: the only code that changes an order. It does no I/O and reads no clock."""

from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.events import Fill, OrderReport
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Topic
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Note, Order, Outcome, Request
from arkusz.model.wording import describe, differences
from arkusz.orders import events, inputs, states
from arkusz.orders.events import OrderEvent
from arkusz.orders.fill_dedup import without_repeats
from arkusz.orders.states import IN_BETWEEN, lacks_type, same_terms
from arkusz.venues.protocol import Acknowledged, Answer, NoAnswer, NotSent, Reject

_FAILURES = {Reject: Outcome.REFUSED, NotSent: Outcome.NOT_SENT, NoAnswer: Outcome.UNKNOWN}
_CONFIRMATIONS = {Operation.NEW: events.Accepted, Operation.MODIFY: events.Replaced, Operation.CANCEL: events.Cancelled}
_OUTCOME_EVENTS = {
    Outcome.REFUSED: (events.Rejected, Topic.REJECT),
    Outcome.NOT_SENT: (events.Rejected, Topic.REJECT),
    Outcome.UNKNOWN: (events.TimedOut, Topic.UNKNOWN),
    Outcome.NO_EFFECT: (OrderEvent, Topic.WARNING),
}
_STATUS_EVENTS = {
    Status.FILLED: (OrderEvent, Topic.FILL),
    Status.CANCELLED: (events.Cancelled, Topic.ORDER),
    Status.EXPIRED: (events.Expired, Topic.ORDER),
    Status.ARCHIVED: (events.Expired, Topic.ORDER),
    Status.REJECTED: (events.Rejected, Topic.REJECT),
    Status.UNKNOWN: (events.TimedOut, Topic.UNKNOWN),
}
# What the broker has said of an order, as against what was asked of it here.
_REPORTED_FIELDS = (
    *("order_id", "venue_order_id", "former_venue_order_ids", "terms", "superseded", "status"),
    *("reported_filled", "reported_at", "filled_at", "surplus", "fills"),
)


def apply(order: Order, happened: inputs.Input, now: inputs.Moment) -> list[OrderEvent]:
    """Change the order, and say what happened to it. A report that brings nothing new leaves it as it was."""
    step = _Transition(order, now)
    step.take(happened)
    return step.events


def _is_no_sign_of_life(happened: inputs.Input) -> bool:
    """A request of ours that the broker has not taken. It must not make yesterday's order look like today's."""
    if isinstance(happened, inputs.Answered):
        return not isinstance(happened.answer, Acknowledged)
    return isinstance(happened, inputs.Sent | inputs.Unanswered | inputs.ChangeRejected)


class _Transition:
    def __init__(self, order: Order, now: inputs.Moment) -> None:
        self.order = order
        self.now = now
        self.events: list[OrderEvent] = []
        self._filled_told = order.filled
        self._keeps_its_day = False
        # The past of an order that a replay has just brought is no news.
        self._is_old_news = now.replay_began is not None and order.stamp >= now.replay_began and not order.requests

    def take(self, happened: inputs.Input) -> None:
        order = self.order
        if _is_no_sign_of_life(happened) and order.status.is_working:
            self._keeps_its_day = states.has_run_out(order, self.now.time)
        match happened:
            case OrderReport():
                self._on_report(happened)
            case Fill():
                self._on_fill(happened)
            case Instrument():
                order.terms = replace(order.terms, instrument=happened)
                self._flag(OrderEvent)
            case inputs.Sent(request):
                self._on_sent(request)
            case inputs.Withdrawn():
                del order.requests[-1], order.history[-1]
            case inputs.Answered(request, answer):
                self._on_answer(request, answer)
            case inputs.Unanswered(request, reason):
                request.answered = True
                self._fail(request, Outcome.UNKNOWN, reason)
            case inputs.ChangeRejected(request, reason):
                self._on_change_rejected(request, reason)
            case inputs.StatusAnswered(report):
                self._on_status(report)
            case inputs.ReplayChecked(listed=True):
                self._give_up_on_changes(sent_before=self.now.replay_began or 0)
            case inputs.ReplayChecked(listed=False):
                self._on_unlisted()
            case inputs.Unverified():
                order.status = Status.UNKNOWN
                self._emit(events.TimedOut, _("The broker's reports on it disagree"), Topic.UNKNOWN)
            case inputs.Dismissed():
                self._on_dismissed()
            case inputs.ClockSetBack(seconds):
                order.stamp -= seconds
                for request in order.requests:
                    request.stamp -= seconds
                self._flag(OrderEvent)
            case inputs.Merged(found):
                self._on_merged(found)
            case inputs.Split(other):
                self._on_split(other)
        if order.filled != self._filled_told:
            self._emit_filled(None)

    # Our own requests

    def _on_sent(self, request: Request) -> None:
        self.order.requests.append(request)
        what = ", ".join(differences(request.before, request.asked)) if request.before else describe(request.asked)
        sent = f"{request.operation.label} {Outcome.PENDING.label_for(request.operation)}"
        kind = events.Submitted if request.operation is Operation.NEW else OrderEvent
        self._emit(kind, f"{sent}: {what}" if what else sent)

    def _on_answer(self, request: Request, answer: Answer) -> None:
        order = self.order
        request.answered, request.stamp = True, self.now.stamp
        self._emit(OrderEvent)
        if request.outcome is not Outcome.PENDING:
            return  # a report overtook the answer, and is the later word
        if not isinstance(answer, Acknowledged):
            if request.operation is Operation.NEW and isinstance(answer, Reject):
                order.order_id = answer.order_id  # so that a later report on it is not taken for another order's
            self._fail(request, _FAILURES[type(answer)], answer.reason)
        elif request.operation is Operation.NEW:
            self._believe(answer.report, provisional=True)
        else:
            self._on_change_acknowledged(request, answer.report)

    def _on_change_acknowledged(self, request: Request, report: OrderReport) -> None:
        order = self.order
        if report.status not in IN_BETWEEN:
            if not states.is_out_of_date(order, report):
                self._believe(report, provisional=True)
        elif not order.status.is_open:  # the broker took the change, so the order was live after all
            order.status = Status.WORKING
        if request.outcome is Outcome.PENDING and order.status.is_open:
            self._flag(events.Discrepancy)
        elif request.outcome is Outcome.PENDING:
            self._settle(request, Outcome.NO_EFFECT, order.status.label)

    def _on_change_rejected(self, request: Request, reason: str) -> None:
        order = self.order
        if request.provisional and request.before:  # the broker had said yes, and the exchange then said no
            order.terms = request.before
        if order.status in IN_BETWEEN or (request.provisional and order.status is Status.CANCELLED):
            order.status = Status.WORKING
        self._fail(request, Outcome.REFUSED, reason)

    def _fail(self, request: Request, outcome: Outcome, reason: str) -> None:
        if not self.order.has_number or (request.operation is Operation.NEW and outcome is Outcome.REFUSED):
            self.order.status = states.AFTER_FAILURE[outcome]
        elif outcome is not Outcome.NOT_SENT:
            self._flag(events.Discrepancy)  # a refusal often means that the order is not as it was thought to be
        self._settle(request, outcome, reason)

    def _give_up_on_changes(self, sent_before: float) -> None:
        """The broker has shown the order as it was. If a change does arrive later, its report says so."""
        for request in self.order.changes:
            if request.outcome is Outcome.UNKNOWN and request.stamp <= sent_before:
                self._settle(request, Outcome.NO_EFFECT, _("the broker shows the order unchanged"))

    def _settle_requests(self, report: OrderReport, *, provisional: bool) -> bool:
        """Settle what the order's new state answers. True if one was confirmed or refused."""
        order, told = self.order, False
        for request in order.requests:
            carried_out = states.is_carried_out(request, order)
            if request.provisional and carried_out and not provisional:
                request.provisional = False
            elif carried_out and (request.outcome.is_unsettled or states.took_effect_late(request, order)):
                self._confirm(request, provisional=provisional)
                told = True
            elif request.operation is Operation.NEW and not carried_out and request.outcome is not Outcome.REFUSED:
                self._settle(request, Outcome.REFUSED, report.text)  # by the exchange, after the broker's yes
                told = True
            elif request.outcome.is_unsettled and not order.status.is_open:
                self._settle(request, Outcome.NO_EFFECT, order.status.label)
        return told

    def _confirm(self, request: Request, *, provisional: bool) -> None:
        self._settle(request, Outcome.CONFIRMED)
        request.provisional = provisional
        changes = ", ".join(differences(request.asked, self.order.terms))
        if changes and request.operation is not Operation.CANCEL:
            request.reason = _("The broker's terms differ from those asked: {changes}").format(changes=changes)
            self._emit(OrderEvent, request.reason, Topic.WARNING)

    def _settle(self, request: Request, outcome: Outcome, reason: str = "") -> None:
        request.outcome, request.reason, request.provisional = outcome, reason, False
        kind, topic = _OUTCOME_EVENTS.get(outcome) or (_CONFIRMATIONS[request.operation], Topic.ORDER)
        text = f"{request.operation.label} {outcome.label_for(request.operation)}"
        self._emit(kind, f"{text} ({reason})" if reason else text, topic)

    # The broker's reports

    def _on_report(self, report: OrderReport) -> None:
        order, replayed = self.order, self.now.replay_began is not None
        change = next((each for each in reversed(order.changes) if states.is_refusable(each, self.now.stamp)), None)
        if report.status is Status.REJECTED and change and not replayed:
            self._on_change_rejected(change, report.text)  # more likely the change than the order
        elif states.is_out_of_date(order, report, replayed=replayed):
            self._take_filled(report)
            if not (report.venue_order_id in order.former_venue_order_ids or states.is_older(order, report)):
                self._take_venue_order_id(report)  # a replace may give the order a new one, and end the old
            self._flag(events.SeenWorking if report.status and report.status.is_working else events.Contradiction)
        else:
            if not (change and change.outcome is Outcome.UNKNOWN):  # a fill's report says nothing of that
                self._flag(events.Verified)
            self._believe(report)

    def _on_status(self, report: OrderReport) -> None:
        order = self.order
        self._flag(events.Verified)
        report = states.with_earlier_fills(order, report)
        self._believe(report)
        if report.filled is not None and (kept := without_repeats(order.fills, report.filled)):
            order.fills, order.surplus = kept, 0
            self._emit_filled(None, _("A fill that the broker had reported twice now counts once"))
        if report.filled is not None and (surplus := order.quantity_in_fills - report.filled) > order.surplus:
            order.surplus = surplus
            message = _("The broker counts {total} filled, which is less than the fills that it reported")
            self._emit(events.Verified, message.format(total=format_quantity(report.filled)), Topic.WARNING)
        if report.status is Status.WORKING:
            for request in order.changes:
                if request.provisional:  # it was acknowledged as done, and has not been
                    request.outcome = Outcome.UNKNOWN
            self._give_up_on_changes(sent_before=self.now.stamp)

    def _on_fill(self, fill: Fill) -> None:
        order = self.order
        order.order_id = fill.order_id
        order.fills.append(replace(fill, received=self.now.stamp))
        if lacks_type(order.terms):
            order.terms = replace(order.terms, quantity=max(order.terms.quantity, order.quantity_in_fills))
        elif not order.change:
            order.fills = without_repeats(order.fills, order.terms.quantity) or order.fills
        if order.quantity_in_fills > order.reported_filled:
            self._flag(events.Discrepancy)  # until a snapshot agrees
        else:
            order.surplus = 0
        of_total = _("Filled {quantity} at {price} ({filled} of {total})")
        text = (_("Filled {quantity} at {price}") if lacks_type(order.terms) else of_total).format(
            quantity=format_quantity(fill.quantity),
            price=format_price(fill.price, fill.instrument.kind.least_decimals),
            filled=format_quantity(order.filled),
            total=format_quantity(order.terms.quantity),
        )
        self._emit_filled(fill, text)

    def _believe(self, report: OrderReport, *, provisional: bool = False) -> None:
        order = self.order
        terms_before, status_before = order.terms, order.status
        order.status = status = states.reported_status(order, report)
        if status is not status_before or (report.order_id and not order.order_id):
            order.order_id = report.order_id or order.order_id
            self._emit(OrderEvent)
        self._take_venue_order_id(report)
        self._take_filled(report)
        self._take_terms(report)
        order.reported_at = max(filter(None, (order.reported_at, report.time)), default=None)
        told = self._settle_requests(report, provisional=provisional)
        changes = ", ".join(differences(terms_before, order.terms)) if order.terms is not terms_before else ""
        if changes and not (told or lacks_type(terms_before)):
            self._emit(events.Replaced, _("Changed at the broker: {changes}").format(changes=changes), Topic.INFO)
        revived = status_before is Status.ARCHIVED and status.is_working
        if status is not status_before and (report.text or revived or not status.is_working):
            self._emit_status(report.text)
        if revived or status in IN_BETWEEN or order.quantity_in_fills - order.surplus > order.reported_filled:
            self._flag(events.Discrepancy)

    def _take_filled(self, report: OrderReport) -> None:
        """What has been filled never shrinks, so even an old report's total is a floor."""
        order, filled = self.order, report.filled
        if filled is None and report.status is Status.FILLED:
            filled = (report.terms or order.terms).quantity
        if filled is not None and filled > order.reported_filled:
            order.reported_filled, order.filled_at = filled, max(self.now.time, report.time or self.now.time)
            order.surplus = min(order.surplus, max(order.quantity_in_fills - filled, 0))
            self._emit(OrderEvent)

    def _take_venue_order_id(self, report: OrderReport) -> None:
        order, new = self.order, report.venue_order_id
        if new and new != order.venue_order_id:
            known = (*order.former_venue_order_ids, order.venue_order_id)
            order.venue_order_id, order.former_venue_order_ids = new, [each for each in known if each and each != new]
            self._emit(OrderEvent)

    def _take_terms(self, report: OrderReport) -> None:
        order, terms = self.order, report.terms
        if terms is None or same_terms(terms, order.terms):
            return
        if not lacks_type(order.terms):
            if lacks_type(terms) or report.status in IN_BETWEEN:
                return
            order.superseded.append(order.terms)
        known = order.terms
        order.terms = replace(
            terms, account=known.account or terms.account, instrument=known.instrument, session_date=known.session_date
        )
        self._emit(OrderEvent)

    # Reconciliation

    def _on_unlisted(self) -> None:
        order = self.order
        if states.has_run_out(order, self.now.time):
            self._end_unseen(Status.ARCHIVED, Status.ARCHIVED.label)
            text = _("Its validity has run out. The statement shows whether more was filled")
            self._emit(events.Expired, text, Topic.INFO)
        else:
            order.status = Status.UNKNOWN
            self._emit(events.TimedOut, _("The broker no longer lists this order"), Topic.UNKNOWN)
            self._flag(events.Discrepancy)

    def _on_dismissed(self) -> None:
        order, text = self.order, _("Dismissed by the user")
        if order.state is not Status.UNKNOWN:
            raise InputError(_("Only an unknown order can be dismissed"))
        self._end_unseen(Status.DISMISSED if order.status is Status.UNKNOWN else order.status, text)
        self._emit(OrderEvent, text, Topic.INFO)

    def _end_unseen(self, status: Status, reason: str) -> None:
        self.order.status = status
        for request in self.order.changes:
            if request.outcome is Outcome.UNKNOWN or (request.outcome.is_unsettled and status is Status.ARCHIVED):
                request.outcome, request.reason = Outcome.NO_EFFECT, reason

    def _on_merged(self, found: Order) -> None:
        order, asked = self.order, self.order.terms
        for name in _REPORTED_FIELDS:
            setattr(order, name, getattr(found, name))
        only_fills_seen = lacks_type(found.terms)
        order.terms = asked if only_fills_seen else replace(found.terms, session_date=asked.session_date)
        order.requests += found.requests
        order.history += found.history[1:]  # all but the note that it was placed elsewhere
        self._filled_told += found.filled
        if order.status is Status.REJECTED:
            self._settle(order.requests[0], Outcome.REFUSED, order.history[-1].text)
        else:
            self._settle(order.requests[0], Outcome.CONFIRMED)

    def _on_split(self, other: Order) -> None:
        order = self.order
        for name in _REPORTED_FIELDS:
            blank = getattr(other, name)
            setattr(other, name, getattr(order, name))
            setattr(order, name, blank)
        order.requests, other.requests = order.requests[:1], order.requests[1:]
        order.status, order.requests[0].outcome, self._filled_told = Status.SENDING, Outcome.PENDING, 0
        self._emit(OrderEvent, _("Order {number} is another one with the same terms").format(number=other.number))

    # Events

    def _emit_status(self, words: str) -> None:
        order = self.order
        kind, topic = _STATUS_EVENTS.get(order.status, (OrderEvent, Topic.ORDER))
        text = ": ".join(filter(None, (order.status.label.capitalize(), words)))
        told_by_fills = order.status is Status.FILLED and order.quantity_in_fills >= order.filled
        if told_by_fills or (kind is not OrderEvent and any(type(event) is kind for event in self.events)):
            self._emit(OrderEvent, text)
        else:
            self._emit(kind, text, topic)

    def _emit_filled(self, fill: Fill | None, text: str = "") -> None:
        quantity, self._filled_told = self.order.filled - self._filled_told, self.order.filled
        self._record(events.Filled(self.order, text, Topic.FILL if fill else None, quantity=quantity, fill=fill))

    def _emit(self, kind: type[OrderEvent], text: str = "", topic: Topic | None = None) -> None:
        self._record(kind(self.order, text, topic))

    def _record(self, event: OrderEvent) -> None:
        if not self._keeps_its_day:
            self.order.updated = max(self.order.updated, self.now.time)
        if event.text:
            self.order.history.append(Note(self.now.time, event.text))
        self.events.append(replace(event, topic=None) if self._is_old_news else event)

    def _flag(self, kind: type[OrderEvent]) -> None:
        """An event that does not count as something that happened at the broker."""
        self.events.append(kind(self.order))
