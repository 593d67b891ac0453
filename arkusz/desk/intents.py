"""What the user means to do, and what the checks say about it."""

from decimal import Decimal

from msgspec import Struct

from arkusz.gpw.order_rules import Breach
from arkusz.model.orders import Operation, Terms
from arkusz.model.records import Order, Outcome, Request


class Intent(Struct, eq=False):
    """One request to be. It can be sent once. For a change, `before` holds the order's terms as the user saw them."""

    operation: Operation
    terms: Terms
    order: Order | None = None
    before: Terms | None = None
    was_open: bool = True
    used: bool = False
    tags: dict[str, str] = {}


def new_order(terms: Terms) -> Intent:
    return Intent(Operation.NEW, terms)


def modification(order: Order, terms: Terms) -> Intent:
    return Intent(Operation.MODIFY, terms, order, order.terms)


def cancellation(order: Order) -> Intent:
    return Intent(Operation.CANCEL, order.terms, order, order.terms, was_open=order.state.is_open)


class Review(Struct, frozen=True):
    """A denial stops the request; a warning is for the user to weigh. `estimated` marks a value with no limit price."""

    intent: Intent
    denials: list[Breach]
    warnings: list[str]
    value: Decimal | None = None
    fee: Decimal | None = None
    estimated: bool = False


class Result(Struct, frozen=True):
    """How a request ended. `order` is None for a new order that was denied locally."""

    outcome: Outcome
    reason: str = ""
    order: Order | None = None
    request: Request | None = None
