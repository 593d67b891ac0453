"""One name for each account and instrument, whichever way the files, the journal and the statement spell them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from arkusz.gpw.contracts import derivative_kind
from arkusz.gpw.listings import tickers
from arkusz.model.accounts import AccountKind
from arkusz.model.instruments import Instrument
from arkusz.model.ledger import Entry, EntryKind, Part
from arkusz.model.tally import AccountTally

_DERIVATIVES_BRANCH = "-22-"


class Naming:
    """An instrument's `key` is its ISIN. A derivative's is its symbol, since an expiry's row has no ISIN."""

    def __init__(self, parts: Sequence[Part], tallies: Sequence[AccountTally]) -> None:
        self._isins: dict[str, dict[str, date]] = {}
        """By name, each ISIN that it has had, and when that was first seen."""
        self._names: dict[str, tuple[date, str]] = {}
        self._stated = {each.account for each in tallies}
        numbers, told, changes = set(self._stated), [], []
        for entry in (entry for part in parts for entry in part):
            numbers.add(entry.account)
            if entry.kind is EntryKind.TRADE:
                self._learn(entry.name, entry.isin, entry.day)
            elif entry.kind is EntryKind.ACCOUNT_KIND:
                told.append(entry)
            elif entry.kind is EntryKind.NEW_ISIN:
                changes.append(entry)
        self._learn_by_twins(parts)
        for held in (each.instrument for tally in tallies for each in tally.holdings.values()):
            self._learn(held.symbol.upper(), held.isin if held.isin != held.symbol else "", date.max)
        for known, ticker in tickers().items():
            self._names.setdefault(known.isin, (date.max, known.symbol))
            for name in (known.symbol, ticker):
                self._isins[name] = self._isins.get(name) or {known.isin: date.max}
        self._full_numbers = sorted(number for number in numbers if "-" in number)
        self.kinds = {each.account: each.account_kind for each in sorted(told, key=lambda each: each.day)}
        self.kinds |= {each.account: each.kind for each in tallies if each.kind not in (None, AccountKind.OTHER)}
        self._successors = {self.key(each): each.new_isin for each in changes}

    def account(self, number: str, name: str = "") -> str:
        """A file may give only the end of a full number, which a cash and a derivatives account can share."""
        kind = self.kinds.get(number)
        if "-" in number or number in self._stated or (kind and not kind.is_taxed):
            return number
        full = [each for each in self._full_numbers if each.endswith(f"-{number}")]
        fitting = [each for each in full if (_DERIVATIVES_BRANCH in each) == bool(derivative_kind(name))] or full
        return fitting[0] if len(fitting) == 1 else number

    def key(self, entry: Entry) -> str:
        return self._key(entry.name, entry.isin, entry.day)

    def key_of(self, instrument: Instrument) -> str:
        isin = "" if instrument.isin == instrument.symbol else instrument.isin
        return self._key(instrument.symbol.upper(), isin, date.max)

    def family(self, key: str) -> str:
        """The key after every change of ISIN."""
        for _ in self._successors:
            key = self._successors.get(key, key)
        return key

    def symbol(self, key: str) -> str:
        return self._names[key][1] if key in self._names else key

    def called(self, name: str, day: date) -> tuple[str, str] | None:
        """The symbol and ISIN of what the user means."""
        if name in self._names:
            return self.symbol(name), name
        if derivative_kind(name):
            return name, ""
        if name not in self._isins:
            return None
        key = self._key(name, "", day)
        return self.symbol(key), key if key != name else ""

    def _key(self, name: str, isin: str, day: date) -> str:
        if derivative_kind(name):
            return name
        if isin or not (isins := self._isins.get(name)):
            return isin or name
        begun = [each for each in isins.items() if each[1] <= day]
        return (max(begun, key=_by_day) if begun else min(isins.items(), key=_by_day))[0]

    def _learn_by_twins(self, parts: Sequence[Part]) -> None:
        """A file with no ISINs may call an instrument by another name than a file with the same trades does."""
        trades = [each for part in parts for each in part if each.kind is EntryKind.TRADE]
        bare = {_twin(each): each.name for each in trades if not (each.isin or self._isins[each.name])}
        found: dict[str, set[str]] = defaultdict(set)
        for entry in trades if bare else ():
            if entry.isin and (name := bare.get(_twin(entry))):
                found[name].add(entry.isin)
        self._isins |= {name: dict.fromkeys(isins, date.min) for name, isins in found.items() if len(isins) == 1}

    def _learn(self, name: str, isin: str, day: date) -> None:
        isins = self._isins.setdefault(name, {})
        if isin and name != isin:
            isins[isin] = min(day, isins.get(isin, day))
            self._names[isin] = max((day, name), self._names.get(isin, (day, name)))


def _twin(entry: Entry) -> tuple[object, ...]:
    return entry.day, entry.quantity, entry.price


def _by_day(seen: tuple[str, date]) -> tuple[date, str]:
    return seen[1], seen[0]
