"""Everything that a venue can tell the desk."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from msgspec import Struct
from msgspec.structs import force_setattr

from arkusz.language import N_, _
from arkusz.model.accounts import Account, account_id
from arkusz.model.instruments import Instrument
from arkusz.model.market import Bar, Level, NewsItem, Phase, Trade, TradingStatus
from arkusz.model.orders import Operation, Side, Status, Terms


class Link(StrEnum):
    CONNECTING = "connecting"
    ONLINE = "online"
    QUOTES_ONLY = "quotes_only"
    OFFLINE = "offline"

    @property
    def label(self) -> str:
        return _(_LINK_LABELS[self])


_LINK_LABELS = {
    Link.CONNECTING: N_("connecting"),
    Link.ONLINE: N_("online"),
    Link.QUOTES_ONLY: N_("quotes only"),
    Link.OFFLINE: N_("offline"),
}


class LinkChanged(Struct, frozen=True):
    """`detail` says why the link is not online, and what the user can do."""

    link: Link
    detail: str = ""


class LoggedIn(Struct, frozen=True):
    """`depth` is the number of book levels in the user's data package."""

    depth: int | None = None
    simulated: bool = False


class ReplayStarted(Struct, frozen=True):
    """The broker is about to repeat the day's orders, and perhaps their fills."""


class ReplayPaused(Struct, frozen=True):
    """A replay that has no end marker has gone quiet. Trading can begin, but more orders may yet be listed."""


class ReplayEnded(Struct, frozen=True):
    """An order that has not been reported by now is one that the broker did not list."""


class Heartbeat(Struct, frozen=True):
    """The link is alive."""


class Delay(Struct, frozen=True):
    milliseconds: int


class Subscribed(Struct, frozen=True):
    """The venue has accepted the filter."""


class QuotesPaused(Struct, frozen=True):
    """The filter is being changed, and no quotes come until the next `Subscribed`."""


class QuotesRefused(Struct, frozen=True):
    """No quotes come until the next `Subscribed`."""

    reason: str


class BookReset(Struct, frozen=True):
    """The instrument's whole book and its last trade follow, so what was known of the book no longer holds."""

    isin: str


class InstrumentRefused(Struct, frozen=True):
    instrument: Instrument
    reason: str


StatisticName = Literal["open", "close", "high", "low", "reference", "volume", "turnover", "open_interest"]


class Statistic(Struct, frozen=True, gc=False):
    """One of an instrument's figures for the day. None withdraws it."""

    isin: str
    name: StatisticName
    value: Decimal | None


class SessionChanged(Struct, frozen=True):
    """A plain string is a code that this program does not know; None says nothing. No ISIN means all."""

    isin: str | None
    phase: Phase | str | None
    status: TradingStatus | str | None


class EarlierBars(Struct, frozen=True):
    """One-minute bars from before the subscription, oldest first, from a venue that has them."""

    isin: str
    bars: list[Bar]


class OrderReport(Struct, frozen=True, kw_only=True):
    """The broker's word on an order. None means that the report does not say.

    `order_id` lasts for the order's life; `venue_order_id` is a second ID that the venue needs back and may change.
    `client_order_id` comes only from a venue that echoes it. A status code that is not known is put in `text`.
    """

    order_id: str | None
    venue_order_id: str | None = None
    client_order_id: str | None = None
    status: Status | None = None
    terms: Terms | None = None
    filled: int | None = None
    time: datetime | None = None
    text: str = ""


class Fill(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """One execution of the user's order. `execution_id` need not be unique.

    `received` is when the order machine took it, which tells apart fills of one second.
    """

    order_id: str
    execution_id: str
    account: str
    instrument: Instrument
    side: Side
    quantity: int
    price: Decimal
    time: datetime | None
    fee: Decimal | None = None
    received: float = 0.0

    def __post_init__(self) -> None:
        force_setattr(self, "account", account_id(self.account))


class CancelReject(Struct, frozen=True, kw_only=True):
    """A refusal that came after the acknowledgement. It may name neither the operation nor the order."""

    operation: Operation | None
    order_id: str | None = None
    venue_order_id: str | None = None
    reason: str


class Unreadable(Struct, frozen=True):
    """A frame or a value that was skipped. `about_orders` means that an order report may have been lost with it."""

    reason: str
    about_orders: bool = False


class VenueNotice(Struct, frozen=True):
    """Something that the user should read, and that belongs to no order."""

    text: str


Event = (
    Level
    | Trade
    | Statistic
    | SessionChanged
    | EarlierBars
    | Subscribed
    | QuotesPaused
    | QuotesRefused
    | BookReset
    | InstrumentRefused
    | OrderReport
    | Fill
    | CancelReject
    | Account
    | NewsItem
    | LinkChanged
    | LoggedIn
    | ReplayStarted
    | ReplayPaused
    | ReplayEnded
    | Heartbeat
    | Delay
    | Unreadable
    | VenueNotice
)
