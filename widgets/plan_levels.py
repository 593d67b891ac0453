"""The levels of an instrument's plans, for the ladder and the chart."""

from decimal import Decimal
from typing import NamedTuple

from arkusz.desk.plan_wording import resting_stop
from arkusz.desk.state import DeskState


class PlanLevel(NamedTuple):
    price: Decimal
    mark: str
    name: str
    tone: str


def plan_levels(state: DeskState, isin: str) -> list[PlanLevel]:
    found = []
    for plan in state.plans.on(isin):
        if not plan.ending:
            found.append(PlanLevel(resting_stop(state, plan), "S", "SL", "warning"))
            found += [PlanLevel(plan.target, "T", "TP", "accent")] if plan.target else []
    return found
