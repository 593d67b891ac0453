"""Finding the order that an unanswered request became. Snapshots carry no client ID, so it goes by terms and time."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from arkusz.model.instruments import Instrument
from arkusz.model.orders import Status, Terms
from arkusz.model.records import Order
from arkusz.orders.states import same_terms

# Reports may lack seconds, this machine's clock may be off, and a busy broker takes its time.
TIME_TOLERANCE = timedelta(minutes=2)


def is_orphan(order: Order) -> bool:
    return not order.has_number and order.status in (Status.SENDING, Status.UNKNOWN)


def same_instrument(one: Instrument, other: Instrument) -> bool:
    """A message that names only the symbol has it in the ISIN's place."""
    return one.isin in (other.isin, other.symbol) or one.symbol == other.isin


def same_holding(one: Terms, other: Terms) -> bool:
    return same_instrument(one.instrument, other.instrument) and one.account == other.account


def candidates(orphan: Order, orders: Iterable[Order]) -> list[Order]:
    """The orders that `orphan` could be: those that nobody here placed, first seen after it left."""
    return [
        order
        for order in orders
        if order.stamp >= orphan.stamp
        and order.is_external
        and order.terms.side is orphan.terms.side
        and same_holding(order.terms, orphan.terms)
    ]


def sure_matches(orphans: Sequence[Order], orders: Sequence[Order]) -> list[tuple[Order, Order]]:
    """Pairs in which each is the other's only fit. Anything less is for the user to decide."""
    fits = [(one, found) for one in orphans for found in candidates(one, orders) if _fits(one, found)]
    return [
        (one, found)
        for one, found in fits
        if sum(other is one or other_found is found for other, other_found in fits) == 1
    ]


def _fits(orphan: Order, found: Order) -> bool:
    first_terms = found.superseded[0] if found.superseded else found.terms
    # One that still awaits its answer may arrive at any time by the clock, as when the computer has slept.
    is_timely = orphan.status is Status.SENDING or abs(found.created - orphan.created) <= TIME_TOLERANCE
    return same_terms(orphan.terms, first_terms) and is_timely
