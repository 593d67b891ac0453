"""The only path by which an order leaves: checks, then the journal, then the venue, once."""

import asyncio
import time
from collections.abc import Callable

from arkusz.desk import risk
from arkusz.desk.answers import take_answer
from arkusz.desk.intents import Intent, Result
from arkusz.desk.reconciling import target_of
from arkusz.desk.state import DeskState
from arkusz.language import _
from arkusz.model.notices import Topic
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Order, Outcome, Request
from arkusz.model.wording import describe, differences
from arkusz.orders.reconciliation import Tracker
from arkusz.venues.protocol import Answer, NotSent, Venue

_PACING_POLL_SECONDS = 0.05


class Gateway:
    def __init__(self, state: DeskState, tracker: Tracker, venue: Venue, publish: Callable[[], None]) -> None:
        self._state = state
        self._tracker = tracker
        self._venue = venue
        self._publish = publish
        self._cancel_turn = asyncio.Lock()

    async def send(self, intent: Intent) -> tuple[Order, Request] | Result:
        """The request once the venue has answered or failed to, or the result of one that never began."""
        if intent.used:
            return self._deny(intent, _("This review has been used already"))
        intent.used = True
        if intent.operation is Operation.CANCEL:
            return await self._send_cancel(intent)
        begun = self._begin(intent)
        return begun if isinstance(begun, Result) else await self._finish(*begun)

    async def _send_cancel(self, intent: Intent) -> tuple[Order, Request] | Result:
        """Cancels alone may wait for room in the rate limit. They leave in the order in which they were asked."""
        state, key = self._state, intent.order.client_order_id if intent.order else ""
        state.cancels_waiting.append(key)
        try:
            await asyncio.sleep(0)  # so that all that were asked for together are counted together
            async with self._cancel_turn:
                while (wait := state.throttle.wait()) and not risk.review(state, intent).denials:
                    self._publish()
                    await asyncio.sleep(min(wait, _PACING_POLL_SECONDS))
                begun = self._begin(intent)
        finally:
            state.cancels_waiting.remove(key)
            state.cancels_done = state.cancels_done + 1 if state.cancels_waiting else 0
        return begun if isinstance(begun, Result) else await self._finish(*begun)

    def _begin(self, intent: Intent) -> tuple[Order, Request] | Result:
        """Nothing is awaited between the checks and the journal, so no other request can slip in."""
        state, blotter = self._state, self._state.blotter
        if intent.order:  # it may have been found to be one of ours since the review
            intent.order = blotter.find(intent.order.order_id, intent.order.venue_order_id) or intent.order
        if denials := risk.review(state, intent).denials:
            return self._deny(intent, denials[0].message)
        order = intent.order or blotter.create(intent.terms, Status.SENDING)
        before = intent.order.terms if intent.order else None
        asked = order.terms if intent.operation is Operation.CANCEL else intent.terms
        request = Request(operation=intent.operation, asked=asked, before=before, time=state.now(), stamp=time.time())
        order.requests.append(request)
        what = ", ".join(differences(before, asked)) if before else describe(asked)
        sent = f"{request.operation.label} {Outcome.PENDING.label_for(request.operation)}"
        blotter.note(order, f"{sent}: {what}" if what else sent)
        # A cancel lowers the user's risk, so it goes even if it cannot be written down.
        if not blotter.save(durable=True) and intent.operation is not Operation.CANCEL:
            order.requests.pop()
            order.history.pop()
            if intent.order:
                blotter.touch(order)
            else:
                blotter.drop(order)
            return self._deny(intent, _("The journal cannot be written. {reason}").format(reason=blotter.journal_error))
        state.throttle.count(request)
        return order, request

    async def _finish(self, order: Order, request: Request) -> tuple[Order, Request]:
        self._publish()
        answer = await self._ask(order, request)
        request.stamp = time.time()
        if isinstance(answer, NotSent):
            self._state.throttle.uncount(request)
        if order.client_order_id not in self._state.blotter.orders:  # merged meanwhile, and its requests with it
            order = self._state.blotter.find(order.order_id, order.venue_order_id) or order
        take_answer(self._tracker, order, request, answer)
        self._publish()
        return order, request

    async def _ask(self, order: Order, request: Request) -> Answer:
        if request.operation is Operation.NEW:
            return await self._venue.place(order.client_order_id, request.asked)
        if request.operation is Operation.MODIFY:
            return await self._venue.modify(order.client_order_id, target_of(order), request.asked)
        return await self._venue.cancel(order.client_order_id, target_of(order))

    def _deny(self, intent: Intent, reason: str) -> Result:
        self._state.tell(
            Topic.REJECT, f"{intent.operation.label} {Outcome.DENIED.label_for(intent.operation)}: {reason}"
        )
        self._publish()
        return Result(Outcome.DENIED, reason, intent.order)
