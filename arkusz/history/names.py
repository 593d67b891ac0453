"""The name that an instrument's history is kept under: its ISIN if it is well known, and otherwise its own."""

import re
from functools import cache, lru_cache

from arkusz.errors import InputError
from arkusz.files.symbols import bare_symbol, is_isin
from arkusz.language import _
from arkusz.market.catalog import Catalog
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted

_SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9 ._&+/()=-]{0,39}")


@cache
def _well_known() -> Catalog:
    return Catalog()


def well_known(name: str) -> Instrument | None:
    return _well_known().get(name)


def instrument_called(name: str) -> Instrument:
    symbol = bare_symbol(name)
    if not _SYMBOL.fullmatch(symbol):
        raise InputError(_("{text} is not a symbol").format(text=quoted(name)))
    return well_known(symbol) or Instrument(symbol, symbol)


@lru_cache(4096)
def stored_name(name: str, isin: str = "") -> str:
    """A row's `isin` outranks its name, which may have changed or be another market's."""
    if is_isin(isin) and (not name or well_known(isin) or well_known(bare_symbol(name))):
        return isin
    return instrument_called(name).isin


def short_ticker(instrument: Instrument) -> str:
    return _well_known().ticker(instrument) or instrument.symbol
