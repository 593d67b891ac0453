"""The checks of a plan: what denies it, and what its review warns of."""

from collections.abc import Iterator

from msgspec.structs import replace

from arkusz.desk.intents import Exits, Intent, Outlook
from arkusz.desk.plan_entry import result_of
from arkusz.desk.plan_facts import why_late
from arkusz.desk.state import DeskState
from arkusz.exits.decision import stop_terms
from arkusz.gpw import order_rules
from arkusz.gpw.order_rules import Breach
from arkusz.language import _
from arkusz.model.numbers import format_price
from arkusz.model.orders import Side

_FAR_PERCENT = 20


def outlook(state: DeskState, exits: Exits, quantity: int) -> Outlook:
    plan = exits.plan
    return Outlook(*(result_of(state, exits, quantity, price) for price in (plan.stop, plan.stop_limit, plan.target)))


def denials(state: DeskState, intent: Intent, exits: Exits) -> Iterator[Breach]:
    """`state` is the holder's, since that is where a plan runs."""
    plan, before = exits.plan, exits.before
    current = state.plans.get(before.number) if before else None
    if before and (current is None or (current.ending and not plan.ending)):
        yield _denial(_("Plan {name} has ended").format(name=plan.name))
    if plan.ending:
        return
    if not state.offer.statement:
        yield _denial(
            _("{venue} sends no statement, so a plan could not know its position").format(venue=state.offer.title)
        )
    if not state.policy.watches_plans and (plan.target or plan.trail or not intent.is_only_a_plan):
        yield _denial(_("This plan needs watching. Start the terminal, or a script, and give it again"))
    if (plan.target or plan.trail) and (late := why_late(state, state.quotes.quote(plan.instrument))):
        yield _denial(
            _("A target or a trail needs live quotes. {reason}").format(reason=late), "tp" if plan.target else "trail"
        )
    if not intent.is_only_a_plan:
        yield from _against_position(state, exits)
    yield from _wrong_levels(state, intent, exits)


def warnings(state: DeskState, exits: Exits) -> Iterator[str]:
    plan, quote = exits.plan, state.quotes.quote(exits.plan.instrument)
    if plan.ending:
        return
    for price in filter(None, (plan.stop, plan.target)):
        if not quote.grid.holds(price):
            message = _("{price} seems to be off the tick, which looks like {tick}")
            yield message.format(price=format_price(price), tick=format_price(quote.grid.tick(price), 0))
        if abs(price / exits.price - 1) * 100 > _FAR_PERCENT:
            yield _("{level} is over {percent}% away from the price").format(
                level=format_price(price), percent=_FAR_PERCENT
            )
    if plan.target and (best := quote.best(plan.side)) and plan.gain(plan.target, best) >= 0:
        yield _("The price is at the target already")


def _against_position(state: DeskState, exits: Exits) -> Iterator[Breach]:
    plan = exits.plan
    if plan.side is Side.SELL and not plan.instrument.kind.is_derivative:
        yield _denial(_("This sale closes a holding, so it takes no exits. To guard a holding, use protect"), "sl")
    elif state.positions.position(plan.account, plan.instrument).quantity * plan.side.sign < 0:
        yield _denial(_("This order first closes your position, so it takes no exits. Close that first"), "sl")


def _wrong_levels(state: DeskState, intent: Intent, exits: Exits) -> Iterator[Breach]:
    plan, before = exits.plan, exits.before
    price = exits.price
    if intent.is_only_a_plan:
        orders = state.plans.orders(before) if before else None
        is_waiting = before and orders and orders.entry and not orders.open_quantity(before)
        entry_price = orders.entry.terms.price if is_waiting and orders and orders.entry else None
        price = entry_price or state.quotes.quote(plan.instrument).last or price
    shown = format_price(price, plan.instrument.kind.least_decimals)
    if plan.gain(plan.stop, price) <= 0:
        yield _denial(_("The stop is not on the losing side of {price}").format(price=shown), "sl")
    if plan.target and plan.gain(price if not intent.is_only_a_plan else plan.stop, plan.target) <= 0:
        yield _denial(_("The target is not on the winning side of {price}").format(price=shown), "tp")
    for name, level in (("sl", plan.stop), ("tp", plan.target)):
        terms = replace(stop_terms(plan, 1), price=level, stop_price=level)
        found = order_rules.breaches(terms, state.now()) if level else []
        yield from (_denial(each.message, name) for each in found[:1] if each.certain)


def _denial(message: str, field: str = "") -> Breach:
    return Breach(field, message, certain=True)
