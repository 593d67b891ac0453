"""What the paper exchange lists on a given day."""

import csv
import zlib
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from importlib.resources import files
from itertools import count, islice

from msgspec import Struct

from arkusz.gpw.collars import MWIG40_GROUP, WIG20_GROUP
from arkusz.gpw.contracts import CALL_MONTHS, FUTURE_MONTHS, PUT_MONTHS, multiplier
from arkusz.gpw.listings import tickers
from arkusz.gpw.ticks import TickGrid, tick_grid
from arkusz.model.instruments import Instrument, Kind

BOND_NOMINAL = 1000
_SWIG80_GROUP = "03"
_BANKS = ("PKOBP", "PEKAO", "SANPL", "MBANK", "INGBSK", "ALIOR", "MILLENNIUM", "HANDLOWY", "BNPPPL", "BOS")
_TRACKED = {"ETFBW20TR": "WIG20TR", "ETFBS80TR": "SWIG80"}
_INDEX_FUTURES = {"W20": "WIG20", "W40": "MWIG40"}
_STOCK_FUTURES = {"KGH": "KGHM", "PKO": "PKOBP", "PKN": "PKNORLEN", "PZU": "PZU", "PEO": "PEKAO", "CDR": "CDPROJEKT"}
_CURRENCY_FUTURES = {"USD": Decimal("3.7"), "EUR": Decimal("4.25")}
_STRIKES = range(2700, 3301, 100)
_YEARLY_CARRY = Decimal("0.04")
_CENT_BAND = 5  # gives stock futures a tick of 0.01


class Listing(Struct, frozen=True, kw_only=True):
    """`price` is a rough level to start from. An option's is that of its index, since its premium is computed."""

    instrument: Instrument
    price: Decimal
    grid: TickGrid
    members: tuple[str, ...] = ()
    """The symbols that an index is made of."""
    underlying: str | None = None
    expiry: date | None = None
    strike: int | None = None
    is_call: bool = False


def unit_value(instrument: Instrument) -> int:
    """Złoty per unit of price. Of what can be traded here, only a bond, quoted in percent, has no multiplier."""
    return int(multiplier(instrument) or BOND_NOMINAL // 100)


@lru_cache(maxsize=4)
def catalogue(today: date) -> dict[str, Listing]:
    """Every listing, under both its symbol and its ISIN."""
    spot = _spot()
    listings = (*spot.values(), *_futures(spot, today), *_options(spot["WIG20"], today))
    return {name: each for each in listings for name in (each.instrument.symbol, each.instrument.isin)}


@cache
def _spot() -> dict[str, Listing]:
    known = {instrument.symbol: instrument for instrument in tickers()}
    rows = list(csv.DictReader(files(__package__).joinpath("catalogue.csv").read_text(encoding="utf-8").splitlines()))
    large, medium, small = (
        tuple(row["symbol"] for row in rows if row["group"] == group)
        for group in (WIG20_GROUP, MWIG40_GROUP, _SWIG80_GROUP)
    )
    members = {
        "WIG20": large,
        "WIG20TR": large,
        "WIG30": large + medium[:10],
        "MWIG40": medium,
        "SWIG80": small,
        "WIG": large + medium + small,
        "WIG-BANKI": _BANKS,
    }
    listings = {}
    for row in rows:
        symbol = row["symbol"]
        kind = known[symbol].kind
        market, cfi = "IX" if kind is Kind.INDEX else "NM", "DBXXXX" if kind is Kind.BOND else "ESXXXX"
        instrument = Instrument(known[symbol].isin, symbol, kind, market, row["group"], cfi)
        listings[symbol] = Listing(
            instrument=instrument,
            price=Decimal(row["price"]),
            grid=tick_grid(instrument, int(row["band"])),
            members=members.get(symbol, ()),
            underlying=_TRACKED.get(symbol),
        )
    return listings


def _futures(spot: dict[str, Listing], today: date) -> Iterator[Listing]:
    for expiry in islice((day for day in _expiries(today) if day.month % 3 == 0), 3):
        series = f"{FUTURE_MONTHS[expiry.month - 1]}{expiry:%y}"
        carry = 1 + _YEARLY_CARRY * (expiry - today).days / 365
        for code in (*_INDEX_FUTURES, *_STOCK_FUTURES, *_CURRENCY_FUTURES):
            symbol = f"F{code}{series}{'20' if code == 'W20' else ''}"
            group = "F1" if code in _INDEX_FUTURES else "F2" if code in _STOCK_FUTURES else "F3"
            instrument = Instrument(_made_up_isin(symbol), symbol, Kind.FUTURE, "DN", group, "FFXXXX")
            underlying = _INDEX_FUTURES.get(code) or _STOCK_FUTURES.get(code)
            grid = tick_grid(instrument, _CENT_BAND)
            price = grid.floor((spot[underlying].price if underlying else _CURRENCY_FUTURES[code]) * carry)
            yield Listing(instrument=instrument, price=price, grid=grid, underlying=underlying, expiry=expiry)


def _options(index: Listing, today: date) -> Iterator[Listing]:
    for expiry in islice(_expiries(today), 2):
        for months, cfi in ((CALL_MONTHS, "OCEXXX"), (PUT_MONTHS, "OPEXXX")):
            for strike in _STRIKES:
                symbol = f"OW20{months[expiry.month - 1]}{expiry:%y}{strike}"
                instrument = Instrument(_made_up_isin(symbol), symbol, Kind.OPTION, "DN", "O1", cfi)
                yield Listing(
                    instrument=instrument,
                    price=index.price,
                    grid=tick_grid(instrument),
                    underlying=index.instrument.symbol,
                    expiry=expiry,
                    strike=strike,
                    is_call=months is CALL_MONTHS,
                )


def _expiries(today: date) -> Iterator[date]:
    """Third Fridays, from today on."""
    for months in count(today.year * 12 + today.month - 1):
        fifteenth = date(months // 12, months % 12 + 1, 15)
        if (friday := fifteenth + timedelta(days=(4 - fifteenth.weekday()) % 7)) >= today:
            yield friday


def _made_up_isin(symbol: str) -> str:
    """The same for a symbol on any day, with a right check digit."""
    body = f"PLS{zlib.crc32(symbol.encode()):08X}"
    digits = "".join(str(int(character, 36)) for character in body)
    doubled = (int(digit) * (2 - place % 2) for place, digit in enumerate(reversed(digits)))
    return f"{body}{-sum(sum(divmod(number, 10)) for number in doubled) % 10}"
