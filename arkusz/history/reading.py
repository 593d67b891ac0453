"""Turns the rows of one price file into checked bars, and counts what it leaves out, so that nothing goes unsaid."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, islice

from arkusz.errors import InputError
from arkusz.files.dates import is_date, puts_day_first, read_moment, read_time
from arkusz.files.numerals import decimal_marks, groups_thousands, is_number, plain_number
from arkusz.files.sources import Source
from arkusz.files.table import Row, Table
from arkusz.history.layout import Layout, check_name_is_not_weekly, from_header, from_prices, symbol_in_name
from arkusz.history.names import stored_name
from arkusz.language import N_, _
from arkusz.market.bars import DAY_MINUTES
from arkusz.model.numbers import quoted
from arkusz.store.history import StoredBar, stamp

_NO_PRICES = N_("Rows without prices, left out: {count}. The first: {first}")
_BAD_ROWS = N_("Bad rows, left out: {count}. The first: {first}")
_OTHER_FILES = N_("Files without prices, left out: {count}. The first: {first}")


class Omissions:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._firsts: dict[str, str] = {}

    def note_no_prices(self, place: str) -> None:
        self._note(_NO_PRICES, place)

    def note_other_file(self, name: str) -> None:
        self._note(_OTHER_FILES, name)

    def note_bad_row(self, mistake: InputError, *, skip: bool) -> None:
        """Ends the import unless `skip`."""
        if not skip:
            message = _("{mistake}. Nothing was imported; --skip-bad leaves such rows out")
            raise InputError(message.format(mistake=mistake)) from mistake
        self._note(_BAD_ROWS, str(mistake))

    def messages(self) -> list[str]:
        return [_(kind).format(count=self._counts[kind], first=first) for kind, first in self._firsts.items()]

    def _note(self, kind: str, example: str) -> None:
        self._counts[kind] += 1
        self._firsts.setdefault(kind, example)


TICKS = 0
UNSTATED = -1
"""In place of a bar's length: a row per second or per trade, and a time with no period."""

_SAMPLE_ROWS = 1000
_MOST_TITLE_ROWS = 30
_CACHED = 16_384  # prices, dates and symbols repeat
_NOTHING = {"", "-", "null", "nan", "n/a", "#n/a", "#n/d", "b/d"}
_NATIVE_MARKS = {",": ".", ";": ","}
_MINUTES = re.compile(r"([0-9]{1,4}) ?(?:m|min)?")
_DAY = 1_000_000


class NoPricesError(InputError):
    """The file has no row of prices at all."""


class PriceReader:
    """`symbol` is for a file whose rows name none. With `skip_bad`, a row that cannot be read is only noted."""

    def __init__(self, source: Source, table: Table, symbol: str | None, omissions: Omissions, skip_bad: bool) -> None:
        self._source, self._symbol, self._omissions, self._skip_bad = source, symbol, omissions, skip_bad
        self._rows: Iterator[Row] = iter(table)
        self._use(self._find_layout())
        sample = list(islice(self._rows, _SAMPLE_ROWS))
        self._rows = chain(sample, self._rows)

        def column(*places: int | None) -> Iterator[str]:
            return (cells[at] for _line, cells in sample for at in places if at is not None and at < len(cells))

        layout = self._layout
        prices = set(column(layout.open, layout.high, layout.low, layout.close))
        marks, self._grouped = decimal_marks({*prices, *column(layout.volume)}), groups_thousands(prices)
        self._mark = _NATIVE_MARKS.get(table.delimiter) if not marks else marks.pop() if len(marks) == 1 else None
        day_first = puts_day_first(column(layout.date))
        self._moment: Callable[[str], int] = lru_cache(_CACHED)(lambda cell: stamp(read_moment(cell, day_first)))
        self._price = lru_cache(_CACHED)(self._read_price)

    def __iter__(self) -> Iterator[tuple[int, StoredBar]]:
        """Each bar with its line."""
        for line, cells in self._rows:
            try:
                if bar := self._bar(cells):
                    yield line, bar
                else:
                    self._omissions.note_no_prices(self._source.place(line))
            except InputError as error:
                if layout := self._located(line, from_header, cells):  # files that were joined
                    self._use(layout)
                else:
                    self._omissions.note_bad_row(self._source.mistake(line, error), skip=self._skip_bad)

    def _find_layout(self) -> Layout:
        broken = 0  # with no header to mark where the title ends, a broken first row must not pass for one
        for line, cells in islice(self._rows, _MOST_TITLE_ROWS):
            if layout := self._located(line, from_header, cells):
                return layout
            if layout := self._located(line, from_prices, cells):
                if broken:
                    mistake = self._source.mistake(broken, _("this is neither a header nor a whole row of prices"))
                    self._omissions.note_bad_row(mistake, skip=self._skip_bad)
                self._rows = chain([(line, cells)], self._rows)
                return layout
            if any(map(is_date, cells[:3])) and any(is_number(cell) and not is_date(cell) for cell in cells):
                broken = broken or line
        message = _("{file} has no prices: there is no header such as Date,Open,High,Low,Close, and no row of a .prn")
        raise NoPricesError(message.format(file=self._source.name))

    def _located(self, line: int, read: Callable[[list[str]], Layout | None], cells: list[str]) -> Layout | None:
        try:
            return read(cells)
        except InputError as error:
            raise self._source.mistake(line, error) from error

    def _use(self, layout: Layout) -> None:
        self._layout, self._name = layout, ""
        if layout.symbol is None:
            try:
                check_name_is_not_weekly(self._source.file_name)
                self._name = stored_name(self._symbol or symbol_in_name(self._source.file_name))
            except InputError as error:
                raise InputError(f"{self._source.name}: {error}") from error

    def _bar(self, cells: list[str]) -> StoredBar | None:
        """None for a day without prices."""
        layout, price = self._layout, self._price
        if len(cells) > layout.width:
            message = _("it has {count} cells, not {width} (decimal commas need semicolons between cells)")
            raise InputError(message.format(count=len(cells), width=layout.width))
        cells += [""] * (layout.width - len(cells))
        start = self._moment(cells[layout.date])
        if layout.time is not None and cells[layout.time]:
            start += _clock(cells[layout.time]) - start % _DAY
        if layout.period is None:
            minutes = UNSTATED if start % _DAY else DAY_MINUTES
        else:
            minutes = _minutes(cells[layout.period])
        if minutes == DAY_MINUTES or not start % _DAY:
            minutes, start = DAY_MINUTES, start - start % _DAY
        name = self._name if layout.symbol is None else stored_name(cells[layout.symbol])
        (opening, first), (high, top) = price(cells[layout.open]), price(cells[layout.high])
        (low, bottom), (close, last) = price(cells[layout.low]), price(cells[layout.close])
        if not (0 < bottom <= first <= top and bottom <= last <= top):
            if not (first or top or bottom or last):
                return None
            raise InputError(price_mistake(first, top, bottom, last))
        volume = "" if layout.volume is None else self._volume(cells[layout.volume])
        return name, minutes, start, opening, high, low, close, volume

    def _read_price(self, cell: str) -> tuple[str, float]:
        """The exact text, and a number for comparing."""
        text = "0" if cell.lower() in _NOTHING else plain_number(cell, self._mark, grouped=self._grouped)
        return text, float(text)

    def _volume(self, cell: str) -> str:
        volume = "" if cell.lower() in _NOTHING else plain_number(cell, self._mark, grouped=True)
        if volume.startswith("-"):
            raise InputError(_("the volume is negative"))
        return volume


def price_mistake(opening: float, high: float, low: float, close: float) -> str:
    """Why these cannot be one bar's prices, or nothing."""
    if min(opening, high, low, close) <= 0:
        return _("a price is missing, zero or negative")
    if high < low:
        return _("the high is below the low")
    return "" if low <= opening <= high and low <= close <= high else _("the open or the close is outside the range")


@lru_cache(_CACHED)
def _clock(cell: str) -> int:
    at = read_time(cell)
    return at.hour * 10_000 + at.minute * 100 + at.second


@lru_cache(_CACHED)
def _minutes(cell: str) -> int:
    period = cell.lower().removesuffix(".0")
    if period in ("d", "1d", str(DAY_MINUTES)):
        return DAY_MINUTES
    if (found := _MINUTES.fullmatch(period)) and (int(found[1]) == TICKS or 60 % int(found[1]) == 0):
        return int(found[1])
    raise InputError(
        _("the period is {text}, and must be D, 0 or minutes that divide an hour").format(text=quoted(cell))
    )
