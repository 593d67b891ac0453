"""Numbers as spreadsheets write them. Whether `1,234` is about one or about a thousand is never guessed."""

import re
from collections.abc import Iterable
from decimal import Decimal

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import quoted

_PLAIN = re.compile(r"(?:0|[1-9][0-9]{0,14})(?:([.,])[0-9]{1,20})?")
_GAPS = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")
_CURRENCY = re.compile(r"^(?:PLN|zł)\s*|\s*(?:PLN|zł)$", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SCALES = {"k": 10**3, "tys": 10**3, "m": 10**6, "mln": 10**6, "b": 10**9, "mld": 10**9}
_SCALED = re.compile(rf"(.*[0-9])\s?({'|'.join(_SCALES)})\.?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]{{1,15}}|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}}){{1,4}}|(?=[{mark}]))"
        rf"(?:[{mark}][0-9]{{1,20}})?(?:[eE](?:\+?(?:0?[0-9]|1[0-4])|-0?[0-9]))?"
    )
    for mark, group in (".,", ",.")
}


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    readings = (_possible_marks(_bare(cell)) for cell in cells)
    return {marks[0] for marks in readings if len(marks) == 1}


def groups_thousands(cells: Iterable[str]) -> bool:
    """Whether any is written like `1,234.50`."""
    return any("," in cell and "." in cell for cell in cells)


def is_number(cell: str) -> bool:
    return bool(_possible_marks(_bare(cell)))


def plain_number(cell: str, mark: str | None, *, grouped: bool = False) -> str:
    """The number with a dot and no needless zeros. `mark` is the file's decimal mark, where that is known.

    `1,234` among decimal dots is taken for thousands only in a column known to be `grouped`: it may be a typo.
    """
    if (usual := _PLAIN.fullmatch(cell)) and usual[1] in (None, mark):
        return cell.replace(",", ".").rstrip("0").rstrip(".") if usual[1] else cell
    text = _bare(cell)
    marks = _possible_marks(text)
    if not marks:
        raise InputError(_("{text} is not a number").format(text=quoted(cell)))
    if either := _EITHER_WAY.fullmatch(text):
        if mark is None or (either[1] != mark and not grouped):
            message = _("{text} is ambiguous: write it as {thousands} or as {fraction}")
            raise InputError(
                message.format(text=quoted(cell), thousands=text.replace(either[1], ""), fraction=text + "0")
            )
        marks = [mark]
    group = "," if marks[0] == "." else "."
    return plain(Decimal(text.replace(group, "").replace(",", ".")))


def plain(number: Decimal) -> str:
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def unambiguous(number: str) -> str:
    """For a number whose dot is known to be decimal: `4.1250` cannot pass for thousands, as `4.125` could."""
    return number + "0" if _EITHER_WAY.fullmatch(number) else number


def split_scale(cell: str) -> tuple[str, int]:
    """`35.50` and a million for `35.50M`."""
    found = _SCALED.fullmatch(cell.lower())
    return (found[1], _SCALES[found[2]]) if found else (cell, 1)


def _bare(cell: str) -> str:
    return _GAPS.sub("", _CURRENCY.sub("", cell)).replace("−", "-")


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
