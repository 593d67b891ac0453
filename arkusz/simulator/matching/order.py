"""An order as the exchange holds it."""

from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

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
