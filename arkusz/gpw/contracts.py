"""What a derivative's symbol says about it, and what one unit of an instrument is worth."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from enum import Enum, auto

from arkusz.model.instruments import Instrument, Kind

FUTURE_MONTHS = "FGHJKMNQUVXZ"
CALL_MONTHS = "ABCDEFGHIJKL"
PUT_MONTHS = "MNOPQRSTUVWX"

_FUTURE = re.compile(rf"F(?P<underlying>[A-Z0-9]{{3}})[{FUTURE_MONTHS}][0-9]{{2}}(?:20)?")
_OPTION = re.compile(r"OW20[A-X][0-9]{5,6}")
_CURRENCIES = {"USD", "EUR", "GBP", "CHF"}
_INDEX_MULTIPLIERS = {"W20": 20, "W40": 10}
_STOCK_MULTIPLIERS = {
    "LPP": 1,
    **dict.fromkeys(["11B", "BDX", "CAR", "KRU", "KTY", "MBK", "PLW", "SPL", "TEN"], 10),
    **dict.fromkeys(["CDR", "KGH", "PEO", "PKN", "PKO", "PZU"], 100),
    **dict.fromkeys(["ENA", "EUH", "MIL", "OPL", "PGE", "PXM", "SVE", "TPE"], 1000),
}
_OPTION_MULTIPLIER = 10
_CURRENCY_MULTIPLIER = 1000


Multipliers = Mapping[str, Decimal]
"""The user's own, by symbol, ISIN or a future's underlying."""


class FutureClass(Enum):
    INDEX = auto()
    CURRENCY = auto()
    STOCK = auto()


def underlying(future: Instrument) -> str | None:
    """The three letters after the F: `W20` in FW20H2720."""
    found = _FUTURE.fullmatch(future.symbol) if future.kind is Kind.FUTURE else None
    return found["underlying"] if found else None


def derivative_kind(symbol: str) -> Kind | None:
    """For a file that gives only names."""
    return Kind.FUTURE if _FUTURE.fullmatch(symbol) else Kind.OPTION if _OPTION.fullmatch(symbol) else None


def expiry(symbol: str) -> date:
    """A future's: the third Friday of its month, or the session before if that is a holiday, which this ignores."""
    fifteenth = date(2000 + int(symbol[5:7]), FUTURE_MONTHS.index(symbol[4]) + 1, 15)
    return fifteenth + timedelta(days=(4 - fifteenth.weekday()) % 7)


def nearest_future(instruments: Iterable[Instrument], code: str) -> Instrument | None:
    """The one that expires first. After the underlying come the month's letter and the year."""
    futures = [each for each in instruments if underlying(each) == code]
    return min(futures, key=lambda each: (each.symbol[5:7], FUTURE_MONTHS.index(each.symbol[4])), default=None)


def future_class(instrument: Instrument) -> FutureClass | None:
    code = underlying(instrument)
    if code is None:
        return None
    if code in _INDEX_MULTIPLIERS:
        return FutureClass.INDEX
    return FutureClass.CURRENCY if code in _CURRENCIES else FutureClass.STOCK


def multiplier(instrument: Instrument, own: Multipliers | None = None) -> Decimal | int | None:
    """Złoty per unit of price, or None where it is not known: no venue gives it."""
    if instrument.kind in (Kind.SHARE, Kind.ETF):
        return 1
    code, chosen = underlying(instrument), {name.upper(): value for name, value in (own or {}).items()}
    for name in (instrument.isin, instrument.symbol.upper(), code):
        if name in chosen:
            return chosen[name]
    if instrument.kind is Kind.OPTION:
        return _OPTION_MULTIPLIER if instrument.symbol.startswith("OW20") else None
    return _CURRENCY_MULTIPLIER if code in _CURRENCIES else (_INDEX_MULTIPLIERS | _STOCK_MULTIPLIERS).get(code or "")


def value_of(
    instrument: Instrument, quantity: int, price: Decimal | None, own: Multipliers | None = None
) -> Decimal | None:
    unit = multiplier(instrument, own)
    return None if unit is None or price is None else price * quantity * unit
