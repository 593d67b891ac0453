"""Turns the rows of one price table into checked bars."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice

from arkusz.errors import InputError
from arkusz.files.dates import has_zone, is_date, puts_day_first, read_moment, read_time
from arkusz.files.numerals import decimal_marks, groups_thousands, is_number, plain, plain_number, split_scale
from arkusz.files.omissions import NO_PRICES, NO_TRADES, BadRows, Omissions
from arkusz.files.sources import Source
from arkusz.files.symbols import is_warsaw
from arkusz.files.table import Table
from arkusz.history.layout import MOST_TITLE_ROWS, Layout, from_header, from_prices
from arkusz.history.names import stored_name
from arkusz.history.periods import DAY, TICKS, UNSTATED
from arkusz.history.yfinance import with_a_ticker_in_each_row
from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES
from arkusz.model.clock import WARSAW
from arkusz.model.numbers import PRICE_DECIMALS, quoted
from arkusz.store.history import StoredBar, moment_of, stamp

_SAMPLE_ROWS = 1000
_CACHED = 16_384  # prices, dates and symbols repeat
_NOTHING = {"", "-", "--", "---", "null", "nan", "n/a", "n/d", "#n/a", "#n/d", "b/d"}
_NATIVE_MARKS = {",": ".", ";": ","}
_MINUTES = re.compile(r"([0-9]{1,4}) ?(?:m|min)?")
_NOISY = re.compile(r"(?=.{17})[0-9]+[.,][0-9]+")  # all the digits of a binary fraction
_AMERICAN_DAY = re.compile(r"00:00:00-0[4-8]:?00$")


class NoPricesError(InputError):
    """The file has no row of prices at all."""

    def __init__(self, source: Source) -> None:
        message = _("{file} has no prices: there is no header such as Date,Open,High,Low,Close, and no row of a .prn")
        super().__init__(message.format(file=source.name))


class PriceReader:
    """Of what the first rows show, `intraday` is that they have times, and `zoned` that their zone is stated."""

    def __init__(self, table: Table, omissions: Omissions, *, skip_bad: bool) -> None:
        self._source, self._omissions = table.source, omissions
        self.bad_rows = BadRows(table.source, omissions, skip=skip_bad)
        self._rows = with_a_ticker_in_each_row(table.rows)
        self.layout = self._find_layout()
        sample = list(islice(self._rows, _SAMPLE_ROWS))
        self._rows = chain(sample, self._rows)

        def column(*places: int | None) -> Iterator[str]:
            return (cells[at] for _line, cells in sample for at in places if at is not None and at < len(cells))

        layout = self.layout
        prices, dates = set(column(layout.open, layout.high, layout.low, layout.close)), list(column(layout.date))
        volumes = {split_scale(cell)[0] for cell in column(layout.volume)}
        marks, self._grouped = decimal_marks(prices | volumes), groups_thousands(prices)
        self._mark = _NATIVE_MARKS.get(table.delimiter) if not marks else marks.pop() if len(marks) == 1 else None
        self._noisy = any(map(_NOISY.fullmatch, prices))
        day_first = puts_day_first(dates)
        self._moment: Callable[[str], int] = lru_cache(_CACHED)(lambda cell: stamp(read_moment(cell, day_first)))
        self._price = lru_cache(_CACHED)(self._read_price)
        self._own_zones = any(map(has_zone, dates[:3]))
        self.zoned = self._own_zones or layout.zone is not None
        self.american = any(map(_AMERICAN_DAY.search, dates[:3]))
        self.intraday = sum(self._has_time(cells) for _line, cells in sample) > len(sample) / 2

    def bars(self, name: Callable[[], str], minutes: int | None = None) -> Iterator[tuple[int, StoredBar]]:
        """Each with its line. `name` and `minutes` are for rows that state no instrument, or no period."""
        unnamed = name() if self.layout.symbol is None else ""
        for line, cells in self._rows:
            self.bad_rows.rows += 1
            try:
                if isinstance(bar := self._bar(cells, unnamed, minutes), str):
                    self._omissions.note(bar, self._source.place(line))
                else:
                    yield line, bar
            except InputError as error:
                if layout := self._located(line, from_header, cells):  # files that were joined
                    self.intraday &= layout == self.layout
                    self.layout, unnamed = layout, unnamed or (name() if layout.symbol is None else "")
                else:
                    self.bad_rows.note(line, error)
        self.bad_rows.check()

    def _find_layout(self) -> Layout:
        broken = 0  # with no header to mark where the title ends, a broken first row must not pass for one
        for line, cells in islice(self._rows, MOST_TITLE_ROWS):
            if layout := self._located(line, from_header, cells):
                return layout
            if layout := self._located(line, from_prices, cells):
                if broken:
                    self.bad_rows.rows += 1
                    self.bad_rows.note(broken, _("this is neither a header nor a whole row of prices"))
                self._rows = chain([(line, cells)], self._rows)
                return layout
            if any(map(is_date, cells[:3])) and any(is_number(cell) and not is_date(cell) for cell in cells):
                broken = broken or line
        raise NoPricesError(self._source)

    def _located(self, line: int, read: Callable[[list[str]], Layout | None], cells: list[str]) -> Layout | None:
        try:
            return read(cells)
        except InputError as error:
            raise self._source.mistake(line, error) from error

    def _has_time(self, cells: list[str]) -> bool:
        try:
            return bool(self._start(cells) % DAY)
        except (InputError, IndexError):  # it is reported when its turn comes
            return False

    def _start(self, cells: list[str]) -> int:
        layout = self.layout
        start = self._moment(cells[layout.date])
        if layout.time is not None and cells[layout.time]:
            start += _clock(cells[layout.time]) - start % DAY
        if layout.zone and start % DAY and not self._own_zones:
            return stamp(moment_of(start).replace(tzinfo=layout.zone).astimezone(WARSAW))
        return start

    def _bar(self, cells: list[str], name: str, minutes: int | None) -> StoredBar | str:
        """Or the kind of omission, for a row that is sound but has no bar."""
        layout, price = self.layout, self._price
        if len(cells) > layout.width:
            message = _("it has {count} cells, not {width} (decimal commas need semicolons between cells)")
            raise InputError(message.format(count=len(cells), width=layout.width))
        cells += [""] * (layout.width - len(cells))
        start = self._start(cells)
        minutes = (minutes or UNSTATED) if layout.period is None else _minutes(cells[layout.period])
        if minutes == DAY_MINUTES or not (start % DAY or self.intraday):
            minutes, start = DAY_MINUTES, start - start % DAY
        if layout.market is not None and (market := cells[layout.market]) and not is_warsaw(market):
            message = _("its market is {market}, which is not Warsaw's: if it is, remove that column")
            raise InputError(message.format(market=quoted(market)))
        if layout.symbol is not None:
            name = stored_name(cells[layout.symbol], "" if layout.isin is None else cells[layout.isin])
        (opening, first), (high, top) = price(cells[layout.open]), price(cells[layout.high])
        (low, bottom), (close, last) = price(cells[layout.low]), price(cells[layout.close])
        volume = "" if layout.volume is None else self._volume(cells[layout.volume])
        if 0 < bottom <= first <= top and bottom <= last <= top:
            return name, minutes, start, opening, high, low, close, volume
        if not (first or top or bottom or last):
            return NO_PRICES
        if not (first or top or bottom) and last > 0 and volume == "0":
            return NO_TRADES
        raise InputError(price_mistake(first, top, bottom, last))

    def _read_price(self, cell: str) -> tuple[str, float]:
        """The exact text, and a number for comparing."""
        text = "0" if cell.lower() in _NOTHING else plain_number(cell, self._mark, grouped=self._grouped)
        if self._noisy:
            text = without_noise(float(text))
        return text, float(text)

    def _volume(self, cell: str) -> str:
        if cell.lower() in _NOTHING:
            return ""
        number, scale = (cell, 1) if cell[-1].isdigit() else split_scale(cell)
        volume = plain_number(number, self._mark, grouped=scale == 1)
        if volume.startswith("-"):
            raise InputError(_("the volume is negative"))
        return volume if scale == 1 else plain(Decimal(volume) * scale)


def without_noise(price: float) -> str:
    """Yahoo's prices have seven true digits: 276.05 comes as 276.04998779296875. An index keeps its hundredths."""
    return plain(round(Decimal(f"{price:.7g}" if price < 100_000 else f"{price:.2f}"), PRICE_DECIMALS))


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
