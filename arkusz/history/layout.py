"""Which column of a price file holds what."""

import re
from datetime import timedelta, timezone
from typing import NamedTuple

from arkusz.errors import InputError
from arkusz.files.dates import is_date
from arkusz.files.numerals import is_number
from arkusz.files.table import heading
from arkusz.history.periods import Stamps
from arkusz.language import _
from arkusz.model.numbers import quoted

# Where a file has several headings of one kind, the first here is used.
_HEADINGS = {
    "date": "date data dtyyyymmdd datetime dataiczas datasesji datanotowania dzien day timestamp datetimeutc gmttime",
    "open": "open otwarcie kursotwarcia cenaotwarcia openprice",
    "high": "high najwyzszy kursnajwyzszy max maks maksimum maximum kursmax kursmaks kursmaksymalny highprice",
    "low": "low najnizszy kursnajnizszy min minimum kursmin kursminimalny lowprice",
    "close": "close zamkniecie kurszamkniecia cenazamkniecia closeprice closelast ostatnio last price kurs",
    "volume": "vol volume wolumen wolumenobrotu wol",
    "symbol": "ticker symbol walor instrument nazwa name isin",
    "isin": "isin kodisin",
    "market": "rynek gielda market exchange",
    "period": "per period okres interwal interval",
    "time": "time czas godzina",
}
MOST_TITLE_ROWS = 30
_NEEDED = ("date", "open", "high", "low", "close")
_UTC = re.compile(r"(?:utc|gmt) ?(?:([+-](?:1[0-4]|0?[0-9]))(?::?00)?)?", re.IGNORECASE)
_STOOQ_ARCHIVE = {"ticker", "per", "date", "time", "openint"}
_STOOQ_INTRADAY = ({"date", "time"}, {"data", "czas"})


class Layout(NamedTuple):
    """Each column's place in a row, and how many cells a row can have, and what the header says of the times."""

    width: int
    date: int
    open: int
    high: int
    low: int
    close: int
    volume: int | None = None
    symbol: int | None = None
    period: int | None = None
    time: int | None = None
    isin: int | None = None
    market: int | None = None
    zone: timezone | None = None
    stamps: Stamps = Stamps.UNKNOWN


def from_header(cells: list[str]) -> Layout | None:
    """None if the row is no header."""
    headings = [heading(cell) for cell in cells]
    places = {}
    for column, names in _HEADINGS.items():
        if name := next((name for name in names.split() if name in headings), None):
            places[column] = headings.index(name)
            if headings.count(name) > 1:
                raise InputError(_("two columns are called {name}").format(name=quoted(cells[places[column]])))
    if "date" not in places and "time" in places:  # TradingView's
        places["date"] = places.pop("time")
    missing = [column.capitalize() for column in _NEEDED if column not in places]
    if len(places) < 2 or len(missing) > 3 or any(map(is_date, cells)):
        return None
    if missing:
        raise InputError(_("the header has no column for {names}").format(names=", ".join(missing)))
    utc = _UTC.search(cells[places.get("time", places["date"])]) or _UTC.search(cells[places["date"]])
    zone = timezone(timedelta(hours=int(utc[1] or 0))) if utc else None
    return Layout(len(cells), **places, zone=zone, stamps=_stamps(set(headings)))


def _stamps(headings: set[str]) -> Stamps:
    if headings >= _STOOQ_ARCHIVE:
        return Stamps.ENDS
    return Stamps.LIKELY_ENDS if any(headings >= form for form in _STOOQ_INTRADAY) else Stamps.UNKNOWN


def from_prices(cells: list[str]) -> Layout | None:
    """The layout of a `.prn` file, which has no header, from its first row. None if the row is a title."""
    if sum(map(is_number, cells)) < 4:
        return None
    at = next(index for index, cell in enumerate(cells) if cell)
    if len(cells) >= at + 8 and is_date(cells[at + 2]):
        return _in_order(at, "symbol period date time open high low close volume")
    if is_date(cells[at + 1]):
        return _in_order(at, "symbol date open high low close volume")
    raise InputError(_("these prices need a header above them, such as Date,Open,High,Low,Close,Volume"))


def _in_order(first: int, columns: str) -> Layout:
    places = {column: place for place, column in enumerate(columns.split(), first)}
    return Layout(first + len(places) + 1, **places, zone=None, stamps=Stamps.STARTS)  # open interest may follow
