"""What a script passes, checked and converted. A value that could be read two ways is refused."""

import operator
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from enum import StrEnum
from numbers import Integral
from typing import TypeVar

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import (
    MAX_QUANTITY,
    PRICE_CEILING,
    PRICE_DECIMALS,
    format_quantity,
    parse_date,
    parse_time,
    quoted,
)

Choice = TypeVar("Choice", bound=StrEnum)

_FINEST_STEP = Decimal(1).scaleb(-PRICE_DECIMALS)


def wrong_type(name: str, value: object, expected: str) -> InputError:
    message = _("{name} must be {expected}, not {given}")
    return InputError(message.format(name=name, expected=expected, given=type(value).__name__), name)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, value, "str")
    return value


def texts(name: str, value: object) -> list[str]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise wrong_type(name, value, "list[str]")
    return [text(name, each) for each in value]


def whole(name: str, value: object, least: int = 1, most: int = MAX_QUANTITY) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(name, value, "int")
    if not least <= (number := operator.index(value)) <= most:
        message = _("{name} is from {least} to {most}")
        raise InputError(message.format(name=name, least=least, most=format_quantity(most)), name)
    return number


def price(name: str, value: object) -> Decimal:
    """A float is the number that its shortest text says, and is never rounded."""
    if isinstance(value, bool) or not isinstance(value, Decimal | float | Integral):
        raise wrong_type(name, value, "Decimal | int | float | str")
    if isinstance(value, float):
        value = Decimal(repr(float(value)))
    number = value if isinstance(value, Decimal) else Decimal(operator.index(value))
    if not (number.is_finite() and 0 < number < PRICE_CEILING):
        raise InputError(_("A price is a decimal number above zero and below a billion"), name)
    if number != number.quantize(_FINEST_STEP):
        message = _("{name} is {value}, and a price has at most {count} decimals")
        raise InputError(message.format(name=name, value=quoted(str(number)), count=PRICE_DECIMALS), name)
    return number.quantize(_FINEST_STEP)


def choice(name: str, value: object, choices: type[Choice]) -> Choice:
    """`other` stands for a code that is not known, so it cannot be asked for."""
    allowed = {each.value: each for each in choices if each.value != "other"}
    if found := allowed.get(text(name, value).lower()):
        return found
    message = _("{name} is one of {allowed}, not {given}")
    raise InputError(message.format(name=name, allowed=", ".join(allowed), given=quoted(str(value))), name)


def day(name: str, value: object) -> date:
    if isinstance(value, str):
        return parse_date(value)
    if isinstance(value, datetime) or not isinstance(value, date):
        raise wrong_type(name, value, "date | str")
    return value


def time_of_day(name: str, value: object) -> time:
    if isinstance(value, str):
        return parse_time(value)
    if not isinstance(value, time):
        raise wrong_type(name, value, "time | str")
    if value.tzinfo or value.second or value.microsecond:
        raise InputError(_("{name} is a whole minute of Warsaw time, with no time zone").format(name=name), name)
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise wrong_type(name, value, "bool")
    return value
