"""The SLC's list of instruments, which ties an ISIN to its key for quotes and its local code for orders."""

import re
from collections.abc import Iterable

from arkusz.gpw.contracts import future_class
from arkusz.gpw.listings import tickers, well_known
from arkusz.model.instruments import Instrument, Kind
from arkusz.venues.fis.fields import CASH_MARKET_GLID
from arkusz.venues.fis.slc import Entry

_OPTION = re.compile(r"OW20[A-X][0-9]{6}")
_ETF_GROUP = "85"
_BOND_GROUPS = range(60, 73)


class Dictionary:
    def __init__(self) -> None:
        self.instruments: dict[str, Instrument] = {}
        self.entries: dict[str, Entry] = {}
        """Both by ISIN."""
        self._isins: dict[str, str] = {}

    def add(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if entry.isin and entry.key:  # without them it could be neither watched nor traded
                self.instruments[entry.isin] = _instrument(entry)
                self.entries[entry.isin] = entry
                self._isins |= dict.fromkeys(filter(None, (entry.key, entry.local_code)), entry.isin)

    def replace(self, entries: Iterable[Entry]) -> None:
        self.instruments, self.entries, self._isins = {}, {}, {}
        self.add(entries)

    def instrument(self, code: str) -> Instrument:
        """By key, local code or ISIN. One that is not listed has the code for both its names."""
        return self.instruments.get(self._isins.get(code, code)) or Instrument(code, code)


def _instrument(entry: Entry) -> Instrument:
    """A well-known one keeps the symbol that it has on every venue, unless the dictionary shows it renamed."""
    known, mnemonic = well_known().get(entry.isin), entry.key[len(CASH_MARKET_GLID) :]
    symbol = entry.name if entry.name and " " not in entry.name else mnemonic or entry.isin
    if known is None:
        return Instrument(entry.isin, symbol, _kind(symbol, entry.group), group=entry.group)
    is_renamed = symbol != entry.isin and not {known.symbol, tickers()[known]} & {symbol, mnemonic}
    return Instrument(entry.isin, symbol if is_renamed else known.symbol, known.kind, group=entry.group)


def _kind(symbol: str, group: str) -> Kind:
    """The dictionary does not say, so it goes by the exchange's group and by the form of the symbol."""
    if group.startswith("X"):
        return Kind.INDEX
    if group.isdecimal() and len(group) == 2:
        return Kind.ETF if group == _ETF_GROUP else Kind.BOND if int(group) in _BOND_GROUPS else Kind.SHARE
    if _OPTION.fullmatch(symbol):
        return Kind.OPTION
    return Kind.FUTURE if future_class(Instrument("", symbol, Kind.FUTURE)) else Kind.OTHER
