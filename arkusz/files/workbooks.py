"""The sheets of an Excel or OpenDocument workbook, with each cell as text that can be read in only one way."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import reduce

from arkusz.errors import InputError
from arkusz.files.numerals import plain, unambiguous
from arkusz.files.sources import MEGABYTE, ZIP_MARKS, check_size
from arkusz.files.table import Row, Sheet
from arkusz.language import _
from arkusz.model.text import clean_line

MARKS = (*ZIP_MARKS, b"\xd0\xcf\x11\xe0")
MOST_UNPACKED_BYTES = 200 * MEGABYTE
_MOST_CELLS = 10_000_000
_LAST_CELL = re.compile(rb'dimension ref="[A-Z]+[0-9]+:([A-Z]{1,3})([0-9]{1,9})"')


def workbook_sheets(content: bytes, name: str) -> Iterator[Sheet]:
    """Those that are neither hidden nor empty."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if content.startswith(ZIP_MARKS):
        _check_extent(content, name)
    with _parsing(name):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for each in workbook.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible:
            with _parsing(name):
                sheet = workbook.get_sheet_by_name(each.name)
            if sheet.start:
                yield each.name, _rows(sheet.iter_rows(), name)


def _check_extent(content: bytes, name: str) -> None:
    """The library keeps every cell up to a sheet's far corner, and ends the process if memory runs out."""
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
    if isinstance(cell, float):
        return unambiguous(plain(Decimal(repr(cell))))
    if isinstance(cell, time):
        return _text(datetime.combine(date(2000, 1, 1), cell))[-8:]
    if isinstance(cell, datetime):  # kept as a fraction of a day, so 09:05 may come as 09:04:59.999
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(cell)


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    from python_calamine import PasswordError

    try:
        yield
    except PasswordError as error:
        raise InputError(_("{file} has a password: save a copy without it").format(file=name)) from error
    except (KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # the library's panic over a damaged file is no Exception
        message = _("{file} cannot be read as a workbook ({cause}): save it again as .xlsx or as CSV")
        raise InputError(message.format(file=name, cause=clean_line(str(error))[:100])) from error
