"""Numbers, dates and times as people type and read them."""

import re
from datetime import date, time
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from arkusz.errors import InputError
from arkusz.language import _, decimal_mark
from arkusz.model.text import clean_line

MAX_QUANTITY = 999_999_999
PRICE_CEILING = 10**9
PRICE_DECIMALS = 4
CENT = Decimal("0.01")

_WHOLE = r"[0-9]{1,12}|[0-9]{1,3}(?: [0-9]{3}){1,3}"
_INTEGER = re.compile(_WHOLE)
_DECIMAL = re.compile(rf"(?:{_WHOLE})(?:[.,][0-9]{{1,12}})?")
_LOOKS_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DATES = (
    re.compile(r"(?P<year>[0-9]{4})-(?P<month>[0-9]{1,2})-(?P<day>[0-9]{1,2})"),
    re.compile(r"(?P<day>[0-9]{1,2})\.(?P<month>[0-9]{1,2})\.(?P<year>[0-9]{4})"),
)
_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])")


def quoted(text: str) -> str:
    """What the user typed, short and safe enough to repeat in a message."""
    line = clean_line(text[:200])
    return f"'{line}'" if len(line) <= 24 else f"'{line[:23]}…'"


def parse_quantity(text: str) -> int:
    text = " ".join(text.split())
    if not text:
        raise InputError(_("Enter a quantity"))
    if _LOOKS_GROUPED.fullmatch(text):
        raise InputError(_("{text} is ambiguous: write thousands as 1000 or 1 000").format(text=quoted(text)))
    if not (_INTEGER.fullmatch(text) or (text.isascii() and text.isdecimal() and len(text) < 99)):
        raise InputError(_("{text} is not a whole number").format(text=quoted(text)))
    quantity = int(text.replace(" ", ""))
    if not 0 < quantity <= MAX_QUANTITY:
        raise InputError(_("A quantity is from 1 to {most}").format(most=format_quantity(MAX_QUANTITY)))
    return quantity


def parse_price(text: str, near: Decimal | None = None) -> Decimal:
    """Read a price with a decimal comma or dot. `near`, the market price, tells whether `16,250` may mean thousands."""
    text = " ".join(text.split())
    if not text:
        raise InputError(_("Enter a price"))
    if not _DECIMAL.fullmatch(text):
        raise InputError(_("{text} is not a price: write it as 276,05 or 276.05").format(text=quoted(text)))
    price = Decimal(text.replace(" ", "").replace(",", "."))
    if _LOOKS_GROUPED.fullmatch(text) and (near > price * 30 if near else text.endswith("000")):
        raise InputError(_("{text} is ambiguous: write thousands as 1000 or 1 000").format(text=quoted(text)))
    if " " in text and near and price > near * 30:
        raise InputError(_("{text} is ambiguous: it looks like two numbers").format(text=quoted(text)))
    if not price:
        raise InputError(_("A price is above zero"))
    if decimals_of(price) > PRICE_DECIMALS:
        raise InputError(_("A price has at most {count} decimals").format(count=PRICE_DECIMALS))
    return price


def parse_date(text: str) -> date:
    if not text.strip():
        raise InputError(_("Enter a date"))
    message = _("{text} is not a date: write it as 2027-03-19 or 19.03.2027").format(text=quoted(text))
    for form in _DATES:
        if found := form.fullmatch(text.strip()):
            try:
                return date(int(found["year"]), int(found["month"]), int(found["day"]))
            except ValueError as error:
                raise InputError(message) from error
    raise InputError(message)


def parse_time(text: str) -> time:
    if not text.strip():
        raise InputError(_("Enter a time"))
    if found := _TIME.fullmatch(text.strip()):
        return time(int(found[1]), int(found[2]))
    raise InputError(_("{text} is not a time: write it as 16:30").format(text=quoted(text)))


def decimals_of(number: Decimal) -> int:
    """How many decimals it takes to write `number` exactly."""
    return len(f"{number:f}".partition(".")[2].rstrip("0"))


def to_cents(amount: Decimal) -> Decimal:
    return amount.quantize(CENT, ROUND_HALF_UP)


# Thousands are set apart by a space in both languages: a comma there would read as a Polish decimal mark.
def format_quantity(quantity: int) -> str:
    return f"{quantity:,}".replace(",", " ")


def format_money(amount: Decimal, *, signed: bool = False) -> str:
    cents = to_cents(amount) + 0  # adding zero turns -0.00 into 0.00
    return format(cents, "+,f" if signed and cents else ",f").replace(",", " ").replace(".", decimal_mark())


def format_price(price: Decimal, decimals: int = 2) -> str:
    """`price` with at least `decimals` decimals. It is never rounded."""
    return _exactly(price, decimals).replace(".", decimal_mark())


@lru_cache(maxsize=4096)
def _exactly(price: Decimal, decimals: int) -> str:
    return f"{price or Decimal(0):.{max(decimals, decimals_of(price))}f}"
