"""Which orders the exchange takes, and when. The ticket, the desk's checks and the simulator all read these tables.

They are the rules of the UTP trading system. Its successor WATS differs, and how NOL3 adapted is not known, so a
breach is `certain` only where no system could take the order.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal

from msgspec import Struct

from arkusz.gpw.calendar import is_session, session_for
from arkusz.gpw.contracts import value_of
from arkusz.gpw.listings import has_share_ticks
from arkusz.gpw.ticks import tick_grid
from arkusz.language import N_, _
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase
from arkusz.model.numbers import MAX_QUANTITY, PRICE_CEILING, PRICE_DECIMALS, decimals_of, format_price, format_quantity
from arkusz.model.orders import OrderType, Side, Terms, Validity

_RESTING = (Validity.DAY, Validity.UNTIL_CANCELLED, Validity.UNTIL_DATE, Validity.UNTIL_TIME)
AUCTION_VALIDITIES = (Validity.NEXT_AUCTION, Validity.CLOSING_AUCTION)
IMMEDIATE = (Validity.IMMEDIATE, Validity.FILL_OR_KILL)


class TypeRules(Struct, frozen=True):
    validities: tuple[Validity, ...]
    min_quantity: bool = False
    iceberg: bool = False
    in_calls: bool = True
    at_last: bool = False


TYPE_RULES = {
    OrderType.LIMIT: TypeRules(
        _RESTING + IMMEDIATE + AUCTION_VALIDITIES, min_quantity=True, iceberg=True, at_last=True
    ),
    OrderType.PKC: TypeRules(_RESTING + IMMEDIATE + AUCTION_VALIDITIES),
    # PCR for the closing auction is the same order as PCRO, and goes by that name.
    OrderType.PCR: TypeRules((*_RESTING, *IMMEDIATE, Validity.NEXT_AUCTION), min_quantity=True),
    OrderType.PCRO: TypeRules((Validity.OPENING_AUCTION, Validity.CLOSING_AUCTION)),
    OrderType.STOP_LOSS: TypeRules(_RESTING),
    OrderType.STOP_LIMIT: TypeRules(_RESTING),
    OrderType.PEG: TypeRules(_RESTING, in_calls=False),
    OrderType.PEG_LIMIT: TypeRules(_RESTING, in_calls=False),
}
MODIFIABLE = ("quantity", "price", "stop_price", "trigger_price", "display_quantity", "expire_date")
PRICE_FIELDS = ("price", "stop_price", "trigger_price")
ICEBERG_LEAST_SHOWN = 10
ICEBERG_LEAST_VALUE = 50_000
LONGEST_VALIDITY = timedelta(days=365)

_MISSING = {
    "price": N_("This order needs a limit price"),
    "stop_price": N_("This order needs a stop price"),
    "expire_date": N_("This validity needs a date"),
    "expire_time": N_("This validity needs a time"),
}
_OUT_OF_PLACE = {
    "price": N_("This type of order has no limit price"),
    "stop_price": N_("This type of order has no stop price"),
    "expire_date": N_("Only WDD takes a date"),
    "expire_time": N_("Only WDC takes a time"),
}


class Breach(Struct, frozen=True):
    """A rule that an order breaks. `field` is the attribute of `Terms` at fault."""

    field: str
    message: str
    certain: bool = False


def allows_min_quantity(order_type: OrderType, validity: Validity) -> bool:
    return TYPE_RULES[order_type].min_quantity and validity not in (Validity.FILL_OR_KILL, *AUCTION_VALIDITIES)


def allows_iceberg(order_type: OrderType, validity: Validity) -> bool:
    return TYPE_RULES[order_type].iceberg and validity not in IMMEDIATE


def allows_deferred(side: Side, kind: Kind) -> bool:
    return side is Side.BUY and not kind.is_derivative


def breaches(terms: Terms, now: datetime, session: date | None = None) -> list[Breach]:
    """What is wrong with `terms` in any phase. The order is for today's session unless another is given."""
    session = session or now.date()
    return list(_malformed(terms)) or [*_off_every_tick(terms), *_expiry(terms, now, session), *_combinations(terms)]


def session_of(terms: Terms, now: datetime) -> date:
    """The session for which an order, or a change to one, is sent."""
    first = session_for(now)
    return max(first, terms.session_date or first)


def session_breaches(chosen: date, now: datetime) -> Iterator[Breach]:
    if chosen < session_for(now) or chosen > now.date() + LONGEST_VALIDITY:
        message = _("The session is from {first} to a year ahead").format(first=session_for(now))
        yield Breach("session_date", message, certain=True)
    elif not is_session(chosen):
        yield Breach("session_date", _("The exchange's calendar has no session on {day}").format(day=chosen))


def phase_breaches(terms: Terms, phase: Phase) -> Iterator[Breach]:
    rules = TYPE_RULES[terms.type]
    if phase.is_call:
        if not rules.in_calls:
            yield Breach("type", _("{kind} is not accepted while an auction is called").format(kind=terms.type.label))
        if terms.validity in IMMEDIATE:
            message = _("{kind} is not accepted while an auction is called").format(kind=terms.validity.label)
            yield Breach("validity", message)
        if terms.min_quantity:
            yield Breach("min_quantity", _("A minimum quantity is not accepted while an auction is called"))
    elif phase is Phase.AT_LAST and not rules.at_last:
        yield Breach("type", _("Dogrywka takes only limit orders at the closing price"))


def wats_breaches(terms: Terms) -> Iterator[Breach]:
    """What the exchange's published WATS schema lacks."""
    if terms.type in (OrderType.PEG, OrderType.PEG_LIMIT):
        yield Breach("type", _("WATS is reported to refuse PEG. Use a limit order, and move it"))
    if terms.min_quantity:
        message = _("WATS is reported to refuse a minimum quantity. Leave it out, or use WLA for all or nothing")
        yield Breach("min_quantity", message)
    if terms.type in (OrderType.PKC, OrderType.PCR) and terms.validity in _RESTING:
        message = _("WATS is reported to refuse {kind} with this validity. Use WIA, WLA, WNF or WNZ, or a limit")
        yield Breach("validity", message.format(kind=terms.type.label))
    if terms.validity is Validity.OPENING_AUCTION:
        yield Breach("validity", _("WATS is reported to refuse an order for the opening alone. Use PCR with WNF"))


def stop_breaches(terms: Terms, last: Decimal) -> Iterator[Breach]:
    if terms.stop_price is not None and (terms.stop_price - last) * terms.side.sign <= 0:
        buying = terms.side is Side.BUY
        message = (
            _("A buy stop must be above the last price") if buying else _("A sell stop must be below the last price")
        )
        yield Breach("stop_price", f"{message} ({format_price(last)})")


def change_breaches(old: Terms, new: Terms, filled: int) -> Iterator[Breach]:
    for field in Terms.__struct_fields__:
        if field not in MODIFIABLE and getattr(old, field) != getattr(new, field):
            yield Breach(field, _("Only prices, quantities and the expiry date can be modified"), certain=True)
    if new.quantity <= filled:
        message = _("The quantity is the new total, and {filled} are already filled")
        yield Breach("quantity", message.format(filled=format_quantity(filled)), certain=True)


def _malformed(terms: Terms) -> Iterator[Breach]:
    if terms.instrument.kind is Kind.INDEX:
        yield Breach("instrument", _("An index cannot be traded"), certain=True)
    if terms.type is OrderType.OTHER or terms.validity is Validity.OTHER:
        yield Breach("type", _("The order's type or validity is not one that arkusz knows"), certain=True)
    needs = {
        "price": terms.type.has_price,
        "stop_price": terms.type.has_stop,
        "expire_date": terms.validity is Validity.UNTIL_DATE,
        "expire_time": terms.validity is Validity.UNTIL_TIME,
    }
    for field, needed in needs.items():
        if needed == (getattr(terms, field) is None):
            yield Breach(field, _((_MISSING if needed else _OUT_OF_PLACE)[field]), certain=True)
    yield from _bad_numbers(terms)


def _bad_numbers(terms: Terms) -> Iterator[Breach]:
    if type(terms.quantity) is not int or not 0 < terms.quantity <= MAX_QUANTITY:
        message = _("A quantity is from 1 to {most}").format(most=format_quantity(MAX_QUANTITY))
        yield Breach("quantity", message, certain=True)
        return
    for field in ("min_quantity", "display_quantity"):
        part = getattr(terms, field)
        if part is not None and (type(part) is not int or not 0 < part <= terms.quantity):
            message = _("A minimum or displayed quantity is from 1 to the order's quantity")
            yield Breach(field, message, certain=True)
    for field in PRICE_FIELDS:
        price = getattr(terms, field)
        if price is None:
            continue
        if not (isinstance(price, Decimal) and price.is_finite() and 0 < price < PRICE_CEILING):
            yield Breach(field, _("A price is a decimal number above zero and below a billion"), certain=True)
        elif decimals_of(price) > PRICE_DECIMALS:
            yield Breach(field, _("A price has at most {count} decimals").format(count=PRICE_DECIMALS), certain=True)


def _off_every_tick(terms: Terms) -> Iterator[Breach]:
    grid = tick_grid(terms.instrument)
    for field in ("price", "stop_price"):
        price = getattr(terms, field)
        if price is not None and not grid.holds(price):
            message = _("{price} is off the tick: the nearest prices are {below} and {above}").format(
                price=format_price(price),
                below=format_price(grid.floor(price)),
                above=format_price(grid.ceiling(price)),
            )
            yield Breach(field, message, certain=has_share_ticks(terms.instrument))


def _expiry(terms: Terms, now: datetime, session: date) -> Iterator[Breach]:
    if terms.expire_date is not None:
        if terms.expire_date < now.date():
            yield Breach("expire_date", _("That date has passed"), certain=True)
        elif terms.expire_date < session:
            message = _("That date is before the order's session, {day}").format(day=session)
            yield Breach("expire_date", message, certain=terms.session_date is not None)
        elif terms.expire_date > now.date() + LONGEST_VALIDITY:
            yield Breach("expire_date", _("An order lasts 365 days at most"))
    if terms.expire_time is not None and session == now.date() and terms.expire_time <= now.time():
        yield Breach("expire_time", _("That time has passed in Warsaw"))


def _combinations(terms: Terms) -> Iterator[Breach]:
    validities = TYPE_RULES[terms.type].validities
    if terms.validity not in validities:
        allowed = ", ".join(validity.label for validity in validities)
        message = _("{kind} takes these validities: {allowed}").format(kind=terms.type.label, allowed=allowed)
        # PCR and PCRO share a code and differ by validity, so a wrong pair would go out as the other one.
        yield Breach("validity", message, certain=terms.type in (OrderType.PCR, OrderType.PCRO))
    if terms.min_quantity and not allows_min_quantity(terms.type, terms.validity):
        yield Breach("min_quantity", _("This type and validity take no minimum quantity"))
    if terms.display_quantity:
        value = value_of(terms.instrument, terms.quantity, terms.price)
        if not allows_iceberg(terms.type, terms.validity):
            yield Breach("display_quantity", _("This type and validity take no displayed quantity"))
        elif terms.display_quantity < ICEBERG_LEAST_SHOWN or (value is not None and value < ICEBERG_LEAST_VALUE):
            yield Breach("display_quantity", _("An iceberg shows at least 10 units and is worth at least 50 000 PLN"))
    if terms.short and (terms.side is Side.BUY or terms.instrument.kind.is_derivative):
        yield Breach("short", _("Only a sale of shares is marked short"), certain=True)
    if terms.deferred and not allows_deferred(terms.side, terms.instrument.kind):
        yield Breach("deferred", _("OTP is only for buying on the cash market"), certain=True)
    if terms.stop_price and terms.price and (terms.price - terms.stop_price) * terms.side.sign < 0:
        buying = terms.side is Side.BUY
        yield Breach("price", _("The limit is below the stop") if buying else _("The limit is above the stop"))
