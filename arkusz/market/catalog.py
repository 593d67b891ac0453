"""The instruments that a venue lists, by any name that a user might type."""

from collections.abc import Iterable
from functools import cached_property
from heapq import nsmallest

from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.gpw.listings import tickers
from arkusz.language import _
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.numbers import quoted
from arkusz.model.text import fold

_KIND_RANKS = {kind: rank for rank, kind in enumerate((Kind.SHARE, Kind.INDEX, Kind.ETF, Kind.FUTURE))}


class Catalog:
    """Until the venue's own list has come, and is `listed`, it holds the well-known instruments."""

    def __init__(self, listed: Iterable[Instrument] | None = None) -> None:
        self.listed = listed is not None
        self._by_isin = {each.isin: each for each in (tickers() if listed is None else listed)}
        self._tickers: dict[str, str] = {}
        self._by_name: dict[str, Instrument] = {}
        for known, ticker in tickers().items():
            if current := self._by_isin.get(known.isin):
                self._by_name |= {fold(ticker): current, fold(known.symbol): current}
                if current.symbol == known.symbol:  # a new symbol comes with a new ticker
                    self._tickers[known.isin] = ticker
        self._by_name.update((fold(each.symbol), each) for each in self._by_isin.values())  # the venue's names win

    def __len__(self) -> int:
        return len(self._by_isin)

    @property
    def instruments(self) -> list[Instrument]:
        return list(self._by_isin.values())

    def ticker(self, instrument: Instrument) -> str:
        return self._tickers.get(instrument.isin, "")

    def lists(self, instrument: Instrument) -> bool:
        return instrument.isin in self._by_isin

    def may_list(self, instrument: Instrument) -> bool:
        """Until the list has come, anything with an ISIN is worth asking quotes for."""
        return self.lists(instrument) or not (self.listed or instrument.isin == instrument.symbol)

    def get(self, name: str) -> Instrument | None:
        return self._by_isin.get(name.strip().upper()) or self._by_name.get(fold(name.strip()))

    def require(self, name: str) -> Instrument:
        if found := self.get(name):
            return found
        message = _("No instrument is called {name}").format(name=quoted(name))
        if similar := self.search(name, 3):
            message += ". " + _("Did you mean {names}?").format(names=", ".join(each.symbol for each in similar))
        raise InputError(message, "instrument")

    def complete(self, instrument: Instrument) -> Instrument:
        """The listed form of an instrument that a report names. One that lacks an ISIN has its symbol there."""
        if instrument.isin == instrument.symbol:
            return self.get(instrument.symbol) or instrument
        known = self._by_isin.get(instrument.isin, instrument)
        return known if self.listed else replace(known, symbol=instrument.symbol)  # the broker's is the newer

    def search(self, text: str, most: int) -> list[Instrument]:
        """An exact name, then names that begin with `text`, then those that contain it; shares first."""
        needle = fold(text.strip())
        if not needle:
            return []
        exact, beginning = self.get(needle), f" {needle}"
        ranked = (
            (each is not exact, beginning not in names, position)
            for position, (names, each) in enumerate(self._searchable)
            if needle in names or each is exact
        )
        return [self._searchable[position][1] for *_rank, position in nsmallest(most, ranked)]

    @cached_property
    def _searchable(self) -> list[tuple[str, Instrument]]:
        ordered = sorted(self._by_isin.values(), key=lambda each: (_KIND_RANKS.get(each.kind, 9), each.symbol))
        # Every Polish ISIN begins with PL, which must not rank with the symbols that do.
        return [(fold(f" {each.symbol} {self.ticker(each)}\n{each.isin}"), each) for each in ordered]

    def prepare_search(self) -> "Catalog":
        """Do the slow part now, which can be off the event loop."""
        self.search("?", 1)
        return self
