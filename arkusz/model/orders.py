"""What an order asks for."""

from datetime import date, time
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from msgspec.structs import force_setattr

from arkusz.language import N_, _, pgettext
from arkusz.model.accounts import account_id
from arkusz.model.instruments import Instrument


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def sign(self) -> int:
        return 1 if self is Side.BUY else -1

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY

    @property
    def label(self) -> str:
        return _("BUY") if self is Side.BUY else _("SELL")


class OrderType(StrEnum):
    LIMIT = "limit"
    PKC = "pkc"
    PCR = "pcr"
    PCRO = "pcro"
    STOP_LOSS = "stop_loss"
    STOP_LIMIT = "stop_limit"
    PEG = "peg"
    PEG_LIMIT = "peg_limit"
    OTHER = "other"

    @property
    def has_price(self) -> bool:
        return self in (OrderType.LIMIT, OrderType.STOP_LIMIT, OrderType.PEG_LIMIT)

    @property
    def has_stop(self) -> bool:
        return self in (OrderType.STOP_LOSS, OrderType.STOP_LIMIT)

    @property
    def label(self) -> str:
        return _TYPE_LABELS.get(self, self.name)


_TYPE_LABELS = {
    OrderType.STOP_LOSS: "STOP Loss",
    OrderType.STOP_LIMIT: "STOP Limit",
    OrderType.PEG_LIMIT: "PEG Limit",
    OrderType.OTHER: "?",
}


class Validity(StrEnum):
    DAY = "day"
    UNTIL_CANCELLED = "wda"
    UNTIL_DATE = "wdd"
    UNTIL_TIME = "wdc"
    NEXT_AUCTION = "wnf"
    CLOSING_AUCTION = "wnz"
    IMMEDIATE = "wia"
    FILL_OR_KILL = "wla"
    OPENING_AUCTION = "open"
    OTHER = "other"

    @property
    def label(self) -> str:
        """The exchange's abbreviation."""
        return _(_SHORT_VALIDITY[self]) if self in _SHORT_VALIDITY else self.upper()

    @property
    def meaning(self) -> str:
        return _(_VALIDITY_MEANINGS[self])

    @property
    def outlives_the_day(self) -> bool:
        return self in (Validity.UNTIL_CANCELLED, Validity.UNTIL_DATE, Validity.OTHER)


_SHORT_VALIDITY = {Validity.DAY: N_("day"), Validity.OPENING_AUCTION: N_("at open"), Validity.OTHER: "?"}
_VALIDITY_MEANINGS = {
    Validity.DAY: N_("for the day"),
    Validity.UNTIL_CANCELLED: N_("until cancelled"),
    Validity.UNTIL_DATE: N_("until a date"),
    Validity.UNTIL_TIME: N_("until a time today"),
    Validity.NEXT_AUCTION: N_("for the next auction"),
    Validity.CLOSING_AUCTION: N_("for the closing auction"),
    Validity.IMMEDIATE: N_("immediate or cancel"),
    Validity.FILL_OR_KILL: N_("fill or kill"),
    Validity.OPENING_AUCTION: N_("for the opening auction"),
    Validity.OTHER: N_("validity not known"),
}


class Deferred(StrEnum):
    """OTP: a buy on part of its value, with the rest due at settlement."""

    SECURED = "secured"
    UNSECURED = "unsecured"

    @property
    def label(self) -> str:
        return _("secured (P)") if self is Deferred.SECURED else _("unsecured (T)")


class Terms(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An order's terms.

    `price` is the limit, also of a PEG. `stop_price` is a stop's trigger and `trigger_price` the broker's DDM+.
    `quantity` is the total, with what has already been filled. `foreign` holds the codes of a reported order that
    this program does not know, as they came; its type or validity is then OTHER. `session_date` is the session that
    the user chose for it, which no report repeats. `short` marks a sale of shares that are not held.
    """

    account: str
    instrument: Instrument
    side: Side
    quantity: int
    type: OrderType = OrderType.LIMIT
    price: Decimal | None = None
    stop_price: Decimal | None = None
    validity: Validity = Validity.DAY
    expire_date: date | None = None
    expire_time: time | None = None
    min_quantity: int | None = None
    display_quantity: int | None = None
    trigger_price: Decimal | None = None
    deferred: Deferred | None = None
    foreign: str = ""
    session_date: date | None = None
    short: bool = False

    def __post_init__(self) -> None:
        force_setattr(self, "account", account_id(self.account))


class Status(StrEnum):
    """Where an order stands. The first four are this program's own; a broker reports the others."""

    SENDING = "sending"
    UNKNOWN = "unknown"
    NOT_SENT = "not_sent"
    DISMISSED = "dismissed"
    WORKING = "working"
    MODIFYING = "modifying"
    CANCELLING = "cancelling"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    ARCHIVED = "archived"
    REJECTED = "rejected"

    @property
    def is_working(self) -> bool:
        return self in (Status.WORKING, Status.MODIFYING, Status.CANCELLING)

    @property
    def is_open(self) -> bool:
        """The order can still trade, for all that is known."""
        return self.is_working or self in (Status.SENDING, Status.UNKNOWN)

    @property
    def label(self) -> str:
        return _(_STATUS_LABELS[self])


_STATUS_LABELS = {
    Status.SENDING: N_("sending"),
    Status.UNKNOWN: N_("unknown"),
    Status.NOT_SENT: N_("not sent"),
    Status.DISMISSED: N_("dismissed"),
    Status.WORKING: N_("working"),
    Status.MODIFYING: N_("modifying"),
    Status.CANCELLING: N_("cancelling"),
    Status.FILLED: N_("filled"),
    Status.CANCELLED: N_("cancelled"),
    Status.EXPIRED: N_("expired"),
    Status.ARCHIVED: N_("archived"),
    Status.REJECTED: N_("rejected"),
}


class Operation(StrEnum):
    NEW = "new"
    MODIFY = "modify"
    CANCEL = "cancel"

    @property
    def label(self) -> str:
        """A noun, unlike the keys of the same names."""
        if self is Operation.NEW:
            return _("Order")
        return pgettext("request", "Modify") if self is Operation.MODIFY else pgettext("request", "Cancel")
