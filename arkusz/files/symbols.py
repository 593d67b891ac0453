"""Symbols as other programs write them."""

import re

from arkusz.model.text import clean_line, fold

_WRAPPING = re.compile(r"""^(?:'|=")|["']$""")  # how a spreadsheet is told that a cell is text
_EXCHANGE = re.compile(r"^(?:GPW|WSE|XWAR):|\.(?:WA|PL)$")


def bare_symbol(name: str) -> str:
    """`PKO` for `pko.wa` or `GPW:PKO`."""
    return _EXCHANGE.sub("", _WRAPPING.sub("", fold(clean_line(name)).upper())).rstrip(".")
