"""Dates and times as spreadsheets write them. Whether `03/02/2026` is in February or in March is never guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.clock import WARSAW
from arkusz.model.numbers import quoted
from arkusz.model.text import fold

_YEAR = r"(?P<year>(?:1[7-9]|20)[0-9]{2})"
_DAY, _MONTH, _MONTH_NAME = r"(?P<day>[0-9]{1,2})", r"(?P<month>[0-9]{1,2})", r"(?P<month>[a-z]{3})[a-z]*\.?"
_CLOCK = r"(?: ?r\.?)?(?:(?:t|,? +)(?P<clock>[0-9]{1,2}:.*|[0-9]{6}))?"
_ISO = re.compile(rf"{_YEAR}(?:[0-9]{{4}}|-[0-9]{{2}}-[0-9]{{2}})")
_SLASHED = re.compile(rf"{_DAY}/{_MONTH}/{_YEAR}{_CLOCK}")
_FORMS = [
    re.compile(form + _CLOCK)
    for form in (
        rf"{_YEAR}(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})",
        rf"{_YEAR}[-./]{_MONTH}[-./]{_DAY}",
        rf"{_DAY}[-.]{_MONTH}[-.]{_YEAR}",
        rf"{_DAY}[- ]{_MONTH_NAME}[- ]{_YEAR}",
        rf"{_MONTH_NAME} {_DAY},? {_YEAR}",
    )
]
_MONTHS = {
    name: number
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "sty lut mar kwi maj cze lip sie wrz paz lis gru")
    for number, name in enumerate(names.split(), 1)
}
# 20260203 or 090500 in a column that is formatted as numbers.
_AS_NUMBER = re.compile(r"([0-9]{2,3})[\s,.]?([0-9]{3})[\s,.]?([0-9]{3})?(?:[.,]00?)?")
_ZONE = re.compile(r"(?:z|[+-][0-9]{2}:?[0-9]{2})$")
_NAMED_ZONES = {"utc": "+00:00", "gmt": "+00:00", "cet": "+01:00", "cest": "+02:00"}
_NAMED_ZONE = re.compile(rf" ?({'|'.join(_NAMED_ZONES)})$| (?:utc|gmt)?(?=[+-])")
_UNIX = re.compile(r"([6-9][0-9]{8}|1[0-9]{9})(?:[0-9]{3})?")  # seconds or milliseconds, from 1989 to 2033
_TIME = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)? ?(am|pm)?|([0-9]{1,2})([0-9]{2})([0-9]{2})")


def is_date(cell: str) -> bool:
    return _match(cell) is not None


def has_zone(cell: str) -> bool:
    found = _match(cell)
    return bool(_ZONE.search(_with_offset(found["clock"] or "")) if found else _UNIX.fullmatch(cell))


def puts_day_first(cells: Iterable[str]) -> bool | None:
    """What the dates with slashes show of their order, by a day past the twelfth. None if nothing, or both."""
    dates = [found for cell in cells if (found := _SLASHED.fullmatch(cell.lower()))]
    orders = {part == "day" for found in dates for part in ("day", "month") if int(found[part]) > 12}
    return orders.pop() if len(orders) == 1 else None


def read_moment(cell: str, day_first: bool | None) -> datetime:
    """A date, with its time if it has one, in Warsaw."""
    if _ISO.fullmatch(cell):  # nearly every date, read quickly
        with suppress(ValueError):
            return datetime.fromisoformat(cell).replace(tzinfo=WARSAW)
    if found := _match(cell):
        day, month = (
            int(found["day"]),
            int(found["month"]) if found["month"].isdigit() else _MONTHS.get(found["month"], 0),
        )
        if found.re is _SLASHED and day != month:
            if day_first is None and max(day, month) <= 12:
                message = _("{text} is ambiguous, as either number may be the month: write dates as 2026-02-03")
                raise InputError(message.format(text=quoted(cell)))
            if day_first is False or (day_first is None and month > 12):
                day, month = month, day
        with suppress(ValueError):
            return _at(date(int(found["year"]), month, day), _with_offset(found["clock"] or "0"))
    elif unix := _UNIX.fullmatch(cell):
        moment = datetime.fromtimestamp(int(unix[1]), UTC)
        return _at(moment.date(), moment.timetz().isoformat())
    raise InputError(_("{text} is not a date: write it as 2027-03-19 or 19.03.2027").format(text=quoted(cell)))


def read_time(cell: str) -> time:
    """`09:05`, `09:05:00` or `090500`, whose zeros a spreadsheet may have dropped."""
    if not cell.strip("0.,"):
        return time()
    if found := _TIME.fullmatch(_ungrouped(cell.lower())):
        hour, minute, second = (int(part or 0) for part in (found.group(1, 2, 3) if found[1] else found.group(5, 6, 7)))
        if found[4]:
            hour = hour % 12 + (12 if found[4] == "pm" else 0)
        with suppress(ValueError):
            return time(hour, minute, second)
    raise InputError(_("{text} is not a time: write it as 16:30").format(text=quoted(cell)))


def _with_offset(clock: str) -> str:
    return _NAMED_ZONE.sub(lambda zone: _NAMED_ZONES.get(zone[1], ""), clock)


def _at(day: date, clock: str) -> datetime:
    if _ZONE.search(clock):
        moment = datetime.combine(day, time.fromisoformat(clock.upper()))
        if moment.time() != time():  # midnight stands for the day, in any zone
            return moment.astimezone(WARSAW)
        clock = "0"
    return datetime.combine(day, read_time(clock), WARSAW)


def _match(cell: str) -> re.Match[str] | None:
    text = _ungrouped(fold(cell))
    return next(filter(None, (form.fullmatch(text) for form in (*_FORMS, _SLASHED))), None)


def _ungrouped(text: str) -> str:
    return "".join(found.groups("")) if (found := _AS_NUMBER.fullmatch(text)) else text
