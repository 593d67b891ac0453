"""Imports price files: all of them, or nothing."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path, PurePath
from typing import NamedTuple

from arkusz.errors import InputError, StoreError
from arkusz.files.sources import MEGABYTE, check_size, open_sources
from arkusz.files.table import Table
from arkusz.history.library import Saved, save_bars
from arkusz.history.reading import NoPricesError, Omissions, PriceReader
from arkusz.history.sorting import Sorter
from arkusz.language import _
from arkusz.store.history import StoredBar

MOST_BYTES = 1000 * MEGABYTE

Progress = Callable[[int, int], None]
"""Told now and then how far the import is, as bytes done and bytes in all."""

_PRICE_FILES = (".mst", ".prn", ".csv", ".tsv")
_READING_SHARE = 0.6  # of the time; saving takes the rest
_ROWS_PER_REPORT = 5000


class Imported(NamedTuple):
    saved: Saved
    omissions: list[str]


def import_files(
    paths: Sequence[Path], *, symbol: str | None = None, skip_bad: bool = False, progress: Progress | None = None
) -> Imported:
    """Every file is read before the history is opened. `symbol` is for files whose rows name none."""
    omissions, size = Omissions(), 0
    for path in paths:
        with open_sources(path, MOST_BYTES) as sources:
            size += sum(source.size for source in sources)
    check_size(_("The import"), size, MOST_BYTES)
    meter = _Meter(size, progress)
    try:
        with closing(Sorter()) as sorter:
            for path in paths:
                _read(path, sorter, meter, omissions, symbol, skip_bad)
            meter.rows = sorter.count
            bars = sorter.bars(lambda mistake: omissions.note_bad_row(mistake, skip=skip_bad), meter.count_saved)
            return Imported(save_bars(bars), omissions.messages())
    except sqlite3.Error as error:
        raise StoreError(_("Cannot sort the prices in the temporary folder: {cause}").format(cause=error)) from error


def _read(path: Path, sorter: Sorter, meter: "_Meter", omissions: Omissions, symbol: str | None, skip: bool) -> None:
    before = sorter.count
    with open_sources(path, MOST_BYTES) as sources:
        for source in sources:
            suffix = PurePath(source.file_name).suffix.lower()
            try:
                if source.zipped and suffix not in (*_PRICE_FILES, ".txt"):
                    omissions.note_other_file(source.name)
                else:
                    with source.text() as text:
                        reader = PriceReader(source, Table(source, text), symbol, omissions, skip)
                        sorter.add(source, meter.reading(reader, text.buffer.tell))
            except NoPricesError:
                if not source.zipped or (suffix in _PRICE_FILES and source.size and not skip):
                    raise
                omissions.note_other_file(source.name)  # such as a readme
            meter.bytes_read += source.size
    if sorter.count == before:
        raise InputError(". ".join([_("{file} has no prices").format(file=path), *omissions.messages()]))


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
