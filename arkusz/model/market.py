"""What the market shows: phases, book levels, trades, bars and news."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from arkusz.language import N_, _
from arkusz.model.orders import Side

BOOK_DEPTH = 5


class Phase(StrEnum):
    MONITORING = "monitoring"
    OPENING_CALL = "opening_call"
    OPENING_AUCTION = "opening_auction"
    CONTINUOUS = "continuous"
    CLOSING_CALL = "closing_call"
    CLOSING_AUCTION = "closing_auction"
    AT_LAST = "at_last"
    INTERVENTION = "intervention"
    HALTED = "halted"
    CLOSED = "closed"

    @property
    def is_call(self) -> bool:
        """Orders gather for an auction and nothing trades."""
        return self in (Phase.OPENING_CALL, Phase.OPENING_AUCTION, Phase.CLOSING_CALL, Phase.CLOSING_AUCTION)


class TradingStatus(StrEnum):
    TRADING = "trading"
    BALANCING = "balancing"
    SUSPENDED = "suspended"
    FROZEN = "frozen"
    NO_ORDERS = "no_orders"
    HALTED = "halted"

    @property
    def forbids_orders(self) -> bool:
        return self in (TradingStatus.NO_ORDERS, TradingStatus.HALTED)


_SESSION_LABELS: dict[str, str] = {
    Phase.MONITORING: N_("monitoring"),
    Phase.OPENING_CALL: N_("pre-open"),
    Phase.OPENING_AUCTION: N_("opening"),
    Phase.CONTINUOUS: N_("continuous"),
    Phase.CLOSING_CALL: N_("pre-close"),
    Phase.CLOSING_AUCTION: N_("closing"),
    Phase.AT_LAST: N_("dogrywka"),
    Phase.INTERVENTION: N_("intervention"),
    Phase.HALTED: N_("halted"),
    Phase.CLOSED: N_("closed"),
    TradingStatus.TRADING: N_("trading"),
    TradingStatus.BALANCING: N_("balancing"),
    TradingStatus.SUSPENDED: N_("suspended"),
    TradingStatus.FROZEN: N_("frozen"),
    TradingStatus.NO_ORDERS: N_("no orders"),
}


def session_label(phase: Phase | str | None, status: TradingStatus | str | None) -> str:
    """One word for an instrument's state. A status other than plain trading outranks the phase."""
    state = status if status and status is not TradingStatus.TRADING else phase or status or ""
    return _(_SESSION_LABELS[state]) if isinstance(state, Phase | TradingStatus) else state


class Level(Struct, frozen=True, gc=False):
    """One slot of the book; `depth` 0 is the best. Size 0 clears it. Orders with no limit have a word for a price."""

    isin: str
    side: Side
    depth: int
    price: Decimal | str
    size: int
    orders: int | None


class Trade(Struct, frozen=True, gc=False):
    """A trade on the exchange. An index value is a trade with no size."""

    isin: str
    price: Decimal
    size: int | None
    time: datetime | None


class Bar(Struct, frozen=True, gc=False):
    """Prices over the interval that begins at `start`."""

    start: datetime
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: Decimal


class NewsItem(Struct, frozen=True, gc=False):
    time: datetime | None
    headline: str
    body: str
