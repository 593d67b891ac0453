"""The only path by which a request leaves: the risk checks, then the journal, then the venue, once."""

import asyncio

from msgspec.structs import replace

from arkusz.desk import risk
from arkusz.desk.intents import REDUCE_ONLY, Intent, Result
from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.exits.facts import role_of
from arkusz.language import _
from arkusz.model.notices import Notices, Topic
from arkusz.model.orders import Operation
from arkusz.model.plans import PLAN, ROLE, Ending, Role
from arkusz.model.records import ORIGIN, Order, Outcome, Request
from arkusz.orders import inputs, machine
from arkusz.orders.orphans import is_orphan
from arkusz.orders.reconciliation import Reconciler
from arkusz.venues.protocol import NotSent, OrderRef, Venue

_THROTTLE_POLL_SECONDS = 0.05
_LISTING_SECONDS = 10.0


class Gateway:
    def __init__(
        self,
        state: DeskState,
        venue: Venue,
        reconciler: Reconciler,
        storage: Storage,
        publisher: Publisher,
        notices: Notices,
    ) -> None:
        self._state = state
        self._venue = venue
        self._reconciler = reconciler
        self._storage = storage
        self._publisher = publisher
        self._notices = notices
        self._cancel_turn = asyncio.Lock()

    async def send(self, intent: Intent) -> Result:
        """Ends when the request is confirmed, refused, denied or unknown."""
        if intent.used:
            return self.deny(intent, _("This review has been used already"))
        intent.used, link = True, self._state.link
        if REDUCE_ONLY in intent.tags:  # a working close may be among the orders that are yet to be listed
            await self._publisher.until(lambda: link.obstacle or link.orders_complete, _LISTING_SECONDS)
        is_cancel = intent.operation is Operation.CANCEL
        return await self.finish(
            await self._queue_cancel(intent, intent.order) if is_cancel and intent.order else self.begin(intent)
        )

    async def finish(self, begun: Result) -> Result:
        if (order := begun.order) and (request := begun.request):
            self._publisher.publish()
            answer = await self._venue.send(request.operation, OrderRef.to(order), request.asked)
            self._state.throttle.answered(request, sent=not isinstance(answer, NotSent))
            order = self._state.blotter.current(order)
            self._reconciler.on_answer(order, request, answer)
            self._publisher.publish()
            await self._publisher.until(lambda: request.outcome is not Outcome.PENDING)
            self._state.link.replay_wanted |= is_orphan(order)
            return Result(request.outcome, request.reason, order, request)
        return begun

    async def _queue_cancel(self, intent: Intent, order: Order) -> Result:
        """Cancels alone may wait for room in the rate limit. They leave in the order in which they were asked."""
        throttle = self._state.throttle
        throttle.queued_cancels.append(order)
        try:
            await asyncio.sleep(0)  # so that all that were asked for together are counted together
            async with self._cancel_turn:
                while (wait := throttle.wait()) and not risk.review(self._state, intent).denials:
                    self._publisher.publish()
                    await asyncio.sleep(min(wait, _THROTTLE_POLL_SECONDS))
                return self.begin(intent)
        finally:
            throttle.queued_cancels.remove(order)
            throttle.cancels_sent = throttle.cancels_sent + 1 if throttle.queued_cancels else 0

    def begin(self, intent: Intent) -> Result:
        """Nothing is awaited between the checks and the journal, so no other request can slip in.

        A plan's own request has been checked by its decision, and no limit of the user's stands in its way.
        """
        state, blotter, now = self._state, self._state.blotter, self._state.blotter.now()
        intent.order = intent.order and blotter.current(intent.order)
        if not intent.by_plan and (denials := risk.review(state, intent).denials):
            return self.deny(intent, denials[0].message)
        if REDUCE_ONLY in intent.tags and not state.link.orders_complete:
            return self.deny(intent, state.link.doubt_about_orders)
        tags = {ORIGIN: intent.guest.name if intent.guest else state.policy.origin, **intent.tags}
        plan = intent.exits and replace(intent.exits.plan, number=state.plans.next_number, armed_at=now.stamp)
        if plan:  # it is written together with its entry
            state.plans.put(plan)
            tags |= {PLAN: str(plan.number), ROLE: Role.ENTRY}
        self._end_plans_for(intent)
        order = intent.order or blotter.draft(intent.terms, tags)
        before = intent.order.terms if intent.order else None
        asked = order.terms if intent.operation is Operation.CANCEL else intent.terms
        request = Request(
            operation=intent.operation,
            asked=asked,
            before=before,
            time=now.time,
            stamp=now.stamp,
            by_plan=intent.by_plan,
        )
        events = machine.apply(order, inputs.Sent(request), now)
        # A cancel lowers the user's risk, so it goes even if it cannot be written down.
        if not (saved := self._storage.save_journal(order)) and intent.operation is not Operation.CANCEL:
            machine.apply(order, inputs.Withdrawn(), now)
            if plan:
                state.plans.withdraw(plan)
            return self.deny(intent, _("The journal cannot be written. {reason}").format(reason=state.journal_error))
        blotter.announce(*events, saved=saved)
        state.throttle.count(request)
        return Result(Outcome.PENDING, "", order, request)

    def _end_plans_for(self, intent: Intent) -> None:
        """The user's cancel of an exit ends its plan, which would otherwise put it back."""
        plans, order = self._state.plans, intent.order
        if intent.operation is Operation.CANCEL and order and not intent.by_plan:
            for plan in plans:
                if intent.is_one_of_all or (plan is plans.of(order) and role_of(order) is not Role.ENTRY):
                    plans.put(replace(plan, ending=plan.ending or Ending.BY_USER))

    def deny(self, intent: Intent, reason: str) -> Result:
        operation = intent.operation
        whose = f" ({intent.guest.name})" if intent.guest else ""
        self._notices.post(Topic.REJECT, f"{operation.label} {Outcome.DENIED.label_for(operation)}{whose}: {reason}")
        self._publisher.publish()
        return Result(Outcome.DENIED, reason, intent.order)
