"""Prices, times and an order's terms as CMi's structures."""

from datetime import date, datetime, time
from decimal import Decimal

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import PRICE_CEILING
from arkusz.model.orders import OrderType, Terms, Validity
from arkusz.venues.cboe.codes import ACCOUNT, MAIN_SESSION, Contingency, MarkedSide, PriceType, TimeInForce
from arkusz.venues.cboe.corba import Record, make
from arkusz.venues.cboe.reading import CONTINGENT_VALIDITIES

_BY_VALIDITY = {validity: contingency for contingency, validity in CONTINGENT_VALIDITIES.items()}
_AT_BEST = (OrderType.PCR, OrderType.PCRO)
_BY_TYPE = {OrderType.STOP_LOSS: Contingency.STP_LOSS, OrderType.STOP_LIMIT: Contingency.STP_LIMIT}


def price(value: Decimal | None, without: PriceType = PriceType.NONE) -> Record:
    if value is None:
        return make("cmiUtil.PriceStruct", type=without)
    if not (value.is_finite() and abs(value) < PRICE_CEILING) or value.scaleb(9) % 1:
        raise InputError(_("{text} is not a price: write it as 276,05 or 276.05").format(text=value))
    return make("cmiUtil.PriceStruct", type=PriceType.VALUED, whole=int(value), fraction=int(value % 1 * 10**9))


def moment(day: date | None, clock: time | None = None) -> Record:
    clock = clock or (day.time() if isinstance(day, datetime) else time())
    return make(
        "cmiUtil.DateTimeStruct",
        date=make("cmiUtil.DateStruct", **({"year": day.year, "month": day.month, "day": day.day} if day else {})),
        time=make("cmiUtil.TimeStruct", hour=clock.hour, minute=clock.minute, second=clock.second),
    )


def contingency(kind: int, at: Decimal | None = None, volume: int | None = None) -> Record:
    return make("cmiOrder.OrderContingencyStruct", type=kind, price=price(at), volume=volume or 0)


def term_fields(terms: Terms) -> dict[str, object]:
    """Those that an entry and a report share. Raises InputError for terms that need two contingencies."""
    needed = {
        _BY_TYPE.get(terms.type): terms.type.label,
        _BY_VALIDITY.get(terms.validity): terms.validity.label,
        Contingency.MIN if terms.min_quantity else None: "min=",
        Contingency.RESERVE if terms.display_quantity else None: "show=",
    }
    kinds = [kind for kind in needed if kind]
    if len(kinds) > 1:
        message = _("A CMi order has one contingency, so it cannot have both {first} and {second}")
        raise InputError(message.format(first=needed[kinds[0]], second=needed[kinds[1]]))
    lasts = terms.validity.name if terms.validity.name in TimeInForce.__members__ else Validity.DAY.name
    volume = terms.min_quantity or terms.display_quantity
    return {
        "originalQuantity": terms.quantity,
        "side": MarkedSide.of(terms.side, short=terms.short).value,
        "price": price(terms.price, PriceType.BEST if terms.type in _AT_BEST else PriceType.MARKET),
        "timeInForce": TimeInForce[lasts].value,
        "expireTime": moment(terms.expire_date, terms.expire_time),
        "contingency": contingency(kinds[0] if kinds else Contingency.NONE, terms.stop_price, volume),
        "account": ACCOUNT,
        "sessionNames": [MAIN_SESSION],
    }


def order_id(number: str | None) -> Record:
    """No order has the number zero."""
    is_ours = number and number.isdecimal() and int(number) < 2**31
    return make("cmiOrder.OrderIdStruct", lowCboeId=int(number) if number and is_ours else 0)


def cancel_request(number: str | None) -> Record:
    return make("cmiOrder.CancelRequestStruct", orderId=order_id(number), sessionName=MAIN_SESSION)
