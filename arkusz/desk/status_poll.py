"""Asks the broker about orders whose reports do not add up: first about each, then for a replay of them all."""

import asyncio
import logging
import time

from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.language import _
from arkusz.model.orders import Status
from arkusz.model.records import Order
from arkusz.orders.inputs import Unverified
from arkusz.orders.reconciliation import Reconciler
from arkusz.venues.protocol import Acknowledged, OrderRef, Venue

log = logging.getLogger(__name__)

_ROUND_SECONDS = 0.25
_QUESTIONS_BEFORE_REPLAY = 3
_REPLAY_PAUSE_SECONDS = 10.0


class StatusPoll:
    def __init__(self, state: DeskState, venue: Venue, reconciler: Reconciler, publisher: Publisher) -> None:
        self._state = state
        self._venue = venue
        self._reconciler = reconciler
        self._discrepancies = reconciler.discrepancies
        self._publisher = publisher
        self._replay_asked = -_REPLAY_PAUSE_SECONDS

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_ROUND_SECONDS)
            while not self._state.link.obstacle and (order := self._discrepancies.take_due()):
                if order.has_number and order.client_order_id in self._state.blotter.orders:
                    await self._resolve(order)

    async def ask(self, order: Order) -> str:
        """Returns why there is no answer, or nothing."""
        before = self._progress(order)
        answer = await self._venue.status(OrderRef.to(order))
        if not isinstance(answer, Acknowledged):
            return answer.reason
        report = answer.report
        if report.status is None or self._state.blotter.find(report.order_id, report.venue_order_id) is not order:
            return _("the answer does not give this order's status")
        if before == self._progress(order):
            self._reconciler.on_status(order, report)
        else:
            self._discrepancies.add(order)  # the answer may be older than what came meanwhile
        self._publisher.publish()
        return ""

    def replay_if_wanted(self) -> None:
        """A replay holds up new orders for a moment, so one is not asked for again and again."""
        link, now = self._state.link, time.monotonic()
        if link.replay_wanted and link.reconciled and now - self._replay_asked > _REPLAY_PAUSE_SECONDS:
            link.replay_wanted, link.reconciled, self._replay_asked = False, False, now
            self._venue.replay()

    async def _resolve(self, order: Order) -> None:
        discrepancies = self._discrepancies
        reason = "the run is read-only" if self._state.policy.read_only else await self.ask(order)
        if not reason:
            if order not in discrepancies:
                discrepancies.start_over(order)
            return
        log.warning("No status for order %s: %s", order.number, reason)
        discrepancies.add(order)
        contradicted = discrepancies.is_contradicted(order)
        if discrepancies.times_asked[order] == _QUESTIONS_BEFORE_REPLAY and (contradicted or order.change):
            if contradicted and order.status is not Status.UNKNOWN:
                self._state.blotter.apply(order, Unverified())
            self._state.link.replay_wanted = True
            self._publisher.publish()

    def _progress(self, order: Order) -> tuple[int, ...]:
        return self._reconciler.reports_heard[order.client_order_id], len(order.requests), len(order.history)
