"""Runs the plans: after every event it asks each for its next request, and says when one is unprotected."""

import asyncio
import time
from collections.abc import Callable, Collection
from contextlib import suppress

from msgspec.structs import replace

from arkusz.desk import plan_facts, risk
from arkusz.desk.gateway import Gateway
from arkusz.desk.intents import Exits, Intent, Result
from arkusz.desk.lost_reports import LostReports
from arkusz.desk.plan_alarm import PlanAlarm
from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.exits.decision import decide, failed_exit
from arkusz.exits.facts import Facts, Step
from arkusz.language import _
from arkusz.model.notices import Notices
from arkusz.model.orders import Operation, Status
from arkusz.model.plans import PLAN, ROLE, Ending, Plan
from arkusz.model.records import ORIGIN, Outcome

_ROUND_SECONDS = 0.25
SETTLING_SECONDS = 20.0
"""For how long the caller waits to hear that the broker has done what a plan asked."""


class PlanRunner:
    """`send_on` carries a request that has been begun to its end, in the background."""

    def __init__(
        self,
        state: DeskState,
        gateway: Gateway,
        storage: Storage,
        publisher: Publisher,
        notices: Notices,
        send_on: Callable[[Result], object],
    ) -> None:
        self._state = state
        self._gateway = gateway
        self._storage = storage
        self._publisher = publisher
        self._notices = notices
        self._send_on = send_on
        self._alarm = PlanAlarm(state.plans, notices)
        self._lost_reports = LostReports(state)
        self._stirred = asyncio.Event()
        self._seen: object = None
        self._quotes_since = 0
        self._told_to: set[int] = set()
        """The plans that the user has spoken of in this run. A shell command acts for no other."""
        publisher.changed.subscribe(self._on_change)

    async def run(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_ROUND_SECONDS if len(self._state.plans) else None):
                    await self._stirred.wait()
            self._stirred.clear()
            self._take_turns()

    async def carry_out(self, intent: Intent, exits: Exits) -> Result:
        """Begin, change or end a plan that has no new entry, and wait for what the broker makes of it."""
        state, gateway = self._state, self._gateway
        if intent.used:
            return gateway.deny(intent, _("This review has been used already"))
        intent.used = True
        await self._publisher.until(lambda: state.link.obstacle or state.link.orders_complete, SETTLING_SECONDS)
        if denials := risk.review(state, intent).denials:
            return gateway.deny(intent, denials[0].message)
        before = state.plans.get(exits.plan.number)
        plan = self._armed(exits, before)
        state.plans.put(plan)
        if not self._storage.save_journal() and not plan.ending:
            state.plans.put(before) if before else state.plans.withdraw(plan)
            return gateway.deny(intent, _("The journal cannot be written. {reason}").format(reason=state.journal_error))
        self._told_to.add(plan.number)
        return await self._outcome(plan)

    async def end(self, numbers: Collection[int]) -> bool:
        """True once they have left nothing at the broker."""
        plans = self._state.plans
        for plan in plans:
            if plan.number in numbers:
                plans.put(replace(plan, ending=plan.ending or Ending.BY_USER, armed_at=self._state.blotter.stamp()))
                self._told_to.add(plan.number)
        self._publisher.publish()
        return await self._publisher.until(lambda: not any(map(plans.get, numbers)), SETTLING_SECONDS)

    def _armed(self, exits: Exits, current: Plan | None) -> Plan:
        """Only what the user has changed is taken over, since a trail may have moved since the review."""
        now = self._state.blotter.stamp()
        if current is None or exits.before is None:
            return replace(exits.plan, number=self._state.plans.next_number, armed_at=now)
        names = [name for name in Plan.__struct_fields__ if getattr(exits.plan, name) != getattr(exits.before, name)]
        plan = replace(current, **{name: getattr(exits.plan, name) for name in names})
        failed = failed_exit(plan, self._facts(plan))
        return replace(plan, armed_at=now, forgiven=failed.client_order_id if failed else plan.forgiven)

    async def _outcome(self, plan: Plan) -> Result:
        plans, orders = self._state.plans, self._state.plans.orders(plan)

        def is_settled() -> bool:
            nonlocal orders
            if (current := plans.get(plan.number)) is None:
                return True
            orders = plans.orders(current)
            is_waiting = any(each.outcome is Outcome.PENDING for order in orders.live for each in order.requests)
            return not is_waiting and (self._has_failed(current) or self._is_in_place(current))

        self._take_turns()
        is_done = await self._publisher.until(is_settled, SETTLING_SECONDS)
        order = next(reversed(orders.exits), orders.entry)
        asked = [each for each in (order.requests if order else ()) if each.by_plan and each.stamp >= plan.armed_at]
        if asked and asked[-1].outcome is not Outcome.CONFIRMED and plans.get(plan.number):
            outcome = Outcome.UNKNOWN if asked[-1].outcome in (Outcome.PENDING, Outcome.NOT_SENT) else asked[-1].outcome
            return Result(outcome, asked[-1].reason, order)
        if not is_done:  # it goes on trying, so this must not read as "not sent"
            return Result(
                Outcome.UNKNOWN,
                _("Plan {name} is recorded, but the broker has not confirmed it").format(name=plan.name),
                order,
            )
        return Result(Outcome.CONFIRMED, "", order, asked[-1] if asked else None)

    def _has_failed(self, plan: Plan) -> bool:
        orders = self._state.plans.orders(plan)
        recent = (each for order in orders.exits for each in order.requests if each.stamp >= plan.armed_at)
        return any(each.outcome in (Outcome.REFUSED, Outcome.UNKNOWN) for each in recent)

    def _is_in_place(self, plan: Plan) -> bool:
        orders = self._state.plans.orders(plan)
        stop, quantity = orders.stop, orders.open_quantity(plan)
        return not plan.ending and (
            not quantity or bool(stop and stop.state is Status.WORKING and stop.terms.price == plan.stop_limit)
        )

    def _on_change(self, isins: set[str]) -> None:
        state = self._state
        if not len(state.plans):
            return
        seen = (state.plans.revision, state.blotter.revision, state.positions.revision)
        if seen != self._seen or any(each.instrument.isin in isins for each in state.plans):
            self._seen = seen
            self._stirred.set()

    def _take_turns(self) -> None:
        """Protective requests first. Each changes the facts, so the rest are then decided again."""
        state, revision = self._state, self._state.plans.revision
        if not state.link.orders_complete:
            self._quotes_since = state.quotes.revision
        while steps := [found for plan in state.plans if (found := self._decide(plan))]:
            plan, step = min(steps, key=lambda each: not each[1].protective)
            state.plans.put(plan)
            if not self._send(plan, step):
                break
        for plan in state.plans:
            self._alarm.follow(plan, self._facts(plan), time.monotonic())
        if revision != state.plans.revision:
            self._publisher.publish()

    def _decide(self, before: Plan) -> tuple[Plan, Step] | None:
        facts = self._facts(before)
        plan, step = decide(before, facts)
        if step and (step.operation is Operation.CANCEL or not self._state.journal_error):
            return plan, step
        if not step:
            self._state.plans.put(plan)
        if plan.ended:
            self._alarm.on_end(plan)
        elif not facts.obstacle:
            self._lost_reports.look_for(plan, facts.orders)
        return None

    def _send(self, plan: Plan, step: Step) -> bool:
        tags = {PLAN: str(plan.number), ROLE: step.role, ORIGIN: plan.name}
        before = step.order.terms if step.order else None
        begun = self._gateway.begin(Intent(step.operation, step.terms, step.order, before, tags=tags, by_plan=True))
        self._send_on(begun)
        return begun.request is not None

    def _facts(self, plan: Plan) -> Facts:
        return plan_facts.gather(self._state, plan, obstacle=self._obstacle(plan), quotes_since=self._quotes_since)

    def _obstacle(self, plan: Plan) -> str:
        state = self._state
        if state.policy.read_only:
            return _("This run is read-only: no order can be sent")
        if not (state.policy.watches_plans or plan.number in self._told_to):
            return _("A shell command does not run plans")
        return "" if state.link.orders_complete else state.link.doubt_about_orders
