"""Attribute values, read strictly: one that is present but wrong raises FixmlError, and is never guessed at."""

import re
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache

from arkusz.language import _
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted
from arkusz.model.text import clean_line
from arkusz.venues.nol3.codes import OTHER_REASON
from arkusz.venues.nol3.fixml import Element, FixmlError

_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,10})?")
_MOMENT = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?")


def bad_value(value: str | None) -> FixmlError:
    return FixmlError(_("Bad value {value}").format(value=quoted(value or "")))


def missing(message: Element, name: str) -> FixmlError:
    return FixmlError(_("{message} has no {name}").format(message=message.tag, name=name))


def child(message: Element, tag: str) -> Element | None:
    """Several times quicker than `find`, which takes a path."""
    return next(message.iterchildren(tag), None)


def text(message: Element | None, *names: str) -> str:
    """The first of these attributes that is there: the real NOL3 and its manual spell some differently."""
    if message is not None:
        for name in names:
            if value := message.get(name):
                return clean_line(value)
    return ""


@lru_cache(maxsize=16384)
def number(value: str | None) -> Decimal | None:
    digits = "".join(value.split()) if value else ""
    if not digits:
        return None
    if not _NUMBER.fullmatch(digits):
        raise bad_value(value)
    return Decimal(digits)


@lru_cache(maxsize=16384)
def whole(value: str | None) -> int | None:
    read = number(value)
    if read is not None and read % 1:
        raise bad_value(value)
    return None if read is None else int(read)


@lru_cache(maxsize=16384)
def count(value: str | None) -> int | None:
    read = whole(value)
    if read is not None and read < 0:
        raise bad_value(value)
    return read


@lru_cache(maxsize=1024)
def moment(value: str | None) -> datetime | None:
    """`20270319-16:50`, with or without seconds."""
    if not value:
        return None
    if not _MOMENT.fullmatch(value) or not "1990" < value < "2200":
        raise bad_value(value)
    try:
        return datetime.fromisoformat(value.replace("-", "T").replace(":", "")).replace(tzinfo=WARSAW)
    except ValueError as error:
        raise bad_value(value) from error


def day(value: str | None) -> date | None:
    read = moment(f"{value}-00:00") if value else None
    return read.date() if read else None


def time_of_day(value: str | None) -> time | None:
    read = moment(value if "-" in value else f"20000101-{value}") if value else None
    return read.time() if read else None


def instrument(message: Element) -> Instrument:
    """The message's instrument. Where only one of ISIN and symbol is given, it stands for both."""
    named = child(message, "Instrmt")
    isin, symbol = text(named, "ID"), text(named, "Sym")
    if not (isin or symbol):
        raise missing(message, "Instrmt")
    return Instrument(isin or symbol, symbol or isin)


def explain(code: str, meanings: Mapping[str, str], own_text: str) -> str:
    """A refusal in words, followed by the broker's own text. A code that is not known is shown as it came."""
    meaning = _(meanings[code]) if code in meanings else code and _("code {code}").format(code=code)
    if own_text and meanings.get(code) == OTHER_REASON:
        return own_text
    return ": ".join(filter(None, (meaning, own_text))) or _("no reason given")
