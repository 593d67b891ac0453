"""Orders and instruments in words."""

from decimal import Decimal

from arkusz.language import N_, _
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import Operation, OrderType, Status, Terms, Validity
from arkusz.model.records import Order

_TYPE_PHRASES = {
    OrderType.LIMIT: N_("limit {price}"),
    OrderType.PKC: N_("at any price (PKC)"),
    OrderType.PCR: N_("at the best opposite price (PCR)"),
    OrderType.PCRO: N_("at the auction price (PCRO)"),
    OrderType.STOP_LOSS: N_("at any price once a trade reaches {stop} (STOP Loss)"),
    OrderType.STOP_LIMIT: N_("limit {price} once a trade reaches {stop} (STOP Limit)"),
    OrderType.PEG: N_("following the best price (PEG)"),
    OrderType.PEG_LIMIT: N_("following the best price as far as {price} (PEG)"),
    OrderType.OTHER: N_("type not known"),
}
FIELD_LABELS = {
    "account": N_("Account"),
    "instrument": N_("Symbol"),
    "side": N_("Side"),
    "quantity": N_("Quantity"),
    "type": N_("Type"),
    "price": N_("Limit"),
    "stop_price": N_("Stop"),
    "validity": N_("Validity"),
    "expire_date": N_("Until date"),
    "expire_time": N_("Until time"),
    "min_quantity": N_("Min. qty"),
    "display_quantity": N_("Shown qty"),
    "trigger_price": N_("DDM+ at"),
    "deferred": N_("OTP"),
    "session_date": N_("Session"),
}


def _price(price: Decimal | None, decimals: int) -> str:
    return "?" if price is None else format_price(price, decimals)


def describe(terms: Terms) -> str:
    """`BUY 10 KGHM, limit 276.05, for the day`, with every term that is set."""
    decimals = terms.instrument.kind.least_decimals
    prices = {"price": _price(terms.price, decimals), "stop": _price(terms.stop_price, decimals)}
    parts = [headline(terms), _(_TYPE_PHRASES[terms.type]).format(**prices), _validity_phrase(terms)]
    return ", ".join([*parts, *extras(terms)])


def headline(terms: Terms) -> str:
    return f"{terms.side.label} {format_quantity(terms.quantity)} {terms.instrument.symbol}"


def no_quotes(instrument: Instrument, reason: str) -> str:
    return _("No quotes for {symbol} ({reason})").format(symbol=instrument.symbol, reason=reason)


def extras(terms: Terms) -> list[str]:
    found = []
    if terms.min_quantity:
        found.append(_("at least {quantity}").format(quantity=format_quantity(terms.min_quantity)))
    if terms.display_quantity:
        found.append(_("showing {quantity}").format(quantity=format_quantity(terms.display_quantity)))
    if terms.trigger_price:
        found.append(
            _("DDM+ at {price}").format(price=_price(terms.trigger_price, terms.instrument.kind.least_decimals))
        )
    if terms.deferred:
        found.append(f"OTP {terms.deferred.label}")
    if terms.short:
        found.append(_("short sale"))
    if terms.session_date:
        found.append(_("from the session of {day}").format(day=terms.session_date))
    return [*found, terms.foreign] if terms.foreign else found


def price_label(terms: Terms, decimals: int = 2) -> str:
    """The price or the type, for a table."""
    price = "" if terms.price is None else format_price(terms.price, decimals)
    if terms.type is OrderType.LIMIT:
        return price or "?"
    if terms.type.has_stop:
        return f"STOP {_price(terms.stop_price, decimals)}→{price or 'PKC'}"
    return f"{'PEG' if terms.type is OrderType.PEG_LIMIT else terms.type.label} {price}".strip()


def validity_label(terms: Terms) -> str:
    if terms.expire_time:
        return f"{terms.validity.label} {terms.expire_time:%H:%M}"
    return f"{terms.validity.label} {terms.expire_date or ''}".strip()


def state_label(order: Order) -> str:
    change = order.change
    if change and order.state is Status.UNKNOWN:
        return _("modify unknown") if change.operation is Operation.MODIFY else _("cancel unknown")
    return _("part filled") if order.state is Status.WORKING and order.filled else order.state.label


def differences(old: Terms, new: Terms) -> list[str]:
    """`Limit 276.05 → 276.10` for each term that differs, other than whose order it is."""
    decimals = old.instrument.kind.least_decimals
    return [
        f"{_(label)} {_value(getattr(old, name), decimals)} → {_value(getattr(new, name), decimals)}"
        for name, label in FIELD_LABELS.items()
        if name not in ("account", "instrument", "session_date") and getattr(old, name) != getattr(new, name)
    ]


def _value(value: object, decimals: int) -> str:
    if isinstance(value, Decimal):
        return format_price(value, decimals)
    if isinstance(value, int):
        return format_quantity(value)
    return _("none") if value is None else str(getattr(value, "label", value))


def _validity_phrase(terms: Terms) -> str:
    if terms.expire_date or terms.expire_time:
        until = terms.expire_date or f"{terms.expire_time:%H:%M}"
        return _("until {when}").format(when=until) + f" ({terms.validity.label})"
    plain = terms.validity in (Validity.DAY, Validity.OPENING_AUCTION, Validity.OTHER)
    return terms.validity.meaning if plain else f"{terms.validity.meaning} ({terms.validity.label})"
