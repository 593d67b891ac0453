"""Which column of a price file holds what, and which instrument a file's name stands for."""

import re
from typing import NamedTuple

from arkusz.errors import InputError
from arkusz.files.dates import is_date
from arkusz.files.numerals import is_number
from arkusz.files.table import heading
from arkusz.language import _
from arkusz.model.numbers import quoted

# Where a file has several headings of one kind, the first here is used.
_HEADINGS = {
    "date": "date data dtyyyymmdd datetime dataiczas datasesji datanotowania dzien day timestamp",
    "open": "open otwarcie kursotwarcia cenaotwarcia openprice",
    "high": "high najwyzszy kursnajwyzszy max maks maksimum maximum kursmax kursmaks kursmaksymalny highprice",
    "low": "low najnizszy kursnajnizszy min minimum kursmin kursminimalny lowprice",
    "close": "close zamkniecie kurszamkniecia cenazamkniecia closeprice closelast",
    "volume": "vol volume wolumen wolumenobrotu",
    "symbol": "ticker symbol walor instrument nazwa name isin",
    "period": "per period okres interwal interval",
    "time": "time czas godzina",
}
_NEEDED = ("date", "open", "high", "low", "close")
_FILE_NAME = re.compile(
    r"(?P<symbol>\^?[^\W_][\w-]*?)(?:\.wa|\.pl)?(?:_(?P<period>[dwmqy]|[0-9]{1,2}))?"
    r"(?: ?\([0-9]+\)| [-–—] (?:copy|kopia))*(?:\.(?:csv|txt|tsv|prn|mst))*",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """Each column's place in a row, and how many cells a row can have."""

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


def from_header(cells: list[str]) -> Layout | None:
    """None if the row is no header."""
    headings = [heading(cell) for cell in cells]
    places = {}
    for column, names in _HEADINGS.items():
        if name := next((name for name in names.split() if name in headings), None):
            places[column] = headings.index(name)
            if headings.count(name) > 1:
                raise InputError(_("two columns are called {name}").format(name=quoted(cells[places[column]])))
    missing = [column.capitalize() for column in _NEEDED if column not in places]
    if len(places) < 2 or len(missing) > 3 or any(map(is_date, cells)):
        return None
    if missing:
        raise InputError(_("the header has no column for {names}").format(names=", ".join(missing)))
    return Layout(len(cells), **places)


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
    return Layout(first + len(places) + 1, **places)  # open interest may follow


def symbol_in_name(file_name: str) -> str:
    """`pko` for `pko_d (1).csv`."""
    if not (found := _FILE_NAME.fullmatch(file_name)):
        raise InputError(_("neither the rows nor the file's name give the instrument: add --symbol"))
    return found["symbol"]


def check_name_is_not_weekly(file_name: str) -> None:
    found = _FILE_NAME.fullmatch(file_name)
    if found and (found["period"] or "d").lower() in "wmqy":
        raise InputError(_("the file's name says that its bars are longer than a day: get the daily ones (_d)"))
