"""One table of the broker's history as parts for the ledger. Every row is used, or counted and named."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from itertools import chain, islice

from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.files.omissions import BadRows, Omissions
from arkusz.files.table import Row, Table
from arkusz.gpw.contracts import Multipliers
from arkusz.language import N_, _
from arkusz.ledger.accounts import NamedAccount, account_in, account_in_row
from arkusz.ledger.layouts import Layout, layout_of, other_broker
from arkusz.ledger.rows import RowReader, unread_row
from arkusz.model.ledger import Entry, EntryKind, Origin, Part

_ABOVE_HEADER = N_("Rows above the header, left out: {count}. The first: {first}")
_OTHER_ACCOUNT = N_("Rows that name their own account, and not that of --account: {count}. The first: {first}")
_NOT_COUNTED = {
    EntryKind.FOREIGN: N_(
        "Rows in other currencies or of foreign markets, left out of the gains: {count}. The first: {first}"
    ),
    EntryKind.UNHANDLED: N_("Rows of a kind that is not handled, left out of the gains: {count}. The first: {first}"),
}
_MOST_ABOVE_HEADER = 100
_SAMPLE_ROWS = 5000
_PROGRESS_ROWS = 1000


class TableReader:
    """`account` is for a table that names none. `kinds` gathers the accounts that are called IKE or IKZE."""

    def __init__(
        self, account: NamedAccount | None, omissions: Omissions, multipliers: Multipliers, *, skip_bad: bool
    ) -> None:
        self._account = account
        self._omissions = omissions
        self._multipliers = multipliers
        self._skip_bad = skip_bad
        self.kinds = {account} if account and account.kind else set()
        self.rows = 0

    def read(self, table: Table, progress: Callable[[], None]) -> list[Part] | None:
        """None if it has no header of the broker's. Files that were pasted together give a part each."""
        if (layout := self._find_header(table)) is None:
            return None
        bad_rows, rows = BadRows(table.source, self._omissions, skip=self._skip_bad), table.rows
        sample = list(islice(rows, _SAMPLE_ROWS))
        rows, parts = chain(sample, rows), []
        while layout:
            reader = RowReader(layout, [cells for _line, cells in sample], table.delimiter, self._multipliers)
            entries, following = self._read_part(table, rows, layout, reader, bad_rows, progress)
            parts.append(_ranked(entries, newest_first=layout.origin is not Origin.TRADES))
            layout = following
        bad_rows.check()
        self.rows += bad_rows.rows
        return parts

    def _find_header(self, table: Table) -> Layout | None:
        above: list[int] = []
        for line, cells in islice(table.rows, _MOST_ABOVE_HEADER):
            if layout := layout_of(cells):
                for each in above:
                    self._omissions.note(_ABOVE_HEADER, table.source.place(each))
                return layout
            if broker := other_broker(cells, table.source.sheet):
                message = _("{file} is from another broker, {broker}. Only DM BOŚ's history can be imported")
                raise InputError(message.format(file=table.source.name, broker=broker))
            above.append(line)
        return None

    def _read_part(
        self,
        table: Table,
        rows: Iterator[Row],
        layout: Layout,
        reader: RowReader,
        bad_rows: BadRows,
        progress: Callable[[], None],
    ) -> tuple[list[Entry], Layout | None]:
        """Up to the next header, if there is one."""
        source, entries = table.source, list[Entry]()
        usual = account_in(source.file_name) or self._account
        if usual is None and "rachunek" not in layout.columns:
            raise InputError(_("{file} does not name its account: add --account NUMBER").format(file=source.name))
        for line, cells in rows:
            if not layout.cell(cells, "data")[:1].isdigit() and (following := layout_of(cells)):
                return entries, following
            bad_rows.rows += 1
            if not bad_rows.rows % _PROGRESS_ROWS:
                progress()
            account = ""
            try:
                account = self._account_of(layout.cell(cells, "rachunek"), usual, source.name)
                entry = reader.entry(cells, account)
            except InputError as error:
                bad_rows.note(line, error)
                day = entries[-1].day if entries else date.min
                with suppress(InputError):  # the row has been reported, and its neighbour's day will do
                    day = reader.moment(cells).date()
                entries.append(unread_row(layout.origin, day, account, f"{source.file_name}:{line}"))
                continue
            if isinstance(entry, str):
                self._omissions.note(entry, source.place(line))
                continue
            if entry.kind in _NOT_COUNTED:
                self._omissions.note(_NOT_COUNTED[entry.kind], f"{source.place(line)}: {entry.text or entry.name}")
            entries.append(entry)
        return entries, None

    def _account_of(self, cell: str, usual: NamedAccount | None, file: str) -> str:
        account, given = account_in_row(cell, usual), self._account
        if given and given.number.endswith(f"-{account.number}"):
            account = account._replace(number=given.number)
        elif given and given.number != account.number:
            self._omissions.note(_OTHER_ACCOUNT, f"{file}: {account.number}")
        if account.kind:
            self.kinds.add(account)
        return account.number


def _ranked(entries: list[Entry], *, newest_first: bool) -> Part:
    """Oldest first, each with its place in its day. `newest_first` is the layout's habit, for rows of one moment."""
    if entries:
        first, last = ((each.day, each.second or 0) for each in (entries[0], entries[-1]))
        if first > last or (first == last and newest_first):
            entries.reverse()
    places: Counter[tuple[date, str]] = Counter()
    for index, entry in enumerate(entries):
        entries[index] = replace(entry, place=places[entry.day, entry.name])
        places[entry.day, entry.name] += 1
    return entries
