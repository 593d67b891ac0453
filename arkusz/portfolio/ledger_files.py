"""What the ledger rests on, read from a venue's folder. Reading creates no file."""

from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path

from arkusz.gpw.contracts import Multipliers, value_of
from arkusz.model.clock import WARSAW
from arkusz.model.ledger import Entry, EntryKind, Origin, Part
from arkusz.model.numbers import to_cents
from arkusz.model.orders import Terms
from arkusz.model.tally import AccountTally
from arkusz.store.journal import JOURNAL_FILE, Journal
from arkusz.store.ledger import LEDGER_FILE, LedgerStore


def read_parts(folder: Path) -> list[Part]:
    if not (folder / LEDGER_FILE).exists():
        return []
    with closing(LedgerStore(folder)) as store:
        return store.parts()


def read_tallies(folder: Path) -> list[AccountTally]:
    if not (folder / JOURNAL_FILE).exists():
        return []
    with closing(Journal(folder / JOURNAL_FILE)) as journal:
        return journal.tallies()


def priced_fills(journal: Journal, first: float, last: float, multipliers: Multipliers) -> Iterator[Entry]:
    for place, (fill, terms, time) in enumerate(journal.fills_between(first, last)):
        value = value_of(terms.instrument, fill.quantity, fill.price, multipliers)
        # An undated fill is filed under its order's latest change, which may be days later.
        time = time if fill.time or not fill.received else min(time, fill.received)
        figures = {"price": fill.price, "value": value and to_cents(value), "fee": fill.fee}
        yield _entry(terms, time, quantity=fill.quantity * fill.side.sign, place=place, **figures)


def unpriced_fills(journal: Journal) -> Iterator[Entry]:
    found = journal.unpriced()
    return (_entry(terms, time, quantity=quantity, since=since) for quantity, terms, time, since in found if quantity)


def _entry(terms: Terms, time: float, **figures: object) -> Entry:
    moment, instrument = datetime.fromtimestamp(time, WARSAW), terms.instrument
    return Entry(
        kind=EntryKind.TRADE,
        origin=Origin.JOURNAL,
        day=moment.date(),
        second=moment.hour * 3600 + moment.minute * 60 + moment.second,
        account=terms.account,
        name=instrument.symbol.upper(),
        isin="" if instrument.isin == instrument.symbol else instrument.isin,
        **figures,  # type: ignore[arg-type]
    )
