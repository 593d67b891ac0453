"""Counts each trade once, however many files and fills tell of it, and in whatever order they came.

No row has an ID. So rows are the same if their figures are, and there are as many of them as any one file has.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from arkusz.model.ledger import Entry, EntryKind, Origin, Part
from arkusz.model.numbers import CENT
from arkusz.portfolio.naming import Naming

_RANKS = {origin: rank for rank, origin in enumerate(Origin)}


def merge_parts(parts: Sequence[Part], naming: Naming) -> list[Entry]:
    """With each account under its one name."""
    merged: list[Entry] = []
    groups: dict[Hashable, list[tuple[int, Entry]]] = defaultdict(list)
    for number, part in enumerate(parts):
        for entry in part:
            if (account := naming.account(entry.account, entry.name)) != entry.account:
                entry = replace(entry, account=account)
            if entry.origin is not Origin.USER or entry.kind is EntryKind.TRADE:
                groups[_group(entry, naming)].append((number, entry))
            elif entry.kind is not EntryKind.ACCOUNT_KIND:
                merged.append(entry)
    for group in groups.values():
        merged += _one_of_each(group) if len(group) > 1 else [group[0][1]]
    return merged


def join_fills(entries: Sequence[Entry], fills: Sequence[Entry], naming: Naming) -> list[Entry]:
    """Add the fills that the files do not hold. A fill gives its time to a row that has none."""
    if not fills:
        return list(entries)
    first, joined, spare = min(each.since or each.day for each in fills), [], []
    groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for entry in (*entries, *(each for each in fills if each.price is not None)):
        if entry.kind is EntryKind.TRADE and entry.day >= first:
            groups[_group(entry, naming)][entry.origin is Origin.JOURNAL].append(entry)
        else:
            joined.append(entry)
    for rows, priced in groups.values():
        both, only_rows, only_fills = _match(rows, priced)
        joined += (*both, *only_rows, *only_fills)
        spare += only_rows
    return [*joined, *_uncovered([each for each in fills if each.price is None], spare)]


def _group(entry: Entry, naming: Naming) -> Hashable:
    """Only entries of one group can be the same."""
    what = naming.key(entry) if entry.name or entry.isin else entry.value
    return entry.account, entry.day, entry.kind, entry.currency, what, entry.quantity > 0


def _one_of_each(group: Sequence[tuple[int, Entry]]) -> list[Entry]:
    alike: dict[Hashable, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for part, entry in group:
        minute = entry.second and entry.second // 60  # a spreadsheet drops the seconds
        alike[entry.origin, minute, entry.quantity, entry.price][part].append(entry)
    by_origin: dict[Origin, list[Entry]] = defaultdict(list)
    for by_part in alike.values():
        fullest = max(by_part.values(), key=_merit)
        by_origin[fullest[0].origin] += fullest
    merged: list[Entry] = []
    for origin in sorted(by_origin, key=_RANKS.__getitem__):
        merged = [each for found in _match(merged, by_origin[origin]) for each in found]
    return merged


def _merit(entries: list[Entry]) -> tuple[object, ...]:
    """Beyond the count, it only has to choose the same file whichever came first."""
    return len(entries), [(each.second, each.place, each.value or 0, each.fee or 0, each.text) for each in entries]


def _match(known: list[Entry], others: list[Entry]) -> tuple[list[Entry], list[Entry], list[Entry]]:
    """The known entries that are among the others, those that are not, and the others that are new."""
    if not (known and others):
        return [], known, others
    waiting: dict[Hashable, list[Entry]] = defaultdict(list)
    for entry in sorted(others, key=_in_turn, reverse=True):
        waiting[entry.quantity, entry.price].append(entry)
    both, only_known = [], []
    for entry in sorted(known, key=_in_turn):
        if twins := waiting.get((entry.quantity, entry.price)):
            twin = twins.pop()
            both.append(replace(entry, second=twin.second) if entry.second is None else entry)
        else:
            only_known.append(entry)
    new = [entry for twins in waiting.values() for entry in twins]
    # One source may give in a single row what another gives in several, at one price or at their average.
    groupings: tuple[Callable[[Entry], Hashable], ...] = (lambda entry: entry.price, lambda entry: None)
    for by in groupings if known[0].kind is EntryKind.TRADE else ():
        ours, theirs = _totals(only_known, by), _totals(new, by)
        same = {
            key
            for key, (quantity, worth) in ours.items()
            if key in theirs and theirs[key][0] == quantity and abs(theirs[key][1] - worth) < abs(quantity) * CENT / 2
        }
        both += (each for each in only_known if by(each) in same)
        only_known, new = ([each for each in side if by(each) not in same] for side in (only_known, new))
    return both, only_known, new


def _totals(entries: Iterable[Entry], by: Callable[[Entry], Hashable]) -> dict[Hashable, tuple[int, Decimal]]:
    totals: dict[Hashable, tuple[int, Decimal]] = {}
    for entry in entries:
        quantity, worth = totals.get(by(entry), (0, Decimal(0)))
        totals[by(entry)] = quantity + entry.quantity, worth + entry.quantity * (entry.price or 0)
    return totals


def _in_turn(entry: Entry) -> tuple[int, int, int, Decimal | int]:
    return entry.second or 0, entry.place, entry.quantity, entry.price or 0


def _uncovered(unpriced: Sequence[Entry], spare: Sequence[Entry]) -> Iterable[Entry]:
    """What is left of the fills without a price, once the rows that no other fill explains have stood in for them."""
    room: Counter[tuple[date, bool]] = Counter()
    for row in spare if unpriced else ():
        room[row.day, row.quantity > 0] += abs(row.quantity)
    for fill in unpriced:
        left, is_buy = abs(fill.quantity), fill.quantity > 0
        for place in sorted(room, reverse=True):
            if place[1] == is_buy and (fill.since or fill.day) <= place[0] <= fill.day:
                taken = min(left, room[place])
                left, room[place] = left - taken, room[place] - taken
        if left:
            yield replace(fill, quantity=left if is_buy else -left)
