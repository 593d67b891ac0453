"""CSV that Excel opens as it was meant.

Excel takes the encoding from a byte-order mark, and the separator and decimal mark from the system's region. A `sep=`
line would fix the separator, but makes Excel ignore the mark and garble Polish letters. So both follow the language.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from pathlib import Path

from arkusz.errors import InputError, StoreError
from arkusz.files.private import write_whole
from arkusz.language import _, decimal_mark
from arkusz.model.text import clean_line

Cell = str | int | Decimal | date | time | None

_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_SHOWN_WHOLE = re.compile(r"[1-9][0-9]{0,10}")  # from twelve digits Excel shows 1.23457E+11
_NUMERIC = re.compile(r"[0-9(.,$][0-9 .,:/%()-]*(?:e[+-]?[0-9]+)?", re.IGNORECASE)
_NO_MONTH = r"(?:00|1[3-9]|[2-9][0-9])"
_NO_DATE = re.compile(rf"{_NO_MONTH}-{_NO_MONTH}-[0-9]+")  # an account such as 00-55-000001
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|sty|lut|kwi|maj|cze|lip|sie|wrz|pa[zź]|lis|gru)"
_WORD_VALUE = re.compile(rf"{_MONTH}[ -]?[0-9]+|[0-9]+[ -]?{_MONTH}[ -]?[0-9]*|true|false|prawda|fałsz", re.IGNORECASE)


def check_target(path: Path) -> None:
    if path.suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise InputError(_("The export is CSV, so name the file {name}").format(name=path.with_suffix(".csv").name))
    try:
        if not path.absolute().parent.is_dir():
            raise InputError(_("There is no folder {path}").format(path=path.parent))
        if path.exists() and not path.is_file():
            raise InputError(_("{file} is not a file").format(file=path))
    except OSError as error:
        raise _unwritable(path, error) from error


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """The file appears whole or not at all."""
    text = io.StringIO()
    csv.writer(text, delimiter=";" if decimal_mark() == "," else ",").writerows(map(_written, row) for row in rows)
    try:
        write_whole(path.resolve(), text.getvalue().encode("utf-8-sig"))
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> StoreError:
    message = _("Cannot write {path}: {cause}").format(path=path, cause=error.strerror)
    is_held = isinstance(error, PermissionError) and error.filename2 is not None  # it was the replacing that failed
    return StoreError(f"{message}. " + _("Is it open in Excel?") if is_held else message)


def _written(cell: Cell) -> str:
    match cell:
        case None:
            return ""
        case str():
            return _as_text(clean_line(cell))
        case Decimal():
            return f"{cell or abs(cell):f}".replace(".", decimal_mark())
        case time():
            return f"{cell:%H:%M:%S}"
        case _:
            return str(cell)


def _as_text(text: str) -> str:
    """Behind an apostrophe if Excel would otherwise run it, or change it into a number or a date."""
    if _SHOWN_WHOLE.fullmatch(text) or _NO_DATE.fullmatch(text):
        return text
    changed = text.startswith(_FORMULA_STARTS) or _NUMERIC.fullmatch(text) or _WORD_VALUE.fullmatch(text)
    return f"'{text}" if changed else text
