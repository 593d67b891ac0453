"""Tells the broker's three layouts apart, and from other brokers' files, by the names in the header."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from arkusz.files.table import heading
from arkusz.model.ledger import Origin

_SIDE = "-"
_REQUIRED = {
    Origin.TRADES: {"data", "papier", "ilosc", _SIDE, "cena", "wartosc", "prowizja"},
    Origin.FINANCIAL_HISTORY: {"data", "tytuloperacji", "szczegoly", "kwota"},
    Origin.FINANCE_HISTORY: {"data", "rachunek", "tytuloperacji", "wartosc"},
}
_ALIASES = {"tytulprzelewu": "tytuloperacji"}
_OTHER_BROKERS = (
    ("mBank", {"czastransakcji", "papier", "gielda"}),
    ("mBank", {"data", "opis", "kwota"}),
    ("XTB", {"type", "time", "comment", "amount"}),
    ("XTB", {"typ", "czas", "komentarz", "kwota"}),
    ("XTB", {"position", "symbol", "opentime"}),
)
_XTB_SHEETS = ("cashoperation", "closedposition", "openposition")


class Layout(NamedTuple):
    """`columns` has each one's place by its `heading`."""

    origin: Origin
    columns: Mapping[str, int]

    def cell(self, cells: Sequence[str], name: str) -> str:
        place = self.columns.get(name, len(cells))
        return cells[place] if place < len(cells) else ""

    def side(self, cells: Sequence[str]) -> str:
        return self.cell(cells, _SIDE).upper()


def layout_of(cells: Sequence[str]) -> Layout | None:
    names = _names(cells)
    origin = next((origin for origin, required in _REQUIRED.items() if required <= set(names)), None)
    return Layout(origin, {name: names.index(name) for name in names if name}) if origin else None


def other_broker(cells: Sequence[str], sheet: str) -> str | None:
    if heading(sheet).startswith(_XTB_SHEETS):
        return "XTB"
    return next((broker for broker, required in _OTHER_BROKERS if required <= set(_names(cells))), None)


def _names(cells: Sequence[str]) -> list[str]:
    names = (_SIDE if cell.lstrip("'") in ("-", "–", "−") else heading(cell) for cell in cells)
    return [_ALIASES.get(name, name) for name in names]
