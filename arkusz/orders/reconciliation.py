"""Finds the order that each report, fill and answer is about, and checks the blotter against each replay."""

from collections import Counter

from arkusz.language import _
from arkusz.model.events import CancelReject, Fill, OrderReport
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Notices, Topic
from arkusz.model.orders import Operation, OrderType, Status, Terms, Validity
from arkusz.model.records import Order, Outcome, Request
from arkusz.model.wording import headline
from arkusz.orders import inputs
from arkusz.orders.blotter import Blotter
from arkusz.orders.discrepancies import Discrepancies
from arkusz.orders.events import OrderEvent
from arkusz.orders.fill_dedup import FillDedup
from arkusz.orders.orphans import is_orphan, sure_matches
from arkusz.orders.states import has_run_out, is_refusable
from arkusz.venues.protocol import Acknowledged, Answer, NoAnswer, Reject

_CONFIRMATION_SECONDS = 10.0


class Reconciler:
    """`by_terms` is for a venue whose reports do not echo the client order ID."""

    def __init__(self, blotter: Blotter, discrepancies: Discrepancies, notices: Notices, *, by_terms: bool) -> None:
        self._blotter = blotter
        self._notices = notices
        self._by_terms = by_terms
        self._fills = FillDedup()
        self.discrepancies = discrepancies
        self._to_prove: dict[Order, None] = {}
        self._replay_began = 0.0
        self.reports_heard: Counter[str] = Counter()
        """By client order ID, since the last replay began."""

    def on_report(self, report: OrderReport) -> bool:
        """False if it is about an order that may be live, and says too little to show it."""
        order = self._blotter.orders.get(report.client_order_id or "")
        instrument = report.terms.instrument if report.terms else None
        order = order or self._find(report.order_id, report.venue_order_id, instrument)
        if order is None and report.terms:
            order = self._blotter.external(report.terms, report.time)
        if order is None:
            if report.status is not Status.REJECTED:  # one that was refused to another program is no news
                self._notices.post(Topic.WARNING, _("A report came for an order that is not known here"))
            return report.status is not None and not report.status.is_open
        self.reports_heard[order.client_order_id] += 1
        self._apply_report(order, report)
        if order.is_external:
            self._match_orphans()
        return True

    def on_status(self, order: Order, report: OrderReport) -> None:
        self._apply_report(order, inputs.StatusAnswered(report))
        self.prove_fills()
        self._fills.discard(order)

    def on_fill(self, fill: Fill) -> None:
        order = self._find(fill.order_id, None, fill.instrument)
        if order is None:
            known = {name: getattr(fill, name) for name in ("account", "instrument", "side", "quantity")}
            order = self._blotter.external(Terms(**known, type=OrderType.OTHER, validity=Validity.OTHER), fill.time)
        self.reports_heard[order.client_order_id] += 1
        if self._blotter.replay_began is not None and self._fills.is_replayed(order, fill):
            return
        if self._fills.is_known(order, fill):
            self._fills.set_aside(fill)
            self._to_prove[order] = None
        else:
            self._blotter.apply(order, fill)

    def prove_fills(self) -> None:
        """At the end of a batch, and of a replay, since the fill that a total calls for may be right behind it."""
        if self._to_prove and self._blotter.replay_began is None:
            orders, self._to_prove = self._to_prove, {}
            for order in map(self._blotter.current, orders):
                for fill in self._fills.proven_real(order):
                    self._blotter.apply(order, fill)
                if self._fills.holds_any(order) and order.state.is_open:
                    self.discrepancies.add(order)

    def on_cancel_reject(self, reject: CancelReject) -> None:
        blotter, stamp = self._blotter, self._blotter.stamp()
        named = blotter.find(reject.order_id, reject.venue_order_id)
        if reject.order_id or reject.venue_order_id:
            requests = [(named, request) for request in named.changes] if named else []
        else:
            requests = [(order, request) for order in blotter for request in order.requests]
        suspects = [
            (order, request)
            for order, request in requests
            if reject.operation in (None, request.operation) and is_refusable(request, stamp)
        ]
        if len(suspects) == 1 and suspects[0][1].operation is not Operation.NEW:
            blotter.apply(suspects[0][0], inputs.ChangeRejected(suspects[0][1], reject.reason))
            return
        text = _("The broker refused a request ({reason})").format(reason=reject.reason)
        self._notices.post(Topic.REJECT, text)
        for order, request in suspects:
            if request.provisional:  # the refusal may be its own, so its confirmation no longer stands
                blotter.apply(order, inputs.Unanswered(request, text))
        for order in filter(None, (named, *(order for order, _request in suspects))):
            self.discrepancies.add(order, contradiction=True)

    def on_answer(self, order: Order, request: Request, answer: Answer) -> None:
        self.discrepancies.start_over(order)
        if request.operation is Operation.NEW:
            self._blotter.apply(order, inputs.Answered(request, self._identify(order, answer)))
            self._match_orphans()
        else:
            self._blotter.apply(order, inputs.Answered(request, answer))

    def start_replay(self) -> None:
        self._blotter.replay_began = self._replay_began = self._blotter.stamp()
        self.reports_heard.clear()
        self._fills, self._to_prove = FillDedup(), {}

    def pause_replay(self) -> None:
        """Act on the orders that have been listed."""
        blotter = self._blotter
        self._match_orphans(replay_ended=True)
        for order in blotter.open_orders():
            listed = self.reports_heard[order.client_order_id]
            if listed and order.status is Status.WORKING and not self.discrepancies.is_contradicted(order):
                blotter.apply(order, inputs.ReplayChecked(listed=True))
        self.archive_run_out(self._unlisted())
        blotter.replay_began = None

    def end_replay(self) -> None:
        """Act on those that have not, and ask about what is still in doubt."""
        for order in self._unlisted():
            self._blotter.apply(order, inputs.ReplayChecked(listed=False))
        for order in self._blotter.open_orders():
            if order.status is Status.UNKNOWN and not order.has_number:
                message = _("{order}: the broker lists no order that is surely this one").format(
                    order=headline(order.terms)
                )
                self._notices.post(Topic.UNKNOWN, message, order.client_order_id)
            elif order.change and order.change.outcome is Outcome.UNKNOWN:  # it was listed after the pause
                self.discrepancies.add(order)

    def archive_run_out(self, unlisted: list[Order]) -> None:
        for order in unlisted:
            if order.status.is_working and has_run_out(order, self._blotter.clock()):
                self._blotter.apply(order, inputs.ReplayChecked(listed=False))

    def recover(self) -> None:
        """A request that the journal has, and whose end it has not, was in flight when the program stopped."""
        for order in list(self._blotter):
            for request in order.requests:
                if request.outcome is Outcome.PENDING:
                    self._blotter.apply(order, inputs.Unanswered(request, _("arkusz stopped before the answer came")))

    def expire_changes(self) -> None:
        """An acknowledged change that the exchange never confirms is unknown, like one that was never acknowledged."""
        overdue = self._blotter.stamp() - _CONFIRMATION_SECONDS
        for order in self._blotter.open_orders():
            for request in order.changes:
                if request.outcome is Outcome.PENDING and request.answered and request.stamp < overdue:
                    self.discrepancies.start_over(order)
                    reason = _("the broker took it, but has not confirmed it")
                    self._blotter.apply(order, inputs.Unanswered(request, reason))

    def merge(self, ours: Order, found: Order) -> None:
        self._blotter.drop(found)
        self._blotter.apply(ours, inputs.Merged(found))
        self.reports_heard[ours.client_order_id] += self.reports_heard.pop(found.client_order_id, 0)
        if found in self.discrepancies:
            self.discrepancies.add(ours, contradiction=self.discrepancies.is_contradicted(found))

    def _unlisted(self) -> list[Order]:
        earlier = (order for order in self._blotter.open_orders() if order.stamp < self._replay_began)
        return [order for order in earlier if order.status.is_working and not self.reports_heard[order.client_order_id]]

    def _find(self, order_id: str | None, venue_order_id: str | None, instrument: Instrument | None) -> Order | None:
        order = self._blotter.find(order_id, venue_order_id)
        return self._blotter.recall(order_id, instrument) if order is None and order_id and instrument else order

    def _apply_report(self, order: Order, report: OrderReport | inputs.StatusAnswered) -> None:
        self._blotter.apply(order, report)
        if self._fills.holds_any(order):
            self._to_prove[order] = None

    def _identify(self, order: Order, answer: Answer) -> Answer:
        """The answer to a new order says which of the broker's it is. Reports may have come first."""
        report = answer.report if isinstance(answer, Acknowledged) else None
        if report and not (report.order_id or report.venue_order_id):
            return NoAnswer(": ".join(filter(None, (_("the acknowledgement has no order number"), report.text))))
        found = report and self._blotter.find(report.order_id, report.venue_order_id)
        refused_too = isinstance(answer, Reject) and order.status is Status.REJECTED
        if isinstance(answer, NoAnswer) or found is order or refused_too:
            return answer
        if order.has_number:  # it had been matched, by its terms, with somebody else's
            self._split(order)
        if report and found:
            if not found.is_external:  # another unanswered request had been taken for this one
                mistaken, found = found, self._split(found)
                self._blotter.apply(mistaken, inputs.Unanswered(mistaken.requests[0], ""))
            only_fills_seen = found.venue_order_id is None and found.reported_at is None
            self.merge(order, found)
            if only_fills_seen:
                self._apply_report(order, report)
        names_another = isinstance(answer, Reject) and self._blotter.find(answer.order_id)
        return Reject(answer.reason) if isinstance(answer, Reject) and names_another else answer

    def _split(self, ours: Order) -> Order:
        other = self._blotter.external(ours.requests[0].asked)
        self._blotter.apply(ours, inputs.Split(other))
        self._blotter.announce(OrderEvent(other))
        return other

    def _match_orphans(self, *, replay_ended: bool = False) -> None:
        """A replay may yet bring a second order that fits, so nothing is matched during one."""
        if self._by_terms and (replay_ended or self._blotter.replay_began is None):
            orphans = [order for order in self._blotter.open_orders() if is_orphan(order)]
            for ours, found in sure_matches(orphans, list(self._blotter)) if orphans else ():
                self.merge(ours, found)
