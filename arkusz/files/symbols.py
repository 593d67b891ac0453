"""Symbols and markets as other programs write them."""

import re

from arkusz.model.text import clean_line, fold

_WRAPPING = re.compile(r"""^(?:'|=")|["']$""")  # how a spreadsheet is told that a cell is text
_CODES = "GPW|WSE|XWAR|WAR|NEWCONNECT|XNCO"
_EXCHANGE = re.compile(rf"^(?:{_CODES}): ?|(?:[.:](?:WA|PL|{_CODES})| PW(?: EQUITY)?| \((?:{_CODES})\))$")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_WARSAW = re.compile(
    rf"\b(?:{_CODES}|WA|WWA|PW|PL|POL|PLN|ZL|NC|GR|ASO|CATALYST|NEW CONNECT|WARSAW|WARSZAW\w+|POLAND|POLSK\w+"
    r"|GLOWNY|PODSTAWOWY|ROWNOLEGLY|REGULOWANY|KASOWY|TERMINOWY|[MS]?WIG\w*)\b"
)
_ABROAD = re.compile(
    r"NASDAQ\w*|NYSE\w*|AMEX|ARCA|BATS|XNAS|XNYS|LSE|XLON|XETRA?|FWB|EURONEXT|TSX|US|USA|UK|USD|EUR|GBP|CHF"
)


def bare_symbol(name: str) -> str:
    """`PKO` for `pko.wa` or `GPW:PKO`. Another exchange's mark stays, so that the name is not taken for Warsaw's."""
    return _EXCHANGE.sub("", _WRAPPING.sub("", fold(clean_line(name)).upper())).rstrip(".")


def is_isin(text: str) -> bool:
    """By its check digit, since a long symbol may have the same shape."""
    if not _ISIN.fullmatch(text):
        return False
    digits = "".join(str(int(character, 36)) for character in text)[::-1]
    return sum(sum(divmod(int(digit) * (1 + place % 2), 10)) for place, digit in enumerate(digits)) % 10 == 0


def is_warsaw(market: str) -> bool:
    """For what a column of markets, countries or currencies says."""
    return bool(_WARSAW.search(fold(market).upper()))


def is_abroad(word: str) -> bool:
    """Whether it is a well-known foreign market, country or currency, for where no heading says what it is."""
    return bool(_ABROAD.fullmatch(word.upper().strip(":()[]")))
