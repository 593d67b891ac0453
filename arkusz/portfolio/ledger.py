"""A venue's ledger: its imported history and its journal's fills, worked out into lots and closed trades."""

import math
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from msgspec import Struct

from arkusz.gpw.contracts import Multipliers
from arkusz.model.instruments import Instrument
from arkusz.model.ledger import Entry, EntryKind
from arkusz.model.tally import AccountTally
from arkusz.portfolio.histories import History, Stated, hides_a_trade, work_out
from arkusz.portfolio.ledger_files import priced_fills, read_parts, unpriced_fills
from arkusz.portfolio.lots import Holding
from arkusz.portfolio.merging import merge_parts
from arkusz.portfolio.naming import Naming
from arkusz.store.journal import JOURNAL_FILE, Journal

Place = tuple[str, str]
"""An account, and an instrument's family."""

_RECENT_SECONDS = 2 * 24 * 3600
_FOR_EVERY_ACCOUNT = (EntryKind.SPLIT, EntryKind.NEW_ISIN)


class Ledger(Struct, frozen=True):
    """`others` are the entries that change no holding."""

    naming: Naming
    histories: Mapping[Place, History]
    others: Sequence[Entry]

    def holding(self, account: str, instrument: Instrument) -> tuple[Holding, bool]:
        """And whether more than the journal's fills is behind it."""
        key = self.naming.key_of(instrument)
        history = self.histories.get((account, self.naming.family(key)))
        return (history and history.holdings.get(key)) or Holding(key), bool(history and history.has_files)


class LedgerReader:
    """It blocks. After the first `read`, it reads only the latest fills and works out only what they have changed."""

    def __init__(self, folder: Path, multipliers: Multipliers) -> None:
        self._folder = folder
        self._multipliers = multipliers
        self._recent_from = time.time() - _RECENT_SECONDS
        self._accounts: object = None
        self._earlier_fills: dict[Place, list[Entry]] | None = None
        self._known: dict[Place, tuple[object, History]] = {}

    def read(self) -> Ledger:
        if not (self._folder / JOURNAL_FILE).exists():
            self._load([])
            return self._work_out({}, [])
        with closing(Journal(self._folder / JOURNAL_FILE)) as journal, journal.database.snapshot():
            self._load(tallies := journal.tallies())
            if self._earlier_fills is None:
                self._earlier_fills = self._by_place([*priced_fills(journal, 0, self._recent_from, self._multipliers)])
            recent = [*priced_fills(journal, self._recent_from, math.inf, self._multipliers), *unpriced_fills(journal)]
        return self._work_out(self._by_place(recent), tallies)

    def _load(self, tallies: Sequence[AccountTally]) -> None:
        """The names depend on the statement's accounts."""
        if self._accounts != (accounts := {each.account: each.kind for each in tallies}):
            parts = read_parts(self._folder)
            self._naming = naming = Naming(parts, tallies)
            entries = merge_parts(parts, naming)
            moving = (EntryKind.TRADE, EntryKind.EXPIRY, *_FOR_EVERY_ACCOUNT)
            self._entries = self._by_place([each for each in entries if each.kind in moving or hides_a_trade(each)])
            self._others = [each for each in entries if each.kind not in moving]
            self._accounts, self._earlier_fills, self._known = accounts, None, {}

    def _by_place(self, entries: Sequence[Entry]) -> dict[Place, list[Entry]]:
        found = defaultdict(list)
        for entry in entries:
            found[entry.account, self._naming.family(self._naming.key(entry))].append(entry)
        return dict(found)

    def _work_out(self, recent: Mapping[Place, list[Entry]], tallies: Sequence[AccountTally]) -> Ledger:
        naming, earlier, days = self._naming, self._earlier_fills or {}, {each.account: each.day for each in tallies}
        held: dict[Place, dict[str, int]] = defaultdict(dict)
        for tally in tallies:
            for each in tally.holdings.values():
                key = naming.key_of(each.instrument)
                held[tally.account, naming.family(key)][key] = each.quantity
        histories = {}
        for place in sorted({*self._entries, *earlier, *recent, *held}):
            if account := place[0]:
                stated = Stated(days[account], held.get(place, {})) if account in days else None
                changing = (recent.get(place, []), stated)
                if self._known.get(place, (None,))[0] != changing:
                    entries = [*self._entries.get(place, ()), *self._entries.get(("", place[1]), ())]
                    fills = [*earlier.get(place, ()), *changing[0]]
                    self._known[place] = changing, work_out(entries, fills, stated, naming)
                histories[place] = self._known[place][1]
        return Ledger(naming, histories, self._others)
