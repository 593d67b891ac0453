"""Reads the instruments of a plain list, or of a spreadsheet with a column of symbols, tickers or ISINs."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from arkusz.errors import InputError
from arkusz.files.dates import is_date
from arkusz.files.numerals import is_number
from arkusz.files.sheets import open_tables
from arkusz.files.sources import MEGABYTE, Source, open_sources
from arkusz.files.symbols import bare_symbol, is_abroad, is_isin, is_warsaw
from arkusz.files.table import Row, heading
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted

MOST_BYTES = MEGABYTE
MOST_ROWS = 2000

Find = Callable[[str], Instrument | None]

_CODE_HEADINGS = {
    *("isin", "kodisin", "isincode", "symbol", "symbole", "symbols", "ticker", "tickery", "tickers"),
    *("skrot", "kod", "code", "symbolgpw", "symbolwaloru", "symbolinstrumentu", "tickersymbol"),
}
_NAME_HEADINGS = {
    *("walor", "walory", "instrument", "instrumenty", "instruments", "papier", "papierwartosciowy", "security"),
    *("nazwa", "nazwaskrocona", "nazwawaloru", "nazwainstrumentu", "nazwaspolki", "name", "spolka", "spolki"),
    *("company", "stock"),
}
_MARKET_HEADINGS = {
    *("rynek", "gielda", "ryneknotowan", "market", "exchange", "stockexchange", "listingexchange", "mic"),
}
_WEAKER_MARKET_HEADINGS = ({"waluta", "currency"}, {"kraj", "country"})  # a foreign company may be listed in Warsaw
_DECORATION = re.compile(r"^(?:[-*•]|[0-9]+[.)])\s+|###[^,;\t]*|\s+#(?!##).*")  # a bullet, a section or a comment
_LETTER = re.compile(r"[^\W\d]")
_FOREIGN_CODE = re.compile(r"[A-Z0-9_]+: ?\w+|\w+[.:][A-Z]{1,4}|\w+ [A-Z]{2} EQUITY")


class Reading(NamedTuple):
    """`left_out` has a message for each name that gave no instrument."""

    instruments: list[Instrument]
    left_out: list[str]


class FilterList:
    def __init__(self, path: Path) -> None:
        with open_sources(path, MOST_BYTES) as sources:
            if len(sources) != 1:
                raise InputError(_("{file} must hold exactly one file").format(file=path))
            self._sheets: list[tuple[Source, list[Row]]] = []
            room = MOST_ROWS
            with open_tables(sources[0]) as tables:
                for table in tables:
                    rows = list(islice(table.rows, room + 1))
                    if (room := room - len(rows)) < 0:
                        raise InputError(_("{file} has more than {most} rows").format(file=path, most=MOST_ROWS))
                    self._sheets.append((table.source, rows))

    def read(self, find: Find) -> Reading:
        """The instruments in the file's order, each once."""

        @cache
        def lookup(name: str) -> Instrument | None:
            symbol = bare_symbol(name)
            return find(symbol) or find(symbol.replace(" ", ""))

        instruments, left_out = [], []
        for source, rows in self._sheets:
            for entry in _entries(rows, lookup):
                if objection := _objection(entry, source.sheet):
                    left_out.append(f"{source.place(entry.line)}: {objection}")
                else:
                    instruments += entry.found
        return Reading(list(dict.fromkeys(instruments)), left_out)


class _Entry(NamedTuple):
    """`market` is what its row says of a market that is not Warsaw's, and `isin` is its row's."""

    line: int
    name: str
    found: list[Instrument]
    market: str = ""
    isin: str = ""


def _entries(rows: list[Row], find: Find) -> Iterator[_Entry]:
    header = next((index for index, (_line, cells) in enumerate(rows) if _is_header(cells, find)), None)
    # Above a header is a title, unless a list begins there.
    above = rows[:header]
    if header is not None and sum(bool(find(cells[0])) for _line, cells in above) < 2:
        above = []
    return chain(_listed(above, find), () if header is None else _tabled(rows[header:], find))


def _is_header(cells: list[str], find: Find) -> bool:
    return any(heading(cell) in _CODE_HEADINGS | _NAME_HEADINGS for cell in cells) and not any(map(find, cells))


def _tabled(rows: list[Row], find: Find) -> Iterator[_Entry]:
    """The codes in a row must agree. A company's name counts only where they give nothing."""
    columns: list[list[int]] = []
    for line, cells in rows:
        if _is_header(cells, find):
            codes_at, names_at, *markets_at = (
                [index for index, cell in enumerate(cells) if heading(cell) in kind]
                for kind in (_CODE_HEADINGS, _NAME_HEADINGS, _MARKET_HEADINGS, *_WEAKER_MARKET_HEADINGS)
            )
            columns = [codes_at, names_at, next(filter(None, markets_at), [])]
            continue
        codes, names, markets = ([cells[at] for at in group if at < len(cells) and cells[at]] for group in columns)
        by_code, by_name = (list(dict.fromkeys(filter(None, map(find, group)))) for group in (codes, names))
        if any(_FOREIGN_CODE.fullmatch(bare_symbol(code)) for code in codes):
            by_name = []
        if not markets:  # under a heading that is not known
            markets = [cell for cell in cells if is_abroad(cell) and not find(cell)]
        market = "" if any(map(is_warsaw, markets)) else next(filter(_LETTER.search, markets), "")
        isin = next(filter(is_isin, map(bare_symbol, cells)), "")
        yield _Entry(line, next(filter(None, (*codes, *names, *cells))), by_code or by_name[:1], market, isin)


def _listed(rows: list[Row], find: Find) -> Iterator[_Entry]:
    """With no header, any cell may be a name. Beside a name, a column in which none is known is taken for notes."""
    split = [(line, [name for cell in cells for name in _names(cell, find)]) for line, cells in rows]
    markets = _market_columns([names for _line, names in split if len(names) > 1], find)
    columns = {index for _line, names in split for index, name in enumerate(names) if find(name)} - markets
    for line, names in split:
        named = {index: name for index, name in enumerate(names) if index not in markets or len(names) == 1}
        market = next((name for index, name in enumerate(names) if index not in named and not is_warsaw(name)), "")
        known = {found for name in named.values() if (found := find(name))}
        isin = next(filter(is_isin, names), "") if len(known) == 1 and len(split) > 1 else ""
        for index, name in named.items():
            if found := find(name):
                yield _Entry(line, name, [found], market, isin)
            elif (not known and index == min(named)) or len(split) == 1 or (" " not in name and _among(index, columns)):
                yield _Entry(line, name, [], market)


def _market_columns(rows: list[list[str]], find: Find) -> set[int]:
    """GPW is a share too, but a list would not name it twice."""
    cells = [(index, name) for names in rows for index, name in enumerate(names)]
    warsaw = Counter(index for index, name in cells if name.upper() == "GPW")
    abroad = {index for index, name in cells if is_abroad(name) and not find(name)}
    return abroad | {index for index, count in warsaw.items() if count > 1}


def _among(index: int, columns: set[int]) -> bool:
    return index in columns or len(columns) > 1


def _names(cell: str, find: Find) -> Iterator[str]:
    if is_number(cell) or is_date(cell):
        return
    for part in filter(None, map(str.strip, re.split(r"[,;\t\n]", _DECORATION.sub("", cell)))):
        words = [word for word in part.split() if not is_number(word)]
        known = sum(find(word) is not None for word in words)
        # `KGHM PKOBP FOO` is three names, and `Portfel WIG20` is a title.
        is_several = known == len(words) or (known and part.isupper()) or (2 * known > len(words) and part.islower())
        yield from words if is_several and not find(part) else [part]


def _objection(entry: _Entry, sheet: str) -> str:
    """Why it gives no instrument, or nothing. An ISIN outranks whatever else its row says."""
    name, found = quoted(entry.name), entry.found
    if len(found) > 1:
        return _("it names different instruments: {names}").format(names=", ".join(each.symbol for each in found))
    if found and found[0].isin == entry.isin:
        return ""
    if market := entry.market or (sheet if is_abroad(sheet) else ""):
        message = _("{name} is marked {market}, which is not Warsaw's market. If it is listed there, give its ISIN")
        return message.format(name=name, market=quoted(market))
    if not found:
        return _("No instrument is called {name}").format(name=name)
    if entry.isin and not found[0].kind.is_derivative:  # a simulated contract's ISIN is made up
        return _("{isin} is not the ISIN of Warsaw's {symbol}").format(isin=entry.isin, symbol=found[0].symbol)
    return ""
