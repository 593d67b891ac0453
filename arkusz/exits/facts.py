"""What a plan's decision rests on, and what it gives."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from arkusz.gpw.ticks import TickGrid
from arkusz.model.orders import Operation, Terms
from arkusz.model.plans import ROLE, Plan, Role
from arkusz.model.records import Order


class PlanOrders(Struct, frozen=True):
    """`exits` are oldest first. `live` are those that may yet trade, for lack of the broker's final word."""

    entry: Order | None = None
    exits: Sequence[Order] = ()
    live: frozenset[Order] = frozenset()

    @property
    def exited(self) -> int:
        return sum(each.filled for each in self.exits)

    @property
    def live_exits(self) -> list[Order]:
        return [each for each in self.exits if each in self.live]

    @property
    def stop(self) -> Order | None:
        return next((each for each in self.live_exits if role_of(each) is Role.STOP), None)

    def open_quantity(self, plan: Plan) -> int:
        """By its own fills. One that may be a repeat does not count towards the entry, and does towards the exits."""
        entered = plan.covered + (self.entry.filled - self.entry.unconfirmed if self.entry else 0)
        return max(entered - self.exited - plan.closed_elsewhere, 0)


class Holding(Struct, frozen=True):
    """`quantity` is the position in the plan's direction that older plans leave, or None while it is in doubt.

    `free` is what no other order may yet close. It is `muddled` if an older plan's exit may have traded unseen.
    """

    quantity: int | None
    free: int
    muddled: bool = False


class Prices(Struct, frozen=True):
    """`best` is what the position could be closed at. Nothing fires while there is a `pause`, which says why."""

    grid: TickGrid
    last: Decimal | None = None
    best: Decimal | None = None
    last_is_new: bool = False
    pause: str = ""
    takes_stops: bool = True
    is_stale: bool = False


class Allowance(Struct, frozen=True):
    """Operations that plans may use now. What is not needed for protection also leaves more of the day's."""

    protective: int
    optional: int


class Facts(Struct, frozen=True, kw_only=True):
    """Nothing is sent while there is an `obstacle`. With `blind`, an entry could fill unseen."""

    orders: PlanOrders
    holding: Holding
    prices: Prices
    allowance: Allowance
    now: float
    today: date
    obstacle: str = ""
    blind: bool = False


class Step(Struct, frozen=True):
    """A request. One that is not `protective` goes after those that are."""

    operation: Operation
    terms: Terms
    order: Order | None = None
    role: Role = Role.STOP
    protective: bool = True


def role_of(order: Order) -> Role:
    return Role(order.tags[ROLE])
