"""Files from yfinance, whose header gives a ticker for each column, as the usual table with one in each row."""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise, zip_longest

from arkusz.files.table import Row, heading
from arkusz.history.layout import MOST_TITLE_ROWS

_FIELDS = ("open", "high", "low", "close", "volume")
_DATES = ("date", "datetime")
_TICKER = re.compile(r"\^?(?=.*[A-Z])[A-Z0-9][A-Z0-9.=-]*", re.IGNORECASE)
_JOINED = re.compile(r"\(?'?([\w.^=-]+?)(?:[_ ]|', ')([\w.^=-]+)'?\)?")  # Close_KGH.WA, or ('Close', 'KGH.WA')

_Columns = dict[str, dict[str, int]]
"""The place of each ticker's fields."""


def with_a_ticker_in_each_row(rows: Iterator[Row]) -> Iterator[Row]:
    """Any other file's rows pass unchanged."""
    top = list(islice(rows, MOST_TITLE_ROWS))
    for index, ((line, upper), (_line, lower)) in enumerate(pairwise(top)):
        two_lines = _columns(upper, lower) or _columns(lower, upper)
        if columns := two_lines or _joined_columns(upper):
            body = top[index + (2 if two_lines else 1) :]
            header = [upper, lower] if two_lines else [upper]
            if body and heading(body[0][1][-1]) in _DATES:
                header.append(body.pop(0)[1])
            dates = (at for cells in header for at, cell in enumerate(cells) if heading(cell.lstrip("(")[:9]) in _DATES)
            return chain([(line, ["date", "ticker", *_FIELDS])], _unstacked(chain(body, rows), columns, next(dates, 0)))
    return chain(top, rows)


def _columns(fields: list[str], tickers: list[str]) -> _Columns:
    columns: _Columns = {}
    for at, (field, ticker) in enumerate(zip_longest(fields, tickers, fillvalue="")):
        if field.lower() in _FIELDS and _TICKER.fullmatch(ticker):
            columns.setdefault(ticker.upper(), {})[field.lower()] = at
    is_whole = all(places.keys() >= set(_FIELDS[:4]) for places in columns.values())
    # A line of units, such as PLN under each price, has the same shape.
    is_marked = len(columns) > 1 or "ticker" in map(heading, tickers[:2]) or any("." in each for each in columns)
    return columns if is_whole and is_marked else {}


def _joined_columns(cells: list[str]) -> _Columns:
    pairs = [found.groups() if (found := _JOINED.fullmatch(cell)) else ("", "") for cell in cells]
    firsts, seconds = ([pair[at] if "Adj" not in pair else "" for pair in pairs] for at in (0, 1))
    return _columns(firsts, seconds) or _columns(seconds, firsts)


def _unstacked(rows: Iterator[Row], columns: _Columns, date: int) -> Iterator[Row]:
    # Yahoo marks every market but the American one: its PEP is not Warsaw's.
    places = {f"{ticker}.US" if ticker.isalpha() else ticker: found for ticker, found in columns.items()}
    width = max(date, *(at for found in columns.values() for at in found.values())) + 1
    for line, cells in rows:
        cells += [""] * (width - len(cells))
        for ticker, found in places.items():
            yield line, [cells[date], ticker, *(cells[found[field]] for field in _FIELDS if field in found)]
