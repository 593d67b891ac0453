"""A plan in words."""

from decimal import Decimal

from arkusz.desk.intents import Exits, Review
from arkusz.desk.state import DeskState
from arkusz.language import _, pgettext
from arkusz.model.numbers import PRICE_DECIMALS, format_money, format_price, format_quantity
from arkusz.model.orders import Side
from arkusz.model.plans import Plan


def level_words(state: DeskState, plan: Plan) -> list[str]:
    decimals = plan.instrument.kind.least_decimals
    words = [f"SL {format_price(resting_stop(state, plan), decimals)}"]
    words += [f"TP {format_price(plan.target, decimals)}"] if plan.target else []
    return [*words, _("trail") + f" {plan.trail.label}"] if plan.trail else words


def plan_state(unprotected: str, paused: str, *, ending: bool, has_stop: bool, quantity: int) -> str:
    if ending or unprotected:
        return _("ending") if ending else f"{_('unprotected')}: {unprotected}"
    if not has_stop:
        return _("no stop yet") if quantity else _("waiting for the entry")
    return _("stop in place; paused: {reason}").format(reason=paused) if paused else _("stop in place")


def resting_stop(state: DeskState, plan: Plan) -> Decimal:
    """As the broker has confirmed it, if it has."""
    stop = state.plans.orders(plan).stop
    return (stop and stop.has_number and stop.terms.stop_price) or plan.stop


def heading(exits: Exits, quantity: int) -> str:
    """Of a review that has no entry."""
    plan = exits.plan
    word = pgettext("position", "Long") if plan.side is Side.BUY else pgettext("position", "Short")
    position = f"{word} {format_quantity(quantity)} {plan.instrument.symbol}"
    if exits.before is None:
        return _("Protect: {position}").format(position=position)
    message = _("End plan {name}: {position}") if plan.ending else _("Change plan {name}: {position}")
    return message.format(name=plan.name, position=position)


def statement(review: Review) -> list[str]:
    """The whole plan: where each exit is kept, and what it would lose or gain."""
    exits, outlook = review.intent.exits, review.outlook
    if exits is None:
        return []
    if outlook is None:
        return [_("Its stop and the rest of its entry are cancelled. The position stays, with no stop.")]
    plan, decimals = exits.plan, exits.plan.instrument.kind.least_decimals
    prices = (plan.stop, plan.stop_limit, round(exits.entry_price or exits.price, PRICE_DECIMALS))
    stop, limit, start = (format_price(each, decimals) for each in prices)
    lines = [
        _("Stop {stop}: {result}. If it slips to its limit, {limit}: {worst}.").format(
            stop=stop, result=_money(outlook.at_stop), limit=limit, worst=_money(outlook.at_limit)
        )
    ]
    if plan.target:
        lines.append(
            _("Target {target}: {result}.").format(
                target=format_price(plan.target, decimals), result=_money(outlook.at_target)
            )
        )
    if plan.trail:
        lines.append(_("The stop trails the best price by {distance}.").format(distance=plan.trail.label))
    has_entry = not review.intent.is_only_a_plan
    watched = [
        words
        for words, applies in (
            (_("placing the stop"), has_entry),
            (_("taking the target"), plan.target),
            (_("moving the stop"), plan.trail),
        )
        if applies
    ]
    if exits.entry_price:
        basis = _("Results are from the entry at {price}, after both fees.")
    else:
        basis = _("Results are from the market's {price}, not from your cost, after the exit's fee.")
    where = basis.format(price=start) + " " + _("The stop rests at the exchange until cancelled.")
    only_here = _("Only while arkusz runs: {duties}.").format(duties=", ".join(watched)) if watched else ""
    return [*lines, f"{where} {only_here}".strip()]


def _money(amount: Decimal | None) -> str:
    return _("not known") if amount is None else f"{format_money(amount, signed=True)} PLN"
