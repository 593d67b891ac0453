"""An order's terms as fields, both ways, and the 2000 that carries them."""

from datetime import datetime, time

from msgspec import Struct

from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.orders import Operation, OrderType, Side, Terms, Validity
from arkusz.venues.fis import values
from arkusz.venues.fis.codec import CodingError, Fields, bad_value, checked
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.fields import (
    CLIENT,
    ICEBERG,
    LONGEST_ACCOUNT,
    LONGEST_REFERENCE,
    MODALITIES,
    SIDES,
    STOP,
    VALIDITIES,
    Field,
)
from arkusz.venues.fis.settings import FisSettings
from arkusz.venues.fis.sle import Command

_SIDES = {code: side for side, code in SIDES.items()}
_TYPES = {(code, each.has_stop): each for each, code in MODALITIES.items() if each is not OrderType.PCRO}
_VALIDITIES = {code: each for each, code in reversed(VALIDITIES.items())}


def check_offered(terms: Terms) -> None:
    """A term that has no field must not be left out silently."""
    lacking = (
        terms.type not in MODALITIES and terms.type.label,
        terms.validity not in VALIDITIES and terms.validity.label,
        terms.trigger_price and "DDM+",
        terms.deferred and "OTP",
        terms.type.has_stop and terms.display_quantity and _("a stop with a displayed quantity"),
    )
    for what in filter(None, lacking):
        raise CodingError(_("{venue} does not offer {what}").format(venue="FIS", what=what))


def write_terms(terms: Terms) -> Fields:
    """All but the account and the instrument."""
    return {
        Field.SIDE: SIDES[terms.side],
        Field.QUANTITY: values.written(terms.quantity),
        Field.MODALITY: MODALITIES.get(terms.type, ""),
        Field.PRICE: values.written(terms.price),
        Field.VALIDITY: VALIDITIES.get(terms.validity, ""),
        Field.EXPIRY_DATE: terms.expire_date.strftime(values.DAY) if terms.expire_date else "",
        Field.EXPIRY_TIME: terms.expire_time.strftime(values.TIME_OF_DAY) if terms.expire_time else "",
        Field.MIN_QUANTITY: values.written(terms.min_quantity),
        Field.DISPLAY_QUANTITY: values.written(terms.display_quantity),
        Field.TRIGGER_PRICE: values.written(terms.stop_price),
        Field.KIND: STOP if terms.type.has_stop else ICEBERG if terms.display_quantity else "",
    }


def read_side(fields: Fields) -> Side:
    if (code := fields.get(Field.SIDE, "")) not in _SIDES:
        raise bad_value(code) if code else missing(Field.SIDE)
    return _SIDES[code]


def read_terms(fields: Fields, instrument: Instrument) -> Terms | None:
    """None without a side and a quantity. A code that is not known, or not there, makes the type OTHER."""
    quantity = values.count(fields.get(Field.QUANTITY))
    if not quantity or Field.SIDE not in fields:
        return None
    modality, lasts, kind = (fields.get(name, "") for name in (Field.MODALITY, Field.VALIDITY, Field.KIND))
    stop_price = values.number(fields.get(Field.TRIGGER_PRICE)) or None
    order_type: OrderType = _TYPES.get((modality, kind == STOP or bool(stop_price)), OrderType.OTHER)
    validity = _VALIDITIES.get(lasts, Validity.OTHER)
    foreign = {
        Field.MODALITY: modality if order_type is OrderType.OTHER else "",
        Field.VALIDITY: lasts if validity is Validity.OTHER else "",
        Field.KIND: "" if kind in (STOP, ICEBERG) else kind,
    }
    if foreign[Field.KIND] or not lasts:
        order_type = OrderType.OTHER
    elif order_type is OrderType.PCR and validity is Validity.CLOSING_AUCTION:
        order_type = OrderType.PCRO
    dated = validity is Validity.UNTIL_DATE
    expire_time = values.time_of_day(fields.get(Field.EXPIRY_TIME)) if dated else None
    timed = expire_time not in (None, time(0))
    priced = order_type.has_price or order_type is OrderType.OTHER
    return Terms(
        account=fields.get(Field.ACCOUNT, ""),
        instrument=instrument,
        side=read_side(fields),
        quantity=quantity,
        type=order_type,
        price=(values.number(fields.get(Field.PRICE)) or None) if priced else None,
        stop_price=stop_price,
        validity=Validity.UNTIL_TIME if timed else validity,
        expire_date=values.day(fields.get(Field.EXPIRY_DATE)) if dated and not timed else None,
        expire_time=expire_time if timed else None,
        min_quantity=values.count(fields.get(Field.MIN_QUANTITY)) or None,
        display_quantity=values.count(fields.get(Field.DISPLAY_QUANTITY)) or None,
        foreign=" ".join(f"{number:d}={code}" for number, code in foreign.items() if code),
    )


def missing(field: Field) -> CodingError:
    return CodingError(_("Field {number} is missing").format(number=field.value))


class Origin(Struct, frozen=True):
    """How the SLE knows an order, which need not be how this program would have sent it."""

    stock: str
    glid: str | None
    client_order_id: str | None


class OrderWriter:
    """Raises CodingError for an order that cannot be written exactly."""

    def __init__(self, settings: FisSettings, dictionary: Dictionary) -> None:
        self._settings = settings
        self._dictionary = dictionary

    def origin(self, instrument: Instrument, client_order_id: str) -> Origin:
        """Of an order that is placed here."""
        if self._settings.stock_code == "isin":
            return Origin(instrument.isin, self._settings.glid, client_order_id)
        entry = self._dictionary.entries.get(instrument.isin)
        if not (entry and entry.local_code):
            raise CodingError(_("The SLC gives no local code for {symbol}").format(symbol=instrument.symbol))
        return Origin(entry.local_code, self._settings.glid, client_order_id)

    def command(
        self, operation: Operation, origin: Origin, terms: Terms, exchange_number: str | None, now: datetime
    ) -> Command:
        settings = self._settings
        fields: Fields = {
            Field.CLIENT_TYPE: CLIENT,
            **{int(number): value for number, value in (settings.fields or {}).items()},
            Field.ACCOUNT: checked(terms.account, LONGEST_ACCOUNT),
            Field.REFERENCE: checked(origin.client_order_id or "", LONGEST_REFERENCE),
            Field.GLID: origin.glid or settings.glid,
        }
        if operation is Operation.NEW:
            if settings.send_order_id:
                fields[Field.ORDER_ID] = fields[Field.REFERENCE]
            if settings.send_time:
                fields[Field.SENT_TIME] = now.strftime(values.MOMENT)
        else:
            if not exchange_number:
                raise CodingError(_("The exchange has given this order no number yet"))
            fields[Field.EXCHANGE_NUMBER] = exchange_number
        if operation is not Operation.CANCEL:
            check_offered(terms)
            fields |= write_terms(terms)
        return Command(settings.logon_user, operation, origin.stock, fields)
