"""Numbers and times in fields. One that is present but wrong raises CodingError, and is never guessed at."""

import re
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from arkusz.model.clock import WARSAW
from arkusz.venues.fis.codec import bad_value

DAY = "%Y%m%d"
TIME_OF_DAY = "%H%M%S"
MOMENT = DAY + TIME_OF_DAY

_NUMBER = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,10})?")
_DAY = r"(?:19|20|21)[0-9]{6}"
_TIME_OF_DAY = r"[0-9]{2}:?[0-9]{2}:?[0-9]{2}(?:\.[0-9]{1,6})?"

T = TypeVar("T")


@lru_cache(maxsize=16384)
def number(value: str | None) -> Decimal | None:
    if value and not _NUMBER.fullmatch(value):
        raise bad_value(value)
    return Decimal(value) if value else None


@lru_cache(maxsize=16384)
def count(value: str | None) -> int | None:
    if (read := number(value)) is None:
        return None
    if read % 1:
        raise bad_value(value or "")
    return int(read)


def day(value: str | None) -> date | None:
    return _read(value, _DAY, date.fromisoformat)


@lru_cache(maxsize=1024)
def time_of_day(value: str | None) -> time | None:
    return _read(value, _TIME_OF_DAY, time.fromisoformat)


def moment(value: str | None) -> datetime | None:
    """`20270319165000`, in Warsaw."""
    read = _read(value, _DAY + _TIME_OF_DAY, lambda text: datetime.fromisoformat(f"{text[:8]}T{text[8:]}"))
    return read.replace(tzinfo=WARSAW) if read else None


def written(value: Decimal | int | None) -> str:
    return "" if value is None else f"{Decimal(value):f}"


def _read(value: str | None, form: str, parse: Callable[[str], T]) -> T | None:
    if not value:
        return None
    if not re.fullmatch(form, value):
        raise bad_value(value)
    try:
        return parse(value)
    except ValueError as error:
        raise bad_value(value) from error
