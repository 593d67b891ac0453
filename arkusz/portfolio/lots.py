"""First in, first out: the lots that one account's entries leave in one instrument, and what each sale closed."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from arkusz.gpw.contracts import derivative_kind
from arkusz.model.ledger import Entry, EntryKind, Origin
from arkusz.model.numbers import to_cents

_ZERO = Decimal(0)
_STAGES = {EntryKind.SPLIT: 0, EntryKind.NEW_ISIN: 1, EntryKind.TRADE: 3, EntryKind.EXPIRY: 4}
_OPENING_LOT_STAGE = 2


class Lot(Struct, frozen=True, gc=False):
    """What is left of one purchase, or of a future's short sale. A `value` that is not known is None."""

    day: date
    quantity: int
    price: Decimal | None
    value: Decimal | None
    fee: Decimal

    def cut(self, quantity: int) -> tuple["Lot", "Lot"]:
        """That many and the rest, whose amounts add up to this one's to the grosz."""
        value = self.value and to_cents(self.value * quantity / self.quantity)
        fee = to_cents(self.fee * quantity / self.quantity)
        left = None if self.value is None or value is None else self.value - value
        rest = Lot(self.day, self.quantity - quantity, self.price, left, self.fee - fee)
        return Lot(self.day, quantity, self.price, value, fee), rest


class Closing(Struct, frozen=True, gc=False):
    """`closed` is the part of a trade that reduced a position, and `opened` is the sum of the lots that it took."""

    entry: Entry
    closed: Lot
    opened: Lot


class Holding:
    """`average` is the price paid before fees: adding to a position moves it, and reducing one does not.

    `lacked` is how many of the `first_key`'s shares, before any split, were sold and never bought, or by how many
    contracts an expiry differed from the position.
    """

    def __init__(self, key: str) -> None:
        self.is_derivative = derivative_kind(key) is not None
        self.lots: deque[Lot] = deque()
        self.quantity = 0
        self.average: Decimal | None = None
        self.first_key, self.growth, self.lacked = key, Fraction(1), Fraction(0)

    def as_at_first(self, quantity: int) -> int:
        return math.ceil(quantity / self.growth)

    def trade(self, entry: Entry) -> Iterator[Closing]:
        """A sale whose lots are known only in part gives a closing for each part."""
        trade = Lot(entry.day, entry.quantity, entry.price, entry.value, entry.fee or _ZERO)
        if self.is_derivative:
            closable = min(abs(trade.quantity), abs(self.quantity)) if trade.quantity * self.quantity < 0 else 0
        else:
            closable = max(-trade.quantity, 0)
        if closable:
            for opened in self._take(closable):
                closed, trade = trade.cut(-opened.quantity)
                yield Closing(entry, closed, opened)
        if trade.quantity:
            self.add(trade)

    def expire(self, entry: Entry) -> Iterator[Closing]:
        """The row gives no side and no value, so both come from the lots."""
        sign, known = (
            -1 if self.quantity > 0 else 1,
            next((each for each in self.lots if each.value and each.price), None),
        )
        value = None
        if known and known.value and known.price and entry.price:
            multiplier = round(known.value / abs(known.quantity) / known.price, 2)
            value = to_cents(entry.quantity * entry.price * multiplier)
        self.lacked += -sign * (lacking := entry.quantity - abs(self.quantity))
        if lacking > 0:
            self.add(unknown_lot(-sign * lacking))
        closings = self.trade(replace(entry, quantity=sign * entry.quantity, value=value))
        return (replace(each, entry=entry) for each in closings)

    def add(self, lot: Lot) -> None:
        if not self.quantity or lot.price is None:
            self.average = lot.price
        elif self.average is not None:
            self.average = (self.average * self.quantity + lot.price * lot.quantity) / (self.quantity + lot.quantity)
        self.lots.append(lot)
        self.quantity += lot.quantity

    def split(self, old: int, new: int) -> None:
        """Each lot keeps its day and its cost. One that is left without a whole share joins the next."""
        lots, before, self.quantity, carried = self.lots, 0, 0, list[Lot]()
        self.lots, self.growth = deque(), self.growth * new / old
        for lot in lots:
            before += lot.quantity
            carried.append(lot)
            if quantity := int(Fraction(before * new, old)) - self.quantity:
                self.lots.append(replace(total(carried), quantity=quantity, price=lot.price and lot.price * old / new))
                self.quantity, carried = self.quantity + quantity, []
        self.average = self.average and self.average * old / new

    def absorb(self, other: "Holding") -> None:
        if not (self.quantity or self.lacked):
            self.first_key, self.growth, self.lacked = other.first_key, other.growth, other.lacked
        if other.quantity:
            self.add(Lot(date.min, other.quantity, other.average, None, _ZERO))
            self.lots.pop()
            self.lots = deque(sorted((*other.lots, *self.lots), key=attrgetter("day")))

    def _take(self, count: int) -> list[Lot]:
        sign, taken = -1 if self.quantity < 0 else 1, []
        while count and self.lots:
            lot = self.lots.popleft()
            if abs(lot.quantity) > count:
                lot, rest = lot.cut(sign * count)
                self.lots.appendleft(rest)
            taken.append(lot)
            count, self.quantity = count - abs(lot.quantity), self.quantity - lot.quantity
        if count:
            self.lacked += count / self.growth
            taken.append(unknown_lot(count))
        parts = ([lot for lot in taken if (lot.value is None) == is_unknown] for is_unknown in (True, False))
        return [total(lots) for lots in parts if lots]


def unknown_lot(quantity: int) -> Lot:
    return Lot(date.min, quantity, None, None, _ZERO)


def total(lots: Sequence[Lot]) -> Lot:
    """With the oldest one's day."""
    if len(lots) == 1:
        return lots[0]
    values = [lot.value for lot in lots]
    value = None if None in values else sum(filter(None, values), _ZERO)
    return Lot(lots[0].day, sum(lot.quantity for lot in lots), None, value, sum((lot.fee for lot in lots), _ZERO))


def in_turn(entries: Iterable[Entry]) -> list[Entry]:
    """A day begins with its splits, changes of ISIN and opening lots, and ends with its expiries."""

    def turn(entry: Entry) -> tuple[object, ...]:
        is_lot = entry.origin is Origin.USER and entry.kind is EntryKind.TRADE and entry.quantity > 0
        stage = _OPENING_LOT_STAGE if is_lot else _STAGES[entry.kind]
        return entry.day, stage, entry.second or 0, entry.place, -entry.quantity, entry.price or 0, entry.fee or 0

    return sorted(entries, key=turn)


def replay(
    entries: Sequence[Entry], key_of: Callable[[Entry], str], earlier: Mapping[str, int] | None = None
) -> tuple[dict[str, Holding], list[Closing]]:
    """`entries` are `in_turn`. `earlier` is what was held before them all, at a cost that is not known."""
    holdings: dict[str, Holding] = {}
    closings: list[Closing] = []

    def holding(key: str) -> Holding:
        return holdings.get(key) or holdings.setdefault(key, Holding(key))

    for key, quantity in (earlier or {}).items():
        holding(key).add(unknown_lot(quantity))
    for _day, of_day in groupby(entries, key=attrgetter("day")):
        late: dict[str, list[Entry]] = {}
        for entry in of_day:
            held = holding(key := key_of(entry))
            if entry.kind is EntryKind.SPLIT:
                held.split(*entry.ratio)
            elif entry.kind is EntryKind.NEW_ISIN:
                holding(entry.new_isin).absorb(holdings.pop(key))
            elif entry.kind is EntryKind.EXPIRY:
                closings += held.expire(entry)
            elif entry.second is None and not held.is_derivative and -entry.quantity > held.quantity:
                late.setdefault(key, []).append(entry)  # rows without a time may be out of order, and cannot be short
            elif key in late and entry.quantity < 0:
                late[key].append(entry)  # or it would take the earlier sale's lots
            else:
                closings += held.trade(entry)
        for key, sales in late.items():
            for entry in sales:
                closings += holding(key).trade(entry)
    return holdings, closings
