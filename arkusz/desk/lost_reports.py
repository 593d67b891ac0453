"""Has the broker asked about a plan's order when there is a sign that a report on it was lost."""

from arkusz.desk.state import DeskState
from arkusz.exits.facts import PlanOrders, role_of
from arkusz.model.orders import Status
from arkusz.model.plans import Plan, Role
from arkusz.model.records import Order

_REPORT_SECONDS = 3.0


class LostReports:
    """Each sign is asked about once. An order whose status the broker then fails to give becomes unknown."""

    def __init__(self, state: DeskState) -> None:
        self._state = state
        self._asked: set[tuple[Order, float]] = set()

    def look_for(self, plan: Plan, orders: PlanOrders) -> None:
        state = self._state
        change, since = state.positions.unexplained(plan.account, plan.instrument)
        for order in orders.live:
            if order.has_number and (not order.state.is_open or role_of(order) is Role.TARGET):
                state.discrepancies.add(order)  # the plan waits for its final word
            signs = [each.stamp for each in order.requests[-1:] if each.provisional]  # only the broker has spoken
            signs += [since] * (change * order.terms.side.sign > 0 and since > order.stamp)  # it may have been filled
            for sign in signs if order.state is Status.WORKING else ():
                if state.blotter.stamp() - sign > _REPORT_SECONDS and (order, sign) not in self._asked:
                    self._asked.add((order, sign))
                    state.discrepancies.add(order, contradiction=True)
