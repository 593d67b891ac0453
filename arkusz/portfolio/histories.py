"""One account's history in one instrument, held against the statement.

Shares that the entries lack may have been bought before them all, or later. First in, first out depends on which, so
a sale has a cost only where both readings give the same one.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import groupby

from msgspec import Struct
from msgspec.structs import replace

from arkusz.gpw.contracts import derivative_kind, expiry
from arkusz.model.instruments import Kind
from arkusz.model.ledger import Entry, EntryKind, Origin
from arkusz.portfolio.lots import Closing, Holding, in_turn, replay, total, unknown_lot
from arkusz.portfolio.merging import join_fills
from arkusz.portfolio.naming import Naming

_ALLOTMENT = timedelta(days=120)
"""A lot or a sale that the user dates this near to a row with no quantity is taken to be that row's."""


class Stated(Struct, frozen=True):
    """The quantities by key that the broker's statement last gave, on `day`."""

    day: date
    quantities: Mapping[str, int]


class History(Struct, frozen=True):
    """`differences` is, by key, how much more the statement had than the entries. `has_files` if not all are fills."""

    holdings: Mapping[str, Holding]
    closings: Sequence[Closing]
    differences: Mapping[str, int]
    has_files: bool
    last_day: date


def hides_a_trade(entry: Entry) -> bool:
    """As a tender or a subscription does, whose row has no quantity."""
    return entry.kind is EntryKind.UNHANDLED and bool(entry.name) and not entry.quantity


def work_out(entries: Sequence[Entry], fills: Sequence[Entry], stated: Stated | None, naming: Naming) -> History:
    hidden, entries = list(filter(hides_a_trade, entries)), [each for each in entries if not hides_a_trade(each)]
    history = _against_statement(entries, fills, stated, naming)
    if history.differences and any(each.since for each in fills):  # an order may be older than its first report
        undated = [replace(each, since=date.min) if each.since else each for each in fills]
        history = min(
            history, _against_statement(entries, undated, stated, naming), key=lambda each: len(each.differences)
        )
    entered = [each.day for each in entries if each.origin is Origin.USER and each.kind is EntryKind.TRADE]
    days = [each.day for each in hidden if not any(abs(each.day - day) <= _ALLOTMENT for day in entered)]
    if not days or (stated and stated.day > max(days) and not history.differences):
        return history
    closings = [
        each if each.entry.day < min(days) else replace(each, opened=unknown_lot(each.opened.quantity))
        for each in history.closings
    ]
    return replace(history, closings=closings)


def _against_statement(
    entries: Sequence[Entry], fills: Sequence[Entry], stated: Stated | None, naming: Naming
) -> History:
    joined = in_turn(join_fills(entries, fills, naming))
    holdings, closings = replay(joined, naming.key)
    earlier = {each.first_key: math.ceil(each.lacked) for each in holdings.values() if each.lacked}
    differences = {}
    if stated:
        is_ahead = bool(joined) and joined[-1].day > stated.day
        then = replay([each for each in joined if each.day <= stated.day], naming.key)[0] if is_ahead else holdings
        for key in {*then, *stated.quantities}:
            held = then.get(key) or Holding(key)
            unseen = _net(joined, key, stated.day, naming) - _net(fills, key, stated.day, naming)
            if difference := _least(stated.quantities.get(key, 0) - held.quantity, unseen):
                differences[key] = difference
                has_expired = derivative_kind(key) is Kind.FUTURE and expiry(key) <= stated.day
                if (difference > 0 or held.is_derivative) and not has_expired:
                    lacked = math.ceil(held.lacked) + held.as_at_first(difference)
                    earlier[held.first_key] = max(earlier.get(held.first_key, lacked), lacked)
    if earlier:
        closings = _agreed(closings, replay(joined, naming.key, earlier)[1])
    has_files = any(each.kind is EntryKind.TRADE for each in entries)
    return History(holdings, closings, differences, has_files, joined[-1].day if joined else date.min)


def _net(entries: Sequence[Entry], key: str, day: date, naming: Naming) -> int:
    trades = (each for each in entries if each.day == day and each.kind is EntryKind.TRADE)
    return sum(each.quantity for each in trades if each.origin is not Origin.USER and naming.key(each) == key)


def _least(difference: int, unseen: int) -> int:
    """The imported trades of the statement's day that were not seen here may have come before it or after."""
    return min(difference, difference + unseen, key=abs) if difference * (difference + unseen) > 0 else 0


def _agreed(one: Sequence[Closing], other: Sequence[Closing]) -> list[Closing]:
    first, second = (
        {key: list(parts) for key, parts in groupby(reading, key=lambda closing: id(closing.entry))}
        for reading in (one, other)
    )
    agreed = []
    for key in first | second:
        ours, theirs = first.get(key, []), second.get(key, [])
        if _known(ours) == _known(theirs):
            agreed += ours or theirs
        else:
            closed = total([each.closed for each in ours or theirs])
            agreed.append(Closing((ours or theirs)[0].entry, closed, unknown_lot(-closed.quantity)))
    return agreed


def _known(closings: Sequence[Closing]) -> list[tuple[object, ...]]:
    return [(each.opened.quantity, each.opened.value, each.opened.fee) for each in closings if each.opened.value]
