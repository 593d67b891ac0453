"""A script's arguments, or a command's text, as the desk's intents."""

from collections.abc import Callable, Collection, Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any, TypedDict

from msgspec.structs import replace

from arkusz.api import arguments, values
from arkusz.desk import commands, plan_entry
from arkusz.desk.amounts import NoQuoteError, read_price, read_risk
from arkusz.desk.intents import Intent, modification
from arkusz.desk.state import DeskState
from arkusz.errors import InputError
from arkusz.gpw.order_rules import PRICE_FIELDS
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted
from arkusz.model.orders import Deferred, Operation, OrderType, Side, Terms, Validity
from arkusz.model.records import Order

Price = Decimal | int | float | str
"""Text is read as on the command line: `276,05`, `ask+2`."""


class _Common(TypedDict, total=False):
    stop_price: Price | None
    trigger_price: Price | None
    display_quantity: int | None
    expire_date: date | str | None


class Levels(TypedDict, total=False):
    """A price, or text such as `2%` and `20t`. A trail's number is its distance. `none` removes one of the last two."""

    sl: Price | None
    tp: Price | None
    trail: Price | None


class NewTerms(_Common, Levels, total=False):
    risk: Price | None
    type: OrderType | str | None
    validity: Validity | str | None
    expire_time: time | str | None
    min_quantity: int | None
    deferred: Deferred | str | None
    account: str | None
    session_date: date | str | None
    short: bool | None


class Changes(_Common, total=False):
    quantity: int | None
    price: Price | None


def find_order(state: DeskState, named: object) -> Order:
    """By a snapshot of it, its `id`, its number, or an ending of that."""
    blotter = state.blotter
    if isinstance(named, values.Order):
        # One that was first taken for an order from elsewhere lives on under its number.
        found = blotter.orders.get(named.id) or blotter.find(named.number, named.number)
        if found is None:
            raise InputError(_("This session has no such order"), "order")
        return found
    if not isinstance(named, str):
        raise arguments.wrong_type("order", named, "Order | str")
    return blotter.orders.get(named) or blotter.by_ending(named)


def instrument_in(state: DeskState, command: str) -> Instrument | None:
    """The one whose quote the command needs. It may not be readable until that has come."""
    try:
        intent = commands.parse(state, command)[0]
    except NoQuoteError as error:
        return error.instrument
    except InputError:  # raised again by the second reading, unless the quote settles it
        return next(filter(None, map(state.catalog.get, command.split()[1:5])), None)
    return None if intent.operation is Operation.CANCEL else intent.terms.instrument


def order_intent(
    state: DeskState, side: object, instrument: Instrument, quantity: object, price: object, more: Mapping[str, object]
) -> Intent:
    _check_names(more, NewTerms.__optional_keys__)
    typed, risk = typed_levels(more), _risk(more.get("risk"), quantity)
    others = {name: value for name, value in more.items() if name not in (*plan_entry.LEVELS, "risk")}
    terms = _read(state, instrument, {"price": price, **others})
    terms["type"] = _order_type(terms)
    if "expire_date" in terms or "expire_time" in terms:
        terms.setdefault("validity", Validity.UNTIL_DATE if "expire_date" in terms else Validity.UNTIL_TIME)
    terms.update(
        side=arguments.choice("side", side, Side), quantity=1 if risk else arguments.whole("quantity", quantity)
    )
    if "account" not in terms:
        terms["account"] = state.account_for(instrument, terms["side"])
    return plan_entry.entry(state, Terms(instrument=instrument, **terms), typed, risk)


def protect_intent(
    state: DeskState, name: str, quantity: object, account: object, levels: Mapping[str, object]
) -> Intent:
    _check_names(levels, Levels.__optional_keys__)
    whole = None if quantity is None else arguments.whole("quantity", quantity)
    number = None if account is None else state.accounts.named(arguments.text("account", account)).number
    return plan_entry.protection(state, name, typed_levels(levels), whole, number)


def typed_levels(given: Mapping[str, object]) -> dict[str, str]:
    """A number is written with four decimals, which cannot be taken for thousands."""
    named = ((name, given.get(name)) for name in plan_entry.LEVELS)
    return {
        name: each if isinstance(each, str) else f"{arguments.price(name, each):f}"
        for name, each in named
        if each is not None
    }


def _risk(risk: object, quantity: object) -> Decimal | None:
    if risk is not None and quantity is not None:
        raise InputError(_("With a risk, give None for the quantity"), "quantity")
    return (
        None if risk is None else read_risk(f"risk={risk}") if isinstance(risk, str) else arguments.price("risk", risk)
    )


def change_intent(state: DeskState, order: Order, changes: Mapping[str, object]) -> Intent:
    _check_names(changes, Changes.__optional_keys__)
    return modification(order, replace(order.terms, **_read(state, order.terms.instrument, changes)))


def _check_names(given: Mapping[str, object], allowed: Collection[str]) -> None:
    for name in given:
        if name not in allowed:
            message = _("{name} is not one of these terms: {allowed}")
            raise InputError(message.format(name=quoted(name), allowed=", ".join(sorted(allowed))), name)


def _read(state: DeskState, instrument: Instrument, given: Mapping[str, object]) -> dict[str, Any]:
    """None is the same as leaving a term out."""

    def price(name: str, value: object) -> Decimal:
        return read_price(state, instrument, value) if isinstance(value, str) else arguments.price(name, value)

    readers: dict[str, Callable[[str, object], object]] = {
        **dict.fromkeys(PRICE_FIELDS, price),
        **dict.fromkeys(("quantity", "min_quantity", "display_quantity"), arguments.whole),
        "type": lambda name, value: arguments.choice(name, value, OrderType),
        "validity": lambda name, value: arguments.choice(name, value, Validity),
        "short": arguments.flag,
        "deferred": lambda name, value: arguments.choice(name, value, Deferred),
        **dict.fromkeys(("expire_date", "session_date"), arguments.day),
        "expire_time": arguments.time_of_day,
        "account": lambda name, value: state.accounts.named(arguments.text(name, value)).number,
    }
    return {name: readers[name](name, value) for name, value in given.items() if value is not None}


def _order_type(terms: Mapping[str, Any]) -> OrderType:
    named: OrderType | None = terms.get("type")
    if named:
        return OrderType.PEG_LIMIT if named is OrderType.PEG and "price" in terms else named
    if "price" in terms:
        return OrderType.STOP_LIMIT if "stop_price" in terms else OrderType.LIMIT
    if "stop_price" in terms:
        return OrderType.STOP_LOSS
    # An empty book's `quote.ask` is None, and must not become an order at any price.
    raise InputError(_("Give a price, or type='pkc' to trade at any price"), "price")
