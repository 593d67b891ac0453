"""The sheets of an Excel workbook, with each cell as text that can be read in only one way."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import reduce
from itertools import chain

from arkusz.errors import InputError
from arkusz.files.numerals import plain, unambiguous
from arkusz.files.sources import MEGABYTE, ZIP_MARKS, check_size
from arkusz.files.table import Row, Sheet
from arkusz.language import _
from arkusz.model.text import clean_line

MARKS = (*ZIP_MARKS, b"\xd0\xcf\x11\xe0")
MOST_UNPACKED_BYTES = 200 * MEGABYTE
_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_MOST_CELLS = 10_000_000
_LAST_CELL = re.compile(rb'dimension ref="[A-Z]+[0-9]+:([A-Z]{1,3})([0-9]{1,9})"')


def workbook_sheets(content: bytes, name: str) -> Iterator[Sheet]:
    """Those that are neither hidden nor empty."""
    if content.startswith(ZIP_MARKS):
        _check_extent(content, name)
    elif _ENCRYPTED_PACKAGE in content:
        raise InputError(_("{file} has a password: save a copy without it").format(file=name))
    with _parsing(name), warnings.catch_warnings(action="ignore"):  # they are about styles, which are not read
        sheets = _xlsx_sheets(content) if content.startswith(ZIP_MARKS) else _xls_sheets(content)
    for title, cells in sheets:
        rows = _rows(cells, name)
        if first := next((row for row in rows if any(row[1])), None):
            yield title, chain([first], rows)


def _xlsx_sheets(content: bytes) -> list[tuple[str, Iterator[Sequence[object]]]]:
    import openpyxl  # slow to import

    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets = [each for each in workbook.worksheets if each.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the rows short
    return [(each.title, each.iter_rows(values_only=True)) for each in sheets]


def _xls_sheets(content: bytes) -> list[tuple[str, Iterator[Sequence[object]]]]:
    import xlrd

    workbook = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(float(cell.value), workbook.datemode)
            return moment.time() if float(cell.value) < 1 else moment
        return "#N/A" if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN) else cell.value

    sheets = (each for each in workbook.sheets() if not each.visibility)
    return [(each.name, (list(map(value, row)) for row in each.get_rows())) for each in sheets]


def _check_extent(content: bytes, name: str) -> None:
    """Every cell up to a sheet's far corner is read, however empty."""
    with zipfile.ZipFile(io.BytesIO(content)) as storage:
        parts = storage.infolist()
        unpacked = sum(part.file_size for part in parts)
        check_size(_("{file}, unpacked,").format(file=name), unpacked, MOST_UNPACKED_BYTES)
        for part in (each for each in parts if each.filename.startswith("xl/worksheets/")):
            with _parsing(name), storage.open(part) as stream:
                corner = _LAST_CELL.search(stream.read(4096))
            if corner and _column_number(corner[1]) * int(corner[2]) > _MOST_CELLS:
                message = _("{file} has a sheet that reaches cell {cell}: copy the table into a new workbook")
                raise InputError(message.format(file=name, cell=(corner[1] + corner[2]).decode()))


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)


def _rows(rows: Iterator[Sequence[object]], name: str) -> Iterator[Row]:
    with _parsing(name):
        for number, row in enumerate(rows, 1):
            yield number, [_text(cell) for cell in row]


def _text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return unambiguous(plain(Decimal(repr(cell))))
    if isinstance(cell, time):
        return _to_the_second(datetime.combine(date(2000, 1, 1), cell))[-8:]
    return _to_the_second(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


def _to_the_second(moment: datetime) -> str:
    """It is kept as a fraction of a day, so 09:05 may come as 09:04:59.999."""
    return (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged file can make these libraries raise anything
        message = _("{file} cannot be read as a workbook ({cause}): save it again as .xlsx or as CSV")
        raise InputError(message.format(file=name, cause=clean_line(str(error))[:100])) from error
