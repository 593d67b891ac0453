"""An order's record: its confirmed terms, the requests made about it, its fills and its history.

The journal stores these by their field names. Renaming one takes a migration.
"""

import math
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from operator import attrgetter

from msgspec import Struct, field

from arkusz.language import N_, _, pgettext
from arkusz.model.events import Fill
from arkusz.model.orders import Operation, Status, Terms

_QUANTITY = attrgetter("quantity")
ORIGIN = "origin"
"""The tag that names the program which gave an order."""


class Outcome(StrEnum):
    """How a request ended."""

    PENDING = "pending"
    CONFIRMED = "confirmed"
    REFUSED = "refused"
    DENIED = "denied"
    NOT_SENT = "not_sent"
    UNKNOWN = "unknown"
    NO_EFFECT = "no_effect"

    @property
    def is_unsettled(self) -> bool:
        return self in (Outcome.PENDING, Outcome.UNKNOWN)

    @property
    def label(self) -> str:
        return _(_OUTCOME_LABELS[self])

    def label_for(self, operation: Operation) -> str:
        """To follow the operation's label. In Polish an order has one gender, and a modify or a cancel another."""
        if operation is Operation.NEW:
            return self.label
        return {
            Outcome.PENDING: pgettext("modify or cancel", "sending"),
            Outcome.CONFIRMED: pgettext("modify or cancel", "confirmed"),
            Outcome.REFUSED: pgettext("modify or cancel", "refused"),
            Outcome.DENIED: pgettext("modify or cancel", "denied locally"),
            Outcome.NOT_SENT: pgettext("modify or cancel", "not sent"),
            Outcome.UNKNOWN: pgettext("modify or cancel", "unknown"),
            Outcome.NO_EFFECT: pgettext("modify or cancel", "had no effect"),
        }[self]


_OUTCOME_LABELS = {
    Outcome.PENDING: N_("sending"),
    Outcome.CONFIRMED: N_("confirmed"),
    Outcome.REFUSED: N_("refused"),
    Outcome.DENIED: N_("denied locally"),
    Outcome.NOT_SENT: N_("not sent"),
    Outcome.UNKNOWN: N_("unknown"),
    Outcome.NO_EFFECT: N_("had no effect"),
}


class Request(Struct, kw_only=True, omit_defaults=True, eq=False):
    """`stamp` is this machine's clock, in seconds; `time` is the exchange's.

    A `provisional` confirmation rests on one socket's word, which the other may yet overturn.
    """

    operation: Operation
    asked: Terms
    before: Terms | None = None
    time: datetime
    stamp: float
    outcome: Outcome = Outcome.PENDING
    reason: str = ""
    answered: bool = False
    provisional: bool = False
    by_plan: bool = False


class Execution(Struct, frozen=True):
    """A fill as a position sees it. A sale's quantity is negative, and one known only from a total has no price."""

    time: float
    quantity: int
    price: Decimal | None
    received: float = math.inf

    @property
    def rank(self) -> tuple[float, float]:
        return self.time, self.received


class Note(Struct, frozen=True):
    time: datetime
    text: str


class Order(Struct, kw_only=True, omit_defaults=True, eq=False):
    """`client_order_id` is ours. `order_id` is the broker's number; until that is known, `terms` are as asked."""

    client_order_id: str = field(name="key")
    terms: Terms
    status: Status
    created: datetime
    updated: datetime
    stamp: float
    order_id: str | None = None
    venue_order_id: str | None = field(default=None, name="handle")
    reported_filled: int = 0
    reported_at: datetime | None = None
    filled_at: datetime | None = None
    """When `reported_filled` was last seen to grow."""
    surplus: int = 0
    """How far the fills that were reported exceed the total that the broker gave when asked."""
    superseded: list[Terms] = []
    former_venue_order_ids: list[str] = field(default_factory=list, name="former_handles")
    fills: list[Fill] = []
    requests: list[Request] = []
    history: list[Note] = []
    tags: dict[str, str] = {}
    """What only this program knows of the order. No report touches it, whereas each one may replace `terms`."""

    @property
    def is_external(self) -> bool:
        """It was placed elsewhere."""
        return not (self.requests and self.requests[0].operation is Operation.NEW)

    @property
    def origin(self) -> str | None:
        return self.tags.get(ORIGIN)

    @property
    def changes(self) -> list[Request]:
        """The requests to modify or cancel it."""
        return [request for request in self.requests if request.operation is not Operation.NEW]

    @property
    def has_number(self) -> bool:
        return bool(self.order_id or self.venue_order_id)

    @property
    def number(self) -> str:
        return self.order_id or self.venue_order_id or ""

    @property
    def quantity_in_fills(self) -> int:
        return sum(map(_QUANTITY, self.fills))

    @property
    def filled(self) -> int:
        """The broker's total is the authority, but a fill that it has not caught up with counts too."""
        return max(self.reported_filled, min(self.quantity_in_fills - self.surplus, self.terms.quantity))

    @property
    def unconfirmed(self) -> int:
        """How much of `filled` the broker's total lacks, if a repeated fill could be the reason."""
        return self.filled - self.reported_filled if len(self.fills) > 1 else 0

    @property
    def unpriced(self) -> Execution | None:
        """What the broker's total has and the fills lack, at the latest time that it can have traded."""
        missing = self.filled - self.quantity_in_fills
        time = (self.filled_at or self.updated).timestamp()
        return Execution(time, missing * self.terms.side.sign, None) if missing else None

    @property
    def executions(self) -> list[Execution]:
        sign = self.terms.side.sign
        priced = [
            Execution((each.time or self.updated).timestamp(), each.quantity * sign, each.price, each.received)
            for each in self.fills
        ]
        return [*priced, *filter(None, [self.unpriced])]

    @property
    def remaining(self) -> int:
        return max(self.terms.quantity - self.filled, 0) if self.status.is_open else 0

    @property
    def average_price(self) -> Decimal | None:
        """None unless the fills that were seen are all the fills."""
        if not self.fills or self.quantity_in_fills != self.filled:
            return None
        return sum((fill.price * fill.quantity for fill in self.fills), Decimal(0)) / self.filled

    @property
    def change(self) -> Request | None:
        """The latest modify or cancel that is still unsettled."""
        return next((each for each in reversed(self.changes) if each.outcome.is_unsettled), None)

    @property
    def state(self) -> Status:
        """`status`, the broker's last word, together with what has happened since."""
        if not self.status.is_working:
            return self.status
        if change := self.change:
            if change.outcome is Outcome.UNKNOWN:
                return Status.UNKNOWN
            return Status.MODIFYING if change.operation is Operation.MODIFY else Status.CANCELLING
        return Status.FILLED if self.fills and not self.remaining else self.status
