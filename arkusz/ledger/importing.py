"""Imports the broker's history files, all of them or none."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from datetime import date
from pathlib import Path
from typing import NamedTuple

from arkusz.errors import InputError
from arkusz.files.omissions import OTHER_SHEETS, Omissions
from arkusz.files.sheets import open_tables
from arkusz.files.sources import MEGABYTE, Source, open_sources
from arkusz.gpw.contracts import Multipliers
from arkusz.language import N_, _
from arkusz.ledger.accounts import named_account
from arkusz.ledger.reading import TableReader
from arkusz.model.clock import warsaw_now
from arkusz.model.ledger import Entry, EntryKind, Origin, Part
from arkusz.model.text import clean_line
from arkusz.portfolio.ledger_files import read_parts, read_tallies
from arkusz.portfolio.merging import merge_parts
from arkusz.portfolio.naming import Naming
from arkusz.store.ledger import LedgerStore

MOST_BYTES = 100 * MEGABYTE
_UNKNOWN_ACCOUNT = N_("Accounts that no statement of this venue has shown: {count}. The first: {first}")
_ON_TWO_ACCOUNTS = N_("Files whose trades are all on another account too: {count}. The first: {first}")


class Imported(NamedTuple):
    """`change` is the number to undo it by, and None if nothing was stored. `added` were not in the ledger before."""

    change: int | None
    rows: int
    entries: int
    added: int
    accounts: list[str]
    omissions: list[str]


def import_files(
    folder: Path,
    paths: Sequence[Path],
    account: str | None = None,
    *,
    multipliers: Multipliers | None = None,
    skip_bad: bool = False,
    progress: Callable[[int, int], None] = lambda done, size: None,
) -> Imported:
    omissions = Omissions()
    given = None if account is None else named_account(account)
    reader = TableReader(given, omissions, multipliers or {}, skip_bad=skip_bad)
    parts: list[Part] = []
    with ExitStack() as stack:
        sources = [each for path in paths for each in stack.enter_context(open_sources(path, MOST_BYTES))]
        done, size = 0, sum(each.size for each in sources)
        for source in sources:
            parts += _read(source, reader, omissions, lambda position: progress(done + position, size))
            progress(done := done + source.size, size)
    if not sources:
        raise InputError(_("{file} is empty").format(file=paths[0]))
    parts = [part for part in parts if part]
    accounts = sorted({entry.account for part in parts for entry in part} - {""})
    if not parts:
        return Imported(None, reader.rows, 0, 0, accounts, omissions.messages())
    earlier, tallies = read_parts(folder), read_tallies(folder)
    naming = Naming([*earlier, *parts], tallies)
    for number in accounts:
        if tallies and naming.account(number) not in {each.account for each in tallies}:
            omissions.note(_UNKNOWN_ACCOUNT, number)
    _note_twins(earlier, parts, naming, omissions)
    before, own = (len(merge_parts(each, naming)) for each in (earlier, parts))
    after = len(merge_parts([*earlier, *parts], naming)) if earlier else own
    kinds = [
        Entry(kind=EntryKind.ACCOUNT_KIND, origin=Origin.USER, day=date.min, account=number, account_kind=kind)
        for number, kind in sorted(reader.kinds)
    ]
    with closing(LedgerStore(folder)) as store:
        title = clean_line(", ".join(path.name for path in paths))
        change, is_new = store.add(title, [*parts, *filter(None, [kinds])], warsaw_now())
    return Imported(
        change if is_new else None, reader.rows, own, max(after - before, 0), accounts, omissions.messages()
    )


def _read(source: Source, reader: TableReader, omissions: Omissions, progress: Callable[[int], None]) -> list[Part]:
    parts, is_known = [], False
    with open_tables(source) as tables:
        for table in tables:
            if (found := reader.read(table, lambda: progress(table.position()))) is None:  # noqa: B023
                omissions.note(OTHER_SHEETS, table.source.name)
            parts += found or []
            is_known |= found is not None
    if not is_known:
        message = _("{file} is not DM BOŚ's trade history or financial history: no row is a header of either")
        raise InputError(message.format(file=source.name))
    return parts


def _note_twins(earlier: Sequence[Part], parts: Sequence[Part], naming: Naming, omissions: Omissions) -> None:
    """A slip in --account would count every gain twice."""

    def trades(part: Part) -> list[tuple[tuple[object, ...], str]]:
        found = (each for each in part if each.kind is EntryKind.TRADE)
        return [((each.day, each.name, each.quantity, each.price), naming.account(each.account)) for each in found]

    known = dict(pair for part in earlier for pair in trades(part))
    for own in map(trades, parts if known else ()):
        if own and all(known.get(trade, account) != account for trade, account in own):
            omissions.note(_ON_TWO_ACCOUNTS, known[own[0][0]])
