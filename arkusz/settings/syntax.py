"""Reads TOML as Notepad saves it. A mistake is named by its line and key, and never by a value, which may be secret."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from arkusz.errors import InputError
from arkusz.files.sources import MEGABYTE, plain_source
from arkusz.language import N_, _

_MOST_MENDED = 100
_PLACE = re.compile(r" \(at (?:line (?P<line>[0-9]+), column [0-9]+|end of document)\)$")
_KEY = re.compile(r"\s*([\w.-]+)\s*=")
_TABLE = re.compile(r"\s*\[([\w.-]+)\]")
_POLISH_NUMBER = re.compile(r"(\s*[\w.-]+\s*=\s*)([0-9]+(?: [0-9]{3})*(?:[.,][0-9]+)?)(\s*(?:#.*)?)")
_SPACES = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\x1a")  # they come with text copied from a web page
_HINTS = {
    r"[„”“‘’]": N_('Use straight quotation marks: "text"'),
    r'=\s*"[^"]*\\': N_("Write a text that has backslashes in single quotes: 'C:\\folder'"),
    r"""=\s*[^\s"'\[{]""": N_('A value is a number, true, false, a "text" in quotes or a [list]'),
    r"^\s*[^=\[]+$": N_("A setting is written as name = value, and a comment begins with #"),
}


def read_toml(path: Path) -> dict[str, Any]:
    """Floats are exact. `0,38` and `50 000`, which TOML forbids, are read as if they were in quotes."""
    source = plain_source(path, MEGABYTE)
    with source.text() as text:
        lines = text.read().translate(_SPACES).split("\n")
    mended = 0
    while True:
        try:
            return tomllib.loads("\n".join(lines), parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            place = _PLACE.search(str(error))
            number = int(place["line"]) if place and place["line"] else len("\n".join(lines).rstrip().split("\n"))
            found = _POLISH_NUMBER.fullmatch(lines[number - 1])
            if not found or mended == _MOST_MENDED:
                raise source.mistake(number, _explanation(lines[:number], _PLACE.sub("", str(error)))) from None
            lines[number - 1], mended = f'{found[1]}"{found[2]}"{found[3]}', mended + 1
        except (RecursionError, ValueError, ArithmeticError):
            raise InputError(_("{file} has a value that is far too large").format(file=path)) from None


def _explanation(lines: list[str], cause: str) -> str:
    """For a mistake in the last of `lines`."""
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        cause = _("it is given twice")
    elif hint := next((hint for sign, hint in _HINTS.items() if re.search(sign, lines[-1])), None):
        cause = f"{cause}. {_(hint)}"
    table = next((found[1] for line in reversed(lines) if (found := _TABLE.match(line))), "")
    key = found[1] if (found := _KEY.match(lines[-1])) else ""
    return ": ".join(filter(None, (".".join(filter(None, (table, key))), cause)))
