"""An order's terms, to and from the attributes and children that orders and their reports share."""

from decimal import Decimal

from arkusz.model.orders import OrderType, Side, Terms, Validity
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, element

_SIDES = {code: side for side, code in codes.SIDES.items()}
_TYPES = {code: order_type for order_type, code in codes.ORDER_TYPES.items()}
_VALIDITIES = {code: validity for validity, code in codes.VALIDITIES.items()}
_DEFERRED = {code: deferred for deferred, code in codes.DEFERRED.items()}


def _price(price: Decimal | None) -> str | None:
    return None if price is None else f"{price:.6f}"


def terms_attributes(terms: Terms) -> dict[str, object]:
    pegged = terms.type is OrderType.PEG_LIMIT  # its limit travels in StopPx
    return {
        "OrdTyp": codes.ORDER_TYPES[terms.type],
        "Px": _price(None if pegged else terms.price),
        "StopPx": _price(terms.price if pegged else terms.stop_price),
        "Ccy": "PLN",
        "TmInForce": codes.VALIDITIES[terms.validity],
        "ExpireDt": terms.expire_date and f"{terms.expire_date:%Y%m%d}",
        "ExpireTm": terms.expire_time and f"{terms.expire_time:%H:%M}",
        "MinQty": terms.min_quantity,
        "DefPayTyp": terms.deferred and codes.DEFERRED[terms.deferred],
    }


def terms_children(terms: Terms) -> list[Element]:
    children = [element("Instrmt", ID=terms.instrument.isin, Src=4), element("OrdQty", Qty=terms.quantity)]
    if terms.display_quantity:
        children.insert(0, element("DsplyInstr", DisplayQty=terms.display_quantity))
    if terms.trigger_price:
        children.append(element("TrgrInstr", TrgrTyp=4, TrgrActn=1, TrgrPx=_price(terms.trigger_price), TrgrPxTyp=2))
    return children


def read_side(message: Element) -> Side:
    if (side := _SIDES.get(values.text(message, "Side"))) is None:
        raise values.missing(message, "Side")
    return side


def read_quantity(message: Element) -> int | None:
    return values.count(values.text(values.child(message, "OrdQty"), "Qty"))


def read_terms(message: Element) -> Terms:
    """Zero stands for "none" in prices and quantities, as it does in NOL3's reports."""
    quantity = read_quantity(message)
    if not quantity:
        raise values.missing(message, "OrdQty")
    type_code, validity_code = values.text(message, "OrdTyp", "Typ"), values.text(message, "TmInForce") or "0"
    order_type, validity = _TYPES.get(type_code, OrderType.OTHER), _VALIDITIES.get(validity_code, Validity.OTHER)
    if order_type is OrderType.PCR and validity in (Validity.OPENING_AUCTION, Validity.CLOSING_AUCTION):
        order_type = OrderType.PCRO
    price, stop_price = (
        values.number(message.get("Px")) if _priced(message) else None,
        values.number(message.get("StopPx")),
    )
    if order_type is OrderType.PEG_LIMIT:
        price = stop_price
    foreign = [f"OrdTyp={type_code}"] if type_code and order_type is OrderType.OTHER else []
    foreign += [f"TmInForce={validity_code}"] if validity is Validity.OTHER else []
    display = values.text(values.child(message, "DsplyInstr"), "DisplayQty") or values.text(
        values.child(message, "DisplyInstr"), "DisplayQty"
    )
    return Terms(
        account=values.text(message, "Acct"),
        instrument=values.instrument(message),
        side=read_side(message),
        quantity=quantity,
        type=order_type,
        price=(price or None) if order_type.has_price or order_type is OrderType.OTHER else None,
        stop_price=(stop_price or None) if order_type.has_stop else None,
        validity=validity,
        expire_date=values.day(message.get("ExpireDt")) if validity is Validity.UNTIL_DATE else None,
        expire_time=values.time_of_day(message.get("ExpireTm")) if validity is Validity.UNTIL_TIME else None,
        min_quantity=values.count(message.get("MinQty")) or None,
        display_quantity=values.count(display) or None,
        trigger_price=values.number(values.text(values.child(message, "TrgrInstr"), "TrgrPx")) or None,
        deferred=_DEFERRED.get(values.text(message, "DefPayTyp")),
        foreign=" ".join(foreign),
    )


def _priced(message: Element) -> bool:
    return message.get("Px") not in codes.NO_LIMIT_PRICES
