"""Reads the instruments of a plain list, or of a spreadsheet with a column of symbols, tickers or ISINs."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from arkusz.errors import InputError
from arkusz.files.dates import is_date
from arkusz.files.numerals import is_number
from arkusz.files.sources import MEGABYTE, Source, open_sources
from arkusz.files.symbols import bare_symbol
from arkusz.files.table import Row, Table, heading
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
_DECORATION = re.compile(r"^(?:[-*•]|[0-9]+[.)])\s+|\s+#.*")  # a bullet, or a comment


class Reading(NamedTuple):
    """`left_out` has a message for each name that gave no instrument."""

    instruments: list[Instrument]
    left_out: list[str]


class FilterList:
    def __init__(self, path: Path) -> None:
        with open_sources(path, MOST_BYTES) as sources:
            if len(sources) != 1:
                raise InputError(_("{file} must hold exactly one file").format(file=path))
            self._source: Source = sources[0]
            with self._source.text() as text:
                self._rows = list(islice(Table(self._source, text), MOST_ROWS + 1))
        if len(self._rows) > MOST_ROWS:
            raise InputError(_("{file} has more than {most} rows").format(file=path, most=MOST_ROWS))

    def read(self, find: Find) -> Reading:
        """The instruments in the file's order, each once."""

        @cache
        def lookup(name: str) -> Instrument | None:
            symbol = bare_symbol(name)
            return find(symbol) or find(symbol.replace(" ", ""))

        header = next((index for index, (_line, cells) in enumerate(self._rows) if _is_header(cells, lookup)), None)
        # Above a header is a title, unless a list begins there.
        above = self._rows[:header]
        if header is not None and sum(bool(lookup(cells[0])) for _line, cells in above) < 2:
            above = []
        entries = chain(_listed(above, lookup), () if header is None else _tabled(self._rows[header:], lookup))
        instruments, left_out = {}, []
        for line, name, found in entries:
            if len(found) == 1:
                instruments.update(dict.fromkeys(found))
            else:
                left_out.append(f"{self._source.place(line)}: {_objection(name, found)}")
        return Reading(list(instruments), left_out)


class _Entry(NamedTuple):
    line: int
    name: str
    found: list[Instrument]


def _is_header(cells: list[str], find: Find) -> bool:
    return any(heading(cell) in _CODE_HEADINGS | _NAME_HEADINGS for cell in cells) and not any(map(find, cells))


def _tabled(rows: list[Row], find: Find) -> Iterator[_Entry]:
    """The codes in a row must agree. A company's name counts only where they give nothing."""
    codes: list[int] = []
    names: list[int] = []
    for line, cells in rows:
        if _is_header(cells, find):
            codes = [index for index, cell in enumerate(cells) if heading(cell) in _CODE_HEADINGS]
            names = [index for index, cell in enumerate(cells) if heading(cell) in _NAME_HEADINGS]
            continue
        given = [[cells[index] for index in group if index < len(cells) and cells[index]] for group in (codes, names)]
        by_code, by_name = (list(dict.fromkeys(filter(None, map(find, group)))) for group in given)
        yield _Entry(line, next(filter(None, (*given[0], *given[1], *cells))), by_code or by_name[:1])


def _listed(rows: list[Row], find: Find) -> Iterator[_Entry]:
    """With no header, any cell may be a name. Beside a name, a column in which none is known is taken for notes."""
    split = [(line, [name for cell in cells for name in _names(cell, find)]) for line, cells in rows]
    columns = {index for _line, names in split for index, name in enumerate(names) if find(name)}
    for line, names in split:
        has_known = any(map(find, names))
        for index, name in enumerate(names):
            if found := find(name):
                yield _Entry(line, name, [found])
            elif (not has_known and index == 0) or len(split) == 1 or (" " not in name and _among(index, columns)):
                yield _Entry(line, name, [])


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


def _objection(name: str, found: list[Instrument]) -> str:
    if found:
        return _("it names different instruments: {names}").format(names=", ".join(each.symbol for each in found))
    return _("No instrument is called {name}").format(name=quoted(name))
