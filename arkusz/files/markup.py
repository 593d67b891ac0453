"""The tables of a web page or of Excel 2003's XML, which sites often serve under the name of an `.xls`."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from arkusz.errors import InputError
from arkusz.files.numerals import unambiguous
from arkusz.files.table import Sheet
from arkusz.language import _

if TYPE_CHECKING:
    from lxml.etree import _Element

_BEGINNING = re.compile(r"\s*(?=<).*?<(?:html|table|!doctype html|(?:ss:)?workbook)\b", re.IGNORECASE | re.DOTALL)
_PREFIX = re.compile(r"(?<=[<\s/])ss:")


def is_markup(beginning: str) -> bool:
    return bool(_BEGINNING.match(beginning))


def markup_sheets(text: str, name: str) -> Iterator[Sheet]:
    """The innermost tables, since the others only lay out the page. The forgiving HTML parser reads both forms."""
    from lxml import etree

    text, parser = _PREFIX.sub("", text), etree.HTMLParser(encoding="utf-8")
    root = etree.fromstring(text.encode(), parser)
    is_cut_short = len(re.findall(r"(?i)<table\b", text)) > len(re.findall(r"(?i)</table\b", text))
    if root is None or is_cut_short or parser.error_log.filter_from_fatals():
        raise InputError(_("{file} is damaged or cut short ({cause})").format(file=name, cause="HTML"))
    for number, table in enumerate(root.xpath("//table[not(.//table)]"), 1):
        rows = enumerate(map(_cells, table.iter("tr", "row")), 1)
        yield table.xpath("string(parent::worksheet/@name)") or str(number), rows


def _cells(row: "_Element") -> list[str]:
    cells: list[str] = []
    for cell in row.iterchildren("td", "th", "cell"):
        cells += [""] * (_count(cell, "index") - 1 - len(cells))
        text = " ".join("".join(cell.itertext()).split())
        if cell.find("data[@type='Number']") is not None:
            text = unambiguous(text)
        cells += [text, *[""] * max(_count(cell, "colspan") - 1, _count(cell, "mergeacross"))]
    return cells


def _count(cell: "_Element", attribute: str) -> int:
    value = cell.get(attribute, "")
    return int(value) if re.fullmatch(r"[0-9]{1,3}", value) else 0
