"""The plans that have not ended, each with its orders, whichever day those are of."""

from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.exits.facts import PlanOrders, role_of
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.model.plans import PLAN, Plan, Role
from arkusz.model.records import Order
from arkusz.orders.blotter import Blotter
from arkusz.orders.discrepancies import Discrepancies
from arkusz.orders.events import OrderEvent


class PlanStatus(Struct, frozen=True):
    """Why it is `unprotected`, and why its target and trail are `paused`. Either may be empty."""

    unprotected: str = ""
    paused: str = ""


class PlanBook:
    """`unsaved` is what the journal has yet to be told."""

    def __init__(self, blotter: Blotter, discrepancies: Discrepancies) -> None:
        self._blotter = blotter
        self._discrepancies = discrepancies
        self._plans: dict[int, Plan] = {}  # the blotter has events as it loads, which is before this does
        self.revision = 0
        blotter.events.subscribe(self._on_order_event)

    def load(self) -> None:
        journal, now = self._blotter.journal, self._blotter.stamp()
        self._plans = {each.number: replace(each, armed_at=min(each.armed_at, now)) for each in journal.open_plans()}
        self._orders = {
            number: {order.client_order_id: order for order in journal.of_plan(plan)}
            for number, plan in self._plans.items()
        }
        self._statuses: dict[int, PlanStatus] = {}
        self.next_number = journal.last_plan_number() + 1
        self.unsaved: dict[int, Plan] = {}
        self.revision += 1

    def __iter__(self) -> Iterator[Plan]:
        """Oldest first."""
        return iter(list(self._plans.values()))

    def __len__(self) -> int:
        return len(self._plans)

    def get(self, number: int) -> Plan | None:
        return self._plans.get(number)

    def named(self, name: str) -> Plan:
        if found := next((each for each in self if each.name.lower() == name.lower()), None):
            return found
        raise InputError(_("There is no plan {name}").format(name=quoted(name)))

    def on(self, isin: str, account: str | None = None) -> list[Plan]:
        return [each for each in self if each.instrument.isin == isin and account in (None, each.account)]

    def of(self, order: Order) -> Plan | None:
        return self._plans.get(int(order.tags.get(PLAN, 0)))

    def put(self, plan: Plan) -> None:
        if plan != self._plans.get(plan.number):
            self._plans[plan.number] = self.unsaved[plan.number] = plan
            self._orders.setdefault(plan.number, {})
            self.next_number = max(self.next_number, plan.number + 1)
            if plan.ended:
                self._forget(plan)
            self.revision += 1

    def withdraw(self, plan: Plan) -> None:
        """One that could not be written down."""
        self._forget(plan)
        del self.unsaved[plan.number]

    def status(self, plan: Plan) -> PlanStatus:
        return self._statuses.get(plan.number, PlanStatus())

    def set_status(self, plan: Plan, status: PlanStatus) -> None:
        if status != self.status(plan):
            self._statuses[plan.number] = status
            self.revision += 1

    def orders(self, plan: Plan) -> PlanOrders:
        known = self._orders.get(plan.number, {})
        orders = [self._blotter.orders.get(name, order) for name, order in known.items()]
        entry = next((each for each in orders if role_of(each) is Role.ENTRY), None)
        return PlanOrders(
            entry, [each for each in orders if each is not entry], frozenset(filter(self._may_trade, orders))
        )

    def open_quantity(self, plan: Plan) -> int:
        return self.orders(plan).open_quantity(plan)

    def _may_trade(self, order: Order) -> bool:
        """The request socket's word that it has ended is not the last: the exchange may have filled it meanwhile."""
        rests_on_one_word = order.requests[-1].provisional and order.client_order_id in self._blotter.orders
        return self._discrepancies.may_be_live(order) or rests_on_one_word

    def _forget(self, plan: Plan) -> None:
        for index in (self._plans, self._orders, self._statuses):
            index.pop(plan.number, None)

    def _on_order_event(self, event: OrderEvent) -> None:
        if plan := self.of(event.order):
            self._orders[plan.number][event.order.client_order_id] = event.order
