"""An order as the exchange holds it, and one side of a book: no limit first, then by price, then by time."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from enum import StrEnum
from itertools import islice
from operator import neg
from typing import NamedTuple

from msgspec import Struct
from sortedcontainers import SortedDict

from arkusz.model.orders import OrderType, Side, Status, Terms

PEGS = (OrderType.PEG, OrderType.PEG_LIMIT)


class Stage(StrEnum):
    """An order passes these in turn, and waits unseen at any of the first three that applies to it."""

    BROKER_TRIGGER = "broker_trigger"
    STOP = "stop"
    AUCTION = "auction"
    BOOK = "book"


class Order(Struct, eq=False, kw_only=True):
    """`limit` is where it stands in the book, which for a PCR or a PEG is not in its terms; None is "at any price".

    `shown` is what the book displays, and `note` says why an order ended when its owner did not end it.
    """

    terms: Terms
    status: Status = Status.WORKING
    stage: Stage = Stage.BROKER_TRIGGER
    filled: int = 0
    limit: Decimal | None = None
    shown: int = 0
    note: str = ""

    @property
    def leaves(self) -> int:
        return self.terms.quantity - self.filled if self.status is Status.WORKING else 0

    @property
    def next_slice(self) -> int:
        return min(self.leaves, self.terms.display_quantity or self.leaves)

    def accepts(self, price: Decimal) -> bool:
        return self.limit is None or (self.limit - price) * self.terms.side.sign >= 0


def reached(side: Side, trigger: Decimal, prices: Iterable[Decimal]) -> bool:
    """A buy is triggered at or above its trigger, and a sale at or below."""
    return any((price - trigger) * side.sign >= 0 for price in prices)


_Queue = dict[Order, None]  # keeps the order of arrival, and removes from the middle at once


class PriceLevel(NamedTuple):
    """The level of orders with no limit has their types for a price."""

    price: Decimal | frozenset[OrderType]
    size: int
    orders: int


class BookSide:
    def __init__(self, side: Side) -> None:
        self._unlimited: _Queue = {}
        self._queues: SortedDict[Decimal, _Queue] = SortedDict(neg) if side is Side.BUY else SortedDict()

    def __iter__(self) -> Iterator[Order]:
        yield from self._unlimited
        for price in self._queues:
            yield from self._queues[price]

    def __contains__(self, order: Order) -> bool:
        return order in (self._unlimited if order.limit is None else self._queues.get(order.limit, ()))

    @property
    def first(self) -> Order | None:
        return next(iter(self), None)

    @property
    def prices(self) -> list[Decimal]:
        """Best first."""
        return list(self._queues)

    @property
    def best_limit(self) -> Decimal | None:
        return next(iter(self._queues), None)

    def add(self, order: Order) -> None:
        """To the back of its queue, showing a fresh slice."""
        order.shown = order.next_slice
        (self._unlimited if order.limit is None else self._queues.setdefault(order.limit, {}))[order] = None

    def remove(self, order: Order) -> None:
        if order.limit is None:
            del self._unlimited[order]
            return
        queue = self._queues[order.limit]
        del queue[order]
        if not queue:
            del self._queues[order.limit]

    def top(self, depth: int) -> list[PriceLevel]:
        levels = [_level(price, self._queues[price]) for price in islice(self._queues, depth)]
        if self._unlimited:
            levels.insert(0, _level(frozenset(order.terms.type for order in self._unlimited), self._unlimited))
        return levels[:depth]


def _level(price: Decimal | frozenset[OrderType], queue: _Queue) -> PriceLevel:
    return PriceLevel(price, sum(order.shown for order in queue), len(queue))
