"""Applies the broker's reports, fills and refusals to the blotter."""

import time
from collections import Counter
from collections.abc import Callable

from msgspec.structs import replace

from arkusz.language import _
from arkusz.model.events import CancelReject, Fill, OrderReport
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Topic
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import Operation, OrderType, Status, Terms, Validity
from arkusz.model.records import Order, Outcome, Request
from arkusz.model.wording import differences
from arkusz.orders.blotter import Blotter
from arkusz.orders.discrepancies import Discrepancies
from arkusz.orders.fill_dedup import FillDedup
from arkusz.orders.orphans import is_lost, sure_matches
from arkusz.orders.states import IN_BETWEEN, is_out_of_date, lacks_type, reported_status, same_terms

_OUTCOME_TOPICS = {Outcome.CONFIRMED: Topic.ORDER, Outcome.UNKNOWN: Topic.UNKNOWN, Outcome.NO_EFFECT: Topic.WARNING}
_REFUSABLE_SECONDS = 60


class Tracker:
    def __init__(self, blotter: Blotter, complete: Callable[[Instrument], Instrument], *, by_terms: bool) -> None:
        self.blotter = blotter
        self._by_terms = by_terms
        self._complete = complete
        self.doubts = Discrepancies()
        self.reports_heard: Counter[str] = Counter()
        """For each order's key, since the replay began."""
        self.replay_began: float | None = None
        self._repeats = FillDedup()

    def start_replay(self) -> None:
        self.replay_began = time.time()
        self.reports_heard.clear()
        self._repeats = FillDedup()

    def doubt(self, order: Order, *, grave: bool = False) -> None:
        self.doubts.add(order.client_order_id, grave=grave)

    def on_report(self, report: OrderReport) -> None:
        order = self.blotter.orders.get(report.client_order_id or "") or self._find(report)
        if order is None:
            if report.terms is None:
                if report.status is not Status.REJECTED:  # one that was refused to another program is no news
                    self.blotter.tell(Topic.WARNING, _("A report came for an order that is not known here"))
                return
            order = self._adopt(report.terms, report)
        self.reports_heard[order.client_order_id] += 1
        change = next((each for each in reversed(order.requests[not order.is_external :]) if _is_refusable(each)), None)
        if report.status is Status.REJECTED and change and self.replay_began is None:
            self._refuse(order, change, report.text)  # more likely the change than the order; the broker is asked
        elif is_out_of_date(order, report, replayed=self.replay_began is not None):
            self._count(order, report)
            if report.venue_order_id not in order.former_venue_order_ids:
                self._take_handle(order, report)  # a replace may give the order a new one, and end the old
            self.doubt(order, grave=True)
        else:
            if not (change and change.outcome is Outcome.UNKNOWN):  # a fill's report says nothing of that
                self.doubts.remove(order.client_order_id)
            self.apply(order, report)
        if order.is_external and self.replay_began is None:
            self.match_lost()

    def on_fill(self, fill: Fill) -> None:
        fill = replace(fill, instrument=self._complete(fill.instrument))
        order = self.blotter.find(fill.order_id) or self.blotter.recall(fill.order_id, fill.instrument)
        if order is None:
            terms = Terms(
                account=fill.account,
                instrument=fill.instrument,
                side=fill.side,
                quantity=fill.quantity,
                type=OrderType.OTHER,
                validity=Validity.OTHER,
            )
            order = self._adopt(terms, OrderReport(order_id=fill.order_id, time=fill.time))
        self.reports_heard[order.client_order_id] += 1
        if not self._repeats.is_repeat(order, fill):
            self._add_fill(order, fill)
        elif self.replay_began is None:
            self._repeats.set_aside(fill)
            self.doubt(order)

    def _add_fill(self, order: Order, fill: Fill) -> None:
        order.fills.append(fill)
        if lacks_type(order.terms):
            order.terms = replace(order.terms, quantity=max(order.terms.quantity, order.quantity_in_fills))
        if order.quantity_in_fills > order.reported_filled:
            self.doubt(order)  # until a snapshot agrees
        else:
            order.surplus = 0
        text = _("Filled {quantity} at {price} ({filled} of {total})").format(
            quantity=format_quantity(fill.quantity),
            price=format_price(fill.price, fill.instrument.kind.least_decimals),
            filled=format_quantity(order.filled),
            total=format_quantity(order.terms.quantity),
        )
        self.note(order, text, Topic.FILL)

    def on_refusal(self, refusal: CancelReject) -> None:
        named = self.blotter.find(refusal.order_id, refusal.venue_order_id)
        anonymous = not (refusal.order_id or refusal.venue_order_id)
        suspects = [
            (order, request)
            for order in (self.blotter if anonymous else filter(None, [named]))
            for request in order.requests
            if refusal.operation in (None, request.operation)
            and _is_refusable(request)
            and (anonymous or request.operation is not Operation.NEW)
        ]
        if len(suspects) == 1 and suspects[0][1].operation is not Operation.NEW:
            self._refuse(*suspects[0], refusal.reason)
            return
        self.blotter.tell(Topic.REJECT, _("The broker refused a request ({reason})").format(reason=refusal.reason))
        for order in {named, *(order for order, _request in suspects)}:
            if order:
                self.doubt(order, grave=True)

    def apply(self, order: Order, report: OrderReport, *, provisional: bool = False) -> None:
        """Take a report as the truth."""
        before, status_before = order.terms, order.status
        status = reported_status(order, report)
        if status is not order.status or not order.order_id:
            order.order_id, order.status = report.order_id or order.order_id, status
            self.blotter.touch(order)
        self._take_handle(order, report)
        self._count(order, report)
        self._take_terms(order, report)
        for fill in self._repeats.proven_real(order):
            self._add_fill(order, fill)
        order.reported_at = max(filter(None, (order.reported_at, report.time)), default=None)
        told = self._settle_requests(order, report, provisional=provisional)
        if (
            order.terms is not before
            and not (told or lacks_type(before))
            and (changes := differences(before, order.terms))
        ):
            self.note(order, _("Changed at the broker: {changes}").format(changes=", ".join(changes)), Topic.INFO)
        if status is not status_before and (not status.is_working or report.text):
            quiet = status is Status.FILLED and order.quantity_in_fills >= order.filled
            topic = {Status.REJECTED: Topic.REJECT, Status.FILLED: Topic.FILL, Status.UNKNOWN: Topic.UNKNOWN}.get(
                status
            )
            text = ": ".join(filter(None, (status.label.capitalize(), report.text)))
            self.note(order, text, None if quiet or (told and topic in (None, Topic.REJECT)) else topic or Topic.ORDER)
        if status in IN_BETWEEN or order.quantity_in_fills - order.surplus > order.reported_filled:
            self.doubt(order)

    def settle(self, order: Order, request: Request, outcome: Outcome, reason: str = "") -> None:
        request.outcome, request.reason, request.provisional = outcome, reason, False
        text = f"{request.operation.label} {outcome.label_for(request.operation)}" + (f" ({reason})" if reason else "")
        self.blotter.note(order, text, _OUTCOME_TOPICS.get(outcome, Topic.REJECT))

    def confirm(self, order: Order, request: Request, *, provisional: bool = False) -> None:
        self.settle(order, request, Outcome.CONFIRMED)
        request.provisional = provisional
        if request.operation is not Operation.CANCEL and (changes := differences(request.asked, order.terms)):
            request.reason = _("The broker's terms differ from those asked: {changes}").format(
                changes=", ".join(changes)
            )
            self.blotter.note(order, request.reason, Topic.WARNING)

    def match_lost(self) -> None:
        if self._by_terms and (lost := [order for order in self.blotter.open_orders() if is_lost(order)]):
            for ours, found in sure_matches(lost, list(self.blotter)):
                self.join(ours, found)

    def join(self, ours: Order, found: Order) -> None:
        self.blotter.merge(ours, found)
        self.reports_heard[ours.client_order_id] += self.reports_heard.pop(found.client_order_id, 0)
        if found.client_order_id in self.doubts:
            self.doubt(ours, grave=self.doubts.is_grave(found.client_order_id))
        if ours.status is Status.REJECTED:
            self.settle(ours, ours.requests[0], Outcome.REFUSED, ours.history[-1].text)
        else:
            self.settle(ours, ours.requests[0], Outcome.CONFIRMED)

    def note(self, order: Order, text: str, topic: Topic | None) -> None:
        """The past of an order that a replay has just brought is no news."""
        old_news = self.replay_began is not None and order.is_external and order.stamp >= self.replay_began
        self.blotter.note(order, text, None if old_news else topic)

    def _find(self, report: OrderReport) -> Order | None:
        order = self.blotter.find(report.order_id, report.venue_order_id)
        if order is None and report.order_id and report.terms:
            return self.blotter.recall(report.order_id, self._complete(report.terms.instrument))
        return order

    def _adopt(self, terms: Terms, report: OrderReport) -> Order:
        order = self.blotter.create(
            replace(terms, instrument=self._complete(terms.instrument)), Status.WORKING, report.time
        )
        order.order_id, order.venue_order_id = report.order_id, report.venue_order_id
        self.blotter.note(order, _("Placed elsewhere"))
        return order

    def _count(self, order: Order, report: OrderReport) -> None:
        """What has been filled never shrinks, so even an old report's total is a floor."""
        filled = report.filled
        if filled is None and report.status is Status.FILLED:
            filled = (report.terms or order.terms).quantity
        if filled is not None and filled > order.reported_filled:
            order.reported_filled = filled
            order.surplus = min(order.surplus, max(order.quantity_in_fills - filled, 0))
            self.blotter.touch(order)

    def _take_handle(self, order: Order, report: OrderReport) -> None:
        if report.venue_order_id and report.venue_order_id != order.venue_order_id:
            order.former_venue_order_ids = [
                each
                for each in (*order.former_venue_order_ids, order.venue_order_id)
                if each and each != report.venue_order_id
            ]
            order.venue_order_id = report.venue_order_id
            self.blotter.touch(order)

    def _take_terms(self, order: Order, report: OrderReport) -> None:
        terms = report.terms
        if terms is None or same_terms(terms, order.terms):
            return
        if not lacks_type(order.terms):
            if lacks_type(terms) or report.status in IN_BETWEEN:
                return
            order.superseded.append(order.terms)
        order.terms = replace(terms, account=order.terms.account or terms.account, instrument=order.terms.instrument)
        self.blotter.touch(order)

    def _settle_requests(self, order: Order, report: OrderReport, *, provisional: bool) -> bool:
        """Settle what the order's new state answers. True if the user has been told of something."""
        told = False
        for request in order.requests:
            carried_out = _is_carried_out(request, order)
            if request.provisional and carried_out and not provisional:
                request.provisional = False
            elif carried_out and (request.outcome.is_unsettled or _took_effect_late(request, order)):
                self.confirm(order, request, provisional=provisional)
                told = True
            elif request.operation is Operation.NEW and not carried_out and request.outcome is not Outcome.REFUSED:
                self.settle(order, request, Outcome.REFUSED, report.text)  # by the exchange, after the broker's yes
                told = True
            elif request.outcome.is_unsettled and not order.status.is_open:
                self.settle(order, request, Outcome.NO_EFFECT, order.status.label)
        return told

    def _refuse(self, order: Order, request: Request, reason: str) -> None:
        if request.provisional and request.before:  # the broker had said yes, and the exchange then said no
            order.terms = request.before
        if order.status in IN_BETWEEN or (request.provisional and order.status is Status.CANCELLED):
            order.status = Status.WORKING
        self.settle(order, request, Outcome.REFUSED, reason)
        self.doubt(order)


def _is_refusable(request: Request) -> bool:
    return request.outcome.is_unsettled or (request.provisional and time.time() - request.stamp < _REFUSABLE_SECONDS)


def _is_carried_out(request: Request, order: Order) -> bool:
    if request.operation is Operation.NEW:
        return order.status is not Status.REJECTED
    if request.operation is Operation.CANCEL:
        return order.status is Status.CANCELLED
    # Any change to a term that was asked to change: the broker may have understood it differently.
    asked, before = request.asked, request.before or request.asked
    wanted = [name for name in Terms.__struct_fields__ if getattr(asked, name) != getattr(before, name)]
    return any(getattr(order.terms, name) != getattr(before, name) for name in wanted)


def _took_effect_late(request: Request, order: Order) -> bool:
    return (
        request.outcome is Outcome.NO_EFFECT
        and request is order.requests[-1]
        and same_terms(request.asked, order.terms)
    )
