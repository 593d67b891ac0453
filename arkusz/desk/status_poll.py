"""Asking the broker about one order."""

import asyncio
import logging
from collections.abc import Callable

from arkusz.desk.answers import take_status
from arkusz.desk.reconciling import target_of
from arkusz.desk.state import DeskState
from arkusz.language import _
from arkusz.model.notices import Topic
from arkusz.model.orders import Status
from arkusz.model.records import Order
from arkusz.orders.reconciliation import Tracker
from arkusz.venues.protocol import Acknowledged, Venue

log = logging.getLogger(__name__)

_ROUND_SECONDS = 0.25
_QUESTIONS_BEFORE_REPLAY = 3


class StatusPoll:
    def __init__(
        self, state: DeskState, tracker: Tracker, venue: Venue, publish: Callable[[], None], replay: Callable[[], None]
    ) -> None:
        self._state = state
        self._tracker = tracker
        self._venue = venue
        self._publish = publish
        self._replay = replay

    async def ask(self, order: Order) -> str:
        """Returns why there is no answer, or nothing."""
        tracker = self._tracker
        before = self._progress(order)
        answer = await self._venue.status(target_of(order))
        if not isinstance(answer, Acknowledged):
            return answer.reason
        report = answer.report
        if report.status is None or tracker.blotter.find(report.order_id, report.venue_order_id) is not order:
            return _("the answer does not give this order's status")
        if before == self._progress(order):
            tracker.doubts.remove(order.client_order_id)
            take_status(tracker, order, report)
        else:
            tracker.doubt(order)  # the answer may be older than what came meanwhile
        self._publish()
        return ""

    async def resolve_doubts(self) -> None:
        """Until cancelled."""
        state, doubts = self._state, self._tracker.doubts
        while True:
            await asyncio.sleep(_ROUND_SECONDS)
            while not state.link.obstacle and (key := doubts.next_due()):
                doubts.note_question(key)
                order = state.blotter.orders.get(key)
                if order and order.has_number:
                    await self._resolve(order)

    async def _resolve(self, order: Order) -> None:
        doubts = self._tracker.doubts
        reason = "the run is read-only" if self._state.policy.read_only else await self.ask(order)
        if not reason:
            if order.client_order_id not in doubts:
                doubts.start_over(order.client_order_id)
            return
        log.warning("No status for order %s: %s", order.number, reason)
        doubts.add(order.client_order_id)
        if doubts.times_asked(order.client_order_id) == _QUESTIONS_BEFORE_REPLAY and (
            doubts.is_grave(order.client_order_id) or order.change
        ):
            if doubts.is_grave(order.client_order_id) and order.status is not Status.UNKNOWN:
                order.status = Status.UNKNOWN
                self._state.blotter.note(order, _("The broker's reports on it disagree"), Topic.UNKNOWN)
            self._replay()
            self._publish()

    def _progress(self, order: Order) -> tuple[int, ...]:
        return self._tracker.reports_heard[order.client_order_id], len(order.requests), len(order.history)
