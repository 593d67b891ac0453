"""What the user types about a plan, as intents: `sl=270 tp=2% trail=20t`, `risk=500`."""

import re
from collections.abc import Mapping
from decimal import Decimal

from msgspec.structs import replace

from arkusz.desk.amounts import NoQuoteError, read_price
from arkusz.desk.intents import Exits, Intent, closing_order, new_order
from arkusz.desk.state import DeskState
from arkusz.errors import InputError
from arkusz.exits import levels
from arkusz.exits.decision import stop_terms
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import format_money, format_price, parse_price, parse_quantity, quoted
from arkusz.model.orders import Operation, Side, Terms
from arkusz.model.plans import Distance, Ending, Plan
from arkusz.model.text import fold

LEVELS = ("sl", "tp", "trail")
Levels = Mapping[str, str]
"""By the names in LEVELS, as typed."""

_NONE = ("none", "off", "brak")
_TICKS = re.compile(r"([0-9]{1,4}) ?(?:t|ticks?|k|krok(?:i|ow)?)")
_PLAN_NAME = re.compile(r"p[0-9]+", re.IGNORECASE)


def entry(state: DeskState, terms: Terms, typed: Levels, risk: Decimal | None = None) -> Intent:
    """With a `risk`, the quantity follows from that."""
    if not typed and risk is None:
        return new_order(terms)
    price = (
        terms.price or terms.stop_price or terms.trigger_price or _market(state, terms.instrument, terms.side.opposite)
    )
    held = state.positions.position(terms.account, terms.instrument).quantity * terms.side.sign
    held -= sum(
        state.plans.open_quantity(each)
        for each in state.plans.on(terms.instrument.isin, terms.account)
        if not each.ending
    )
    plan = _with_levels(state, _blank(state, terms.account, terms.instrument, terms.side), price, typed)
    exits = Exits(replace(plan, held_before=max(held, 0)), price, entry_price=price)
    if risk is not None:
        terms = replace(terms, quantity=_quantity_for(state, exits, risk))
    return Intent(Operation.NEW, terms, exits=exits)


def protection(state: DeskState, name: str, typed: Levels, quantity: int | None, account: str | None) -> Intent:
    """A change to the plan that `name` means, or with none, or with a `quantity`, a plan for what is held."""
    if quantity is None and (plan := _plan_meant(state, name, account)):
        price = _market(state, plan.instrument, plan.side)
        changed = _with_levels(state, plan, price, typed)
        terms = stop_terms(changed, _planned_quantity(state, plan))
        entered = state.plans.orders(plan).entry
        entry_price = (entered.average_price if entered.filled else entered.terms.price) if entered else None
        return Intent(Operation.MODIFY, terms, exits=Exits(changed, price, plan, entry_price))
    instrument = state.catalog.require(name.upper())
    account = account or _holding_account(state, instrument)
    held = state.positions.position(account, instrument).quantity
    side = Side.BUY if held >= 0 else Side.SELL
    price, quantity = (
        _market(state, instrument, side),
        quantity or abs(state.positions.closable(account, instrument) or held),
    )
    if not quantity:
        raise InputError(_("There is no position in {symbol}").format(symbol=instrument.symbol))
    plan = replace(_with_levels(state, _blank(state, account, instrument, side), price, typed), covered=quantity)
    return Intent(Operation.NEW, stop_terms(plan, quantity), exits=Exits(plan, price))


def ending(state: DeskState, name: str, account: str | None = None) -> Intent:
    if (plan := _plan_meant(state, name, account)) is None:
        raise InputError(_("There is no plan {name}").format(name=quoted(name.upper())))
    terms = stop_terms(plan, _planned_quantity(state, plan))
    return Intent(Operation.CANCEL, terms, exits=Exits(replace(plan, ending=Ending.BY_USER), plan.stop, plan))


def closing_for(state: DeskState, terms: Terms) -> Intent:
    """A close that first ends the position's plans, whose stops would hold its shares."""
    plans = state.plans.on(terms.instrument.isin, terms.account)
    return replace(closing_order(terms), ends_plans=tuple(each.number for each in plans))


def instrument_meant(state: DeskState, name: str) -> Instrument:
    is_plan = _PLAN_NAME.fullmatch(name) and not state.catalog.get(name)
    return state.plans.named(name).instrument if is_plan else state.catalog.require(name.upper())


def result_of(state: DeskState, exits: Exits, quantity: int, price: Decimal | None) -> Decimal | None:
    """If it were closed at that price, after fees."""
    plan, policy = exits.plan, state.policy
    prices = [price, exits.entry_price] if exits.entry_price else [price]
    fees = [
        policy.fees.on(plan.instrument, quantity, policy.value_of(plan.instrument, quantity, each)) for each in prices
    ]
    start = exits.entry_price or exits.price
    gross = policy.value_of(plan.instrument, quantity, plan.gain(start, price)) if price else None
    return None if gross is None or None in fees else gross - sum(filter(None, fees))


def read_distance(text: str) -> Distance | None:
    """A percentage or a count of ticks. None for anything else."""
    text = fold(text).strip()
    if ticks := _TICKS.fullmatch(text):
        return Distance(Decimal(parse_quantity(ticks[1])), "ticks")
    if not text.endswith("%"):
        return None
    if (percent := parse_price(text[:-1])) >= 100:
        raise InputError(_("A percentage is below 100"))
    return Distance(percent, "percent")


def _blank(state: DeskState, account: str, instrument: Instrument, side: Side) -> Plan:
    """It has no stop yet."""
    return Plan(
        account=account,
        instrument=instrument,
        side=side,
        stop=Decimal(0),
        stop_limit=Decimal(0),
        settings=state.policy.exits,
        created=state.now(),
    )


def _with_levels(state: DeskState, plan: Plan, price: Decimal, typed: Levels) -> Plan:
    grid, sign = state.quotes.quote(plan.instrument).grid, plan.side.sign

    def level(name: str, direction: int) -> Decimal:
        distance = read_distance(typed[name])
        return (
            levels.away(grid, price, distance, direction)
            if distance
            else read_price(state, plan.instrument, typed[name])
        )

    for name in typed:
        try:
            if name == "trail":
                trail = (
                    None
                    if fold(typed[name]) in _NONE
                    else read_distance(typed[name]) or Distance(parse_price(typed[name], price), "price")
                )
                plan = replace(plan, trail=trail, mark=None)
            elif name == "tp":
                plan = replace(plan, target=None if fold(typed[name]) in _NONE else level(name, sign))
            else:
                plan = replace(plan, stop=level(name, -sign), mark=None)
        except NoQuoteError:
            raise
        except InputError as error:
            raise InputError(str(error), name) from error
    if plan.trail and plan.trail.unit == "price" and plan.trail.amount * 2 > price:
        raise InputError(_("A trail is a distance, as in trail=5, trail=20t or trail=2%"), "trail")
    if plan.trail and not plan.stop:
        plan = replace(plan, stop=levels.away(grid, price, plan.trail, -sign))
    if not plan.stop:
        raise InputError(_("A plan needs a stop: add sl= or trail=. For a target alone, give a limit order"), "sl")
    if "sl" not in typed and plan.stop_limit:
        return plan
    return replace(
        plan, stop_limit=levels.stop_limit(grid, plan.side, plan.stop, state.policy.exits), settings=state.policy.exits
    )


def _quantity_for(state: DeskState, exits: Exits, risk: Decimal) -> int:
    plan = exits.plan
    if (one := result_of(state, exits, 1, plan.stop)) is None:
        raise InputError(
            _("The value of one {symbol} is not known: give a quantity").format(symbol=plan.instrument.symbol),
            "quantity",
        )
    if plan.gain(plan.stop, exits.price) <= 0:
        raise InputError(
            _("The stop is not on the losing side of {price}").format(price=format_price(exits.price)), "sl"
        )
    if -one > risk:
        message = _("One {symbol} would lose {loss} PLN at the stop, with fees")
        raise InputError(message.format(symbol=plan.instrument.symbol, loss=format_money(-one)), "quantity")
    return levels.quantity_for_risk(
        risk, lambda quantity: -(result_of(state, exits, quantity, plan.stop) or Decimal(0))
    )


def _market(state: DeskState, instrument: Instrument, side: Side) -> Decimal:
    quote = state.quotes.quote(instrument)
    if (price := quote.price or quote.best(side)) is None or state.link.stale:
        raise NoQuoteError(instrument, _("price"))
    return price


def _planned_quantity(state: DeskState, plan: Plan) -> int:
    """With what its entry may yet add."""
    orders = state.plans.orders(plan)
    return max(orders.open_quantity(plan) + (orders.entry.remaining if orders.entry else 0), 1)


def _plan_meant(state: DeskState, name: str, account: str | None) -> Plan | None:
    if _PLAN_NAME.fullmatch(name) and not state.catalog.get(name):
        return state.plans.named(name)
    found = [each for each in state.plans.on(state.catalog.require(name.upper()).isin, account) if not each.ending]
    if len(found) > 1:
        message = _("{symbol} has several plans. Name one of them instead: {names}")
        raise InputError(message.format(symbol=name.upper(), names=", ".join(each.name for each in found)))
    return found[0] if found else None


def _holding_account(state: DeskState, instrument: Instrument) -> str:
    holders = [*state.positions.closable_on(instrument, -1), *state.positions.closable_on(instrument, 1)]
    if len(holders) > 1:
        raise InputError(
            _("{symbol} is held on several accounts: add account=").format(symbol=instrument.symbol), "account"
        )
    return holders[0] if holders else state.account_for(instrument, Side.SELL)
