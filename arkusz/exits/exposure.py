"""Whether a plan's position is without a stop, and why. Like the decision, it is a pure function."""

from msgspec import Struct

from arkusz.exits.decision import failed_exit, has_fired, may_have_filled_unseen
from arkusz.exits.facts import Facts
from arkusz.language import _
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import Status
from arkusz.model.plans import Plan
from arkusz.model.records import Order, Outcome

GRACE_SECONDS = 5.0
"""For a stop that is on its way."""
BLIND_SECONDS = 15.0
"""For a link that may be back in a moment."""
_GAP_SECONDS = 1.0  # for the report of the fill, which may follow the price


class Exposure(Struct, frozen=True):
    """It is told as `unprotected` once it has lasted for `grace` seconds."""

    reason: str
    grace: float = 0.0


def exposure(plan: Plan, facts: Facts) -> Exposure | None:
    orders, held = facts.orders, facts.holding.quantity
    if plan.ending:
        return None
    entry, stop = orders.entry, orders.stop
    needed = orders.open_quantity(plan) if held is None else min(orders.open_quantity(plan), held)
    if needed and any(each.state is Status.UNKNOWN for each in orders.live_exits):
        return Exposure(_("what became of its exit order is unknown"))
    if entry and entry.state is Status.UNKNOWN:
        return Exposure(_("what became of its entry is unknown"))
    if needed and (gap := _gap(plan, stop, facts)):
        return gap
    if needed > (stop.remaining if stop and stop.status.is_working else 0):
        return _shortfall(plan, stop, needed, facts)
    if may_have_filled_unseen(plan, facts):
        return Exposure(_("its entry may have been filled while no report could come"), BLIND_SECONDS * (held is None))
    if entry in orders.live and facts.blind:
        return Exposure(_("its entry could be filled with no stop to follow"), BLIND_SECONDS)
    return None


def _gap(plan: Plan, stop: Order | None, facts: Facts) -> Exposure | None:
    last, best = facts.prices.last, facts.prices.best
    limit = (stop and stop.terms.price) or plan.stop_limit
    is_passed = has_fired(plan, stop, facts) if stop else last is not None and plan.gain(plan.stop, last) <= 0
    if is_passed and last and (best is None or plan.gain(limit, best) < 0):
        price = format_price(limit, plan.instrument.kind.least_decimals)
        return Exposure(_("the price is past its stop's limit of {limit}").format(limit=price), _GAP_SECONDS)
    return None


def _shortfall(plan: Plan, stop: Order | None, needed: int, facts: Facts) -> Exposure:
    if stop and stop.status.is_working:
        message = _("its stop covers only {covered} of {quantity}")
        reason = message.format(covered=format_quantity(stop.remaining), quantity=format_quantity(needed))
        last = stop.requests[-1]
        is_refused = last.outcome is Outcome.REFUSED
        return Exposure(f"{reason} ({last.reason})") if is_refused else Exposure(reason, GRACE_SECONDS)
    if not facts.orders.live_exits and (failed := failed_exit(plan, facts)):
        how = failed.requests[0].reason if failed.status is Status.REJECTED else ""
        return Exposure(
            _("its last exit order is {state}").format(state=failed.status.label) + (f" ({how})" if how else "")
        )
    if facts.obstacle:
        return Exposure(_("it has no stop, and cannot send one: {reason}").format(reason=facts.obstacle), GRACE_SECONDS)
    if not facts.holding.free:
        reason = _("it has no stop, since the position is in doubt or in other orders")
    elif not facts.allowance.protective:
        reason = _("it has no stop, and waits for room within the broker's limits")
    elif not facts.prices.takes_stops:
        reason = _("it has no stop, and the exchange takes none now")
    else:
        reason = _("it has no stop that the broker has confirmed")
    return Exposure(reason, GRACE_SECONDS)
