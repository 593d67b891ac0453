"""What a script gives to CMi, and what it gets back."""

from datetime import date
from decimal import Decimal
from enum import IntEnum

from msgspec import Struct

from arkusz.model.orders import Side, Status
from arkusz.venues.cboe.codes import Contingency


class Leg(Struct, frozen=True):
    """`ratio` is how many of it go into one unit of the strategy."""

    symbol: str
    side: Side
    ratio: int = 1
    short: bool = False


class TwoSidedQuote(Struct, frozen=True):
    """`short` marks the offer as a short sale."""

    symbol: str
    bid: Decimal
    bid_quantity: int
    ask: Decimal
    ask_quantity: int
    short: bool = False


class Settlement(IntEnum):
    """A cross that is not `REGULAR` is for shares, and trades at its own price whatever the book holds."""

    REGULAR = Contingency.CROSS
    CASH = Contingency.CASH_CROSS
    NEXT_DAY = Contingency.NEXT_DAY_CROSS
    TWO_DAY = Contingency.TWO_DAY_CROSS


class OrderState(Struct, frozen=True):
    """A strategy's `average_price` is that of one unit, net."""

    number: str
    status: Status
    quantity: int
    filled: int
    average_price: Decimal | None


class QuoteResult(Struct, frozen=True):
    """`error` is empty for a quote that was taken."""

    symbol: str
    code: int
    error: str


class Execution(Struct, frozen=True):
    """`order` is empty for a quote's, and `symbol` for a strategy that was crossed as a whole."""

    order: str
    symbol: str
    side: Side
    short: bool
    quantity: int
    price: Decimal
    settles: date | None
