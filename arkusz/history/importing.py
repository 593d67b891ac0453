"""Imports price files: all of them, or nothing."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import NamedTuple

from arkusz.errors import InputError, StoreError
from arkusz.files.omissions import END_STAMPS, OTHER_FILES, OTHER_SHEETS, Omissions
from arkusz.files.sheets import open_tables
from arkusz.files.sources import MEGABYTE, Source, check_size, open_sources
from arkusz.files.table import Table
from arkusz.history.file_names import Naming, check_name_is_not_weekly, is_stooq_intraday
from arkusz.history.library import Saved, save_bars
from arkusz.history.periods import TICKS, Rhythm, Stamps
from arkusz.history.reading import NoPricesError, PriceReader
from arkusz.history.sorting import Sorter
from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES
from arkusz.store.history import StoredBar

MOST_BYTES = 1000 * MEGABYTE

Progress = Callable[[int, int], None]
"""Told now and then how far the import is, as bytes done and bytes in all."""

_PRICE_FILES = (".mst", ".prn", ".csv", ".tsv")
_MAYBE_PRICE_FILES = (".txt", ".xlsx", ".xlsm", ".xls")
_READING_SHARE = 0.6  # of the time; saving takes the rest
_ROWS_PER_REPORT = 5000


class Imported(NamedTuple):
    saved: Saved
    omissions: list[str]


def import_files(
    paths: Sequence[Path],
    *,
    symbol: str | None = None,
    minutes: int | None = None,
    stamps: Stamps | None = None,
    skip_bad: bool = False,
    progress: Progress | None = None,
) -> Imported:
    """Every file is read before the history is opened. `symbol` and `minutes` are for files whose rows state none."""
    omissions, size = Omissions(), 0
    for path in paths:
        with open_sources(path, MOST_BYTES) as sources:
            size += sum(source.size for source in sources)
    check_size(_("The import"), size, MOST_BYTES)
    meter = _Meter(size, progress)
    try:
        with closing(Sorter()) as sorter:
            run = _Import(sorter, meter, omissions, symbol, minutes, stamps, skip_bad)
            for path in paths:
                run.read(path)
            meter.rows = sorter.count
            return Imported(save_bars(sorter.bars(meter.count_saved)), omissions.messages())
    except sqlite3.Error as error:
        raise StoreError(_("Cannot sort the prices in the temporary folder: {cause}").format(cause=error)) from error


@dataclass
class _Import:
    sorter: Sorter
    meter: "_Meter"
    omissions: Omissions
    symbol: str | None
    minutes: int | None
    stamps: Stamps | None
    skip_bad: bool

    def read(self, path: Path) -> None:
        before = self.sorter.count
        with open_sources(path, MOST_BYTES) as sources:
            for source in sources:
                suffix = PurePath(source.file_name).suffix.lower()
                try:
                    if source.zipped and suffix not in _PRICE_FILES + _MAYBE_PRICE_FILES:
                        self.omissions.note(OTHER_FILES, source.name)
                    else:
                        self._read_file(source)
                except NoPricesError:
                    if not source.zipped or (suffix in _PRICE_FILES and source.size and not self.skip_bad):
                        raise
                    self.omissions.note(OTHER_FILES, source.name)  # such as a readme
                self.meter.bytes_read += source.size
        if self.sorter.count == before:
            raise InputError(". ".join([_("{file} has no prices").format(file=path), *self.omissions.messages()]))

    def _read_file(self, source: Source) -> None:
        naming, has_prices = Naming(self.symbol, self.omissions), False
        refusals: list[InputError] = []
        with open_tables(source) as tables:
            for table in tables:
                try:
                    reader = PriceReader(table, self.omissions, skip_bad=self.skip_bad)
                except InputError as error:  # a sheet of notes or of results may stand beside those of prices
                    refusals.append(error)
                else:
                    has_prices = True
                    self._read_table(table, reader, naming)
        if not has_prices:
            raise refusals[0] if refusals else NoPricesError(source)
        for refusal in refusals:
            self.omissions.note(OTHER_SHEETS, str(refusal))

    def _read_table(self, table: Table, reader: PriceReader, naming: Naming) -> None:
        source, rhythm = table.source, Rhythm()

        def name() -> str:
            with _about(source):
                if self.minutes != DAY_MINUTES:
                    check_name_is_not_weekly(source.file_name)
                return naming.name(source, intraday=reader.intraday, american=reader.american)

        bars = rhythm.watch(reader.bars(name, self.minutes))
        self.sorter.add(self.meter.reading(bars, table.position), reader.bad_rows)
        with _about(source):
            self._settle_times(source, reader, rhythm)

    def _settle_times(self, source: Source, reader: PriceReader, rhythm: Rhythm) -> None:
        layout, minutes = reader.layout, rhythm.length()
        if rhythm.has_unstated:
            self.sorter.state_length(minutes)
        if minutes == DAY_MINUTES:
            if layout.period is None and self.minutes != DAY_MINUTES:
                rhythm.check_days(may_be_sparse=source.zipped and layout.symbol is not None)
        elif minutes != TICKS:
            form = layout.stamps
            if form in (Stamps.LIKELY_ENDS, Stamps.UNKNOWN) and not reader.zoned:
                rhythm.check_zone(minutes)
            if form is Stamps.UNKNOWN and reader.zoned:  # as yfinance and TradingView write them
                form = Stamps.STARTS
            if rhythm.has_end_stamps(minutes, self.stamps or form, named_by_stooq=is_stooq_intraday(source.file_name)):
                self.sorter.move_ends_to_starts()
                if not self.stamps and layout.stamps is not Stamps.ENDS:
                    self.omissions.note(END_STAMPS, source.name)


@contextmanager
def _about(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from error


class _Meter:
    def __init__(self, size: int, progress: Progress | None) -> None:
        self._size, self._progress = size, progress or (lambda done, size: None)
        self.bytes_read = self.rows = self._saved = self._reported = 0

    def reading(
        self, rows: Iterable[tuple[int, StoredBar]], position: Callable[[], int]
    ) -> Iterator[tuple[int, StoredBar]]:
        for count, row in enumerate(rows):
            if not count % _ROWS_PER_REPORT:
                self._progress(int((self.bytes_read + position()) * _READING_SHARE), self._size)
            yield row

    def count_saved(self, rows: int) -> None:
        self._saved += rows
        if self._saved - self._reported >= _ROWS_PER_REPORT or self._saved == self.rows:
            self._reported = self._saved
            left = (1 - _READING_SHARE) * (1 - self._saved / self.rows)
            self._progress(self._size - int(self._size * left), self._size)
