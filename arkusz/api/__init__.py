"""The Python API. Scripts import these names from `arkusz`; the modules behind them are free to change."""

from arkusz.api.connecting import connect
from arkusz.api.realised import gains
from arkusz.api.session import Session
from arkusz.api.stream_buffers import OverrunError
from arkusz.api.values import (
    Account,
    Exits,
    Fill,
    Instrument,
    Level,
    LinkState,
    NewsItem,
    Notice,
    Offer,
    Order,
    Plan,
    Position,
    Quote,
    Result,
    Review,
    Terms,
    Trade,
)
from arkusz.errors import ArkuszError, InputError, StoreError, VenueError
from arkusz.model.accounts import AccountKind
from arkusz.model.events import Link
from arkusz.model.gains import Gain, Gains
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase, TradingStatus
from arkusz.model.notices import Topic
from arkusz.model.orders import Deferred, Operation, OrderType, Side, Status, Validity
from arkusz.model.records import Outcome

__all__ = [
    "Account",
    "AccountKind",
    "ArkuszError",
    "Deferred",
    "Exits",
    "Fill",
    "Gain",
    "Gains",
    "InputError",
    "Instrument",
    "Kind",
    "Level",
    "Link",
    "LinkState",
    "NewsItem",
    "Notice",
    "Offer",
    "Operation",
    "Order",
    "OrderType",
    "Outcome",
    "OverrunError",
    "Phase",
    "Plan",
    "Position",
    "Quote",
    "Result",
    "Review",
    "Session",
    "Side",
    "Status",
    "StoreError",
    "Terms",
    "Topic",
    "Trade",
    "TradingStatus",
    "Validity",
    "VenueError",
    "connect",
    "gains",
]
