"""What the user means to do, and what the checks say about it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from arkusz.desk.guests import Guest
from arkusz.gpw.order_rules import Breach
from arkusz.model.orders import Operation, Terms
from arkusz.model.plans import Plan
from arkusz.model.records import Order, Outcome, Request

REDUCE_ONLY = "reduce_only"


class Exits(Struct, frozen=True):
    """A plan as the user wants it, and the price from which its levels are counted.

    `before` is the plan as they saw it, unless this is a new one. If its `entry_price` is known, its results are those
    of the whole trade, and otherwise they count from `price`.
    """

    plan: Plan
    price: Decimal
    before: Plan | None = None
    entry_price: Decimal | None = None


class Intent(Struct, eq=False):
    """One request to be. It can be sent once. For a change, `before` holds the order's terms as the user saw them."""

    operation: Operation
    terms: Terms
    order: Order | None = None
    before: Terms | None = None
    was_open: bool = True
    is_one_of_all: bool = False
    used: bool = False
    tags: dict[str, str] = {}
    reviewed_session: date | None = None
    guest: Guest | None = None
    exits: Exits | None = None
    ends_plans: tuple[int, ...] = ()
    """Before it is sent."""
    by_plan: bool = False

    @property
    def is_only_a_plan(self) -> bool:
        """It sends nothing itself. Its `terms` are those of the plan's stop."""
        return self.exits is not None and bool(self.exits.before or self.exits.plan.covered)


def new_order(terms: Terms) -> Intent:
    return Intent(Operation.NEW, terms)


def closing_order(terms: Terms) -> Intent:
    """It is denied, now or when it is modified, if it could take the position past zero."""
    return Intent(Operation.NEW, terms, tags={REDUCE_ONLY: "yes"})


def modification(order: Order, terms: Terms) -> Intent:
    return Intent(Operation.MODIFY, terms, order, order.terms)


def cancellation(order: Order, *, is_one_of_all: bool = False) -> Intent:
    return Intent(
        Operation.CANCEL, order.terms, order, order.terms, was_open=order.state.is_open, is_one_of_all=is_one_of_all
    )


class Outlook(Struct, frozen=True):
    """A plan's results after fees, at its stop, at its stop's limit and at its target. A loss is negative."""

    at_stop: Decimal | None
    at_limit: Decimal | None
    at_target: Decimal | None


class Review(Struct, frozen=True):
    """A denial stops the request; a warning is for the user to weigh. `estimated` marks a value with no limit price.

    Only what is not counted in shares has a `multiplier`.
    """

    intent: Intent
    denials: list[Breach]
    warnings: list[str]
    value: Decimal | None = None
    fee: Decimal | None = None
    estimated: bool = False
    multiplier: Decimal | None = None
    outlook: Outlook | None = None


class Result(Struct, frozen=True):
    """How a request ended. `order` is None for a new order that was denied locally."""

    outcome: Outcome
    reason: str = ""
    order: Order | None = None
    request: Request | None = None
