"""Arguments and results on the wire. The holder alone judges an argument, so a wrong one travels too."""

import datetime as dt
import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache
from numbers import Integral
from typing import Any, get_args, get_origin

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, force_setattr

from arkusz.api import values
from arkusz.api.door.messages import Argument
from arkusz.model.clock import WARSAW
from arkusz.model.market import Phase, TradingStatus

_READERS: dict[str, Callable[[str], object]] = {
    "int": lambda text: int(text, 16),
    "float": float,
    "decimal": Decimal,
    "datetime": dt.datetime.fromisoformat,
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
    "instrument": lambda text: msgspec.json.decode(text, type=values.Instrument),
    "order": lambda text: msgspec.json.decode(text, type=values.Order),
    "other": lambda name: type(name, (), {})(),
}


def to_argument(value: object) -> Argument:
    match value:
        case None | bool():
            return Argument("plain", value)
        case str():
            return Argument("plain", str.encode(value, errors="replace").decode())
        case Integral():
            return Argument("int", hex(operator.index(value)))
        case float():
            return Argument("float", repr(float(value)))
        case Decimal():
            return Argument("decimal", str(value))
        case dt.datetime():
            return Argument("datetime", value.isoformat())
        case dt.date():
            return Argument("date", value.isoformat())
        case dt.time():  # a named zone has no offset without a date, and must not get lost
            return Argument("time", value.replace(tzinfo=value.tzinfo and dt.UTC).isoformat())
        case values.Instrument():
            return Argument("instrument", msgspec.json.encode(value).decode())
        case values.Order():
            return Argument("order", msgspec.json.encode(value).decode())
    return Argument("other", type(value).__name__)


def from_argument(argument: Argument, handles: Mapping[int, object]) -> object:
    if argument.kind == "handle":
        return handles[int(str(argument.value))]
    return argument.value if argument.kind == "plain" else _READERS[argument.kind](str(argument.value))


class _CodedQuote(values.Quote, frozen=True, kw_only=True):
    """msgspec cannot tell an enum from a text in one field."""

    phase: str | None
    status: str | None


def decode_result(coded: msgspec.Raw, shape: Any) -> Any:  # noqa: ANN401
    return _restored(_decoder(shape).decode(coded))


@cache
def _decoder(shape: Any) -> msgspec.json.Decoder[Any]:  # noqa: ANN401
    def decodable(shape: Any) -> Any:  # noqa: ANN401
        if (container := get_origin(shape)) in (list, tuple):
            return container[tuple(map(decodable, get_args(shape)))]
        return _CodedQuote if shape is values.Quote else shape

    return msgspec.json.Decoder(decodable(shape))


def _restored(value: Any) -> Any:  # noqa: ANN401
    """With Warsaw's zone, which JSON has turned into an offset."""
    if isinstance(value, _CodedQuote):
        fields = asdict(value) | {"last_time": _restored(value.last_time)}
        for name, codes in (("phase", Phase), ("status", TradingStatus)):
            with suppress(ValueError):  # the venue's own code stays text
                fields[name] = codes(fields[name])
        return values.Quote(**fields)
    if isinstance(value, list | tuple):
        return type(value)(map(_restored, value))
    if isinstance(value, Struct):
        for name in value.__struct_fields__:
            if isinstance(field := getattr(value, name), dt.datetime | Struct):
                force_setattr(value, name, _restored(field))
    return value.astimezone(WARSAW) if isinstance(value, dt.datetime) else value
