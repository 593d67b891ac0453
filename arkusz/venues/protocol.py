"""What the desk needs from a venue, and what a venue offers."""

from collections.abc import Callable, Sequence
from datetime import datetime
from enum import Enum
from typing import Literal, Protocol

from msgspec import Struct

from arkusz.language import N_, _
from arkusz.model.events import Event, OrderReport
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Operation, OrderType, Terms, Validity
from arkusz.model.records import Order

Emit = Callable[[Sequence[Event]], None]

Channel = Literal["request", "reply", "push"]
Tap = Callable[[Channel, Sequence[bytes]], None]
"""Sees every frame, with passwords already hidden. One on the push channel shows that the quotes are alive."""


class Offer(Struct, frozen=True, kw_only=True):
    """What a venue can do. Everything above the venue asks this, and never the venue's name."""

    title: str
    order_types: tuple[OrderType, ...]
    validities: tuple[Validity, ...]
    broker_triggers: bool
    deferred_payment: bool
    statement: bool
    news: bool
    delay: bool
    max_instruments: int
    operations_per_window: int | None
    window_seconds: float
    operations_per_day: int | None
    accounts: tuple[str, ...] = ()
    """The accounts of a venue that sends no statement."""
    chatter: tuple[bytes, ...] = ()
    """What marks a pushed frame as quotes or a heartbeat, which the log keeps apart."""
    heartbeat: bool = False
    """One comes about every second on the link that carries reports, so silence there means that they may not come."""
    names_session: bool = False
    """An order says which session it is for, so it can be given ahead."""
    echoes_client_order_id: bool = False
    """If they do, an order that has only the same terms is somebody else's."""
    short_sales: bool = False


class OrderRef(Struct, frozen=True):
    """An order's IDs, with the terms on which it was last confirmed."""

    order_id: str | None
    venue_order_id: str | None
    terms: Terms
    client_order_id: str = ""

    @classmethod
    def to(cls, order: Order) -> "OrderRef":
        return cls(order.order_id, order.venue_order_id, order.terms, order.client_order_id)


class Acknowledged(Struct, frozen=True):
    report: OrderReport


class Reject(Struct, frozen=True):
    reason: str
    order_id: str | None = None


class NotSent(Struct, frozen=True):
    """Not one byte of the request left."""

    reason: str


class NoAnswer(Struct, frozen=True):
    """The request may have arrived, and may yet be carried out."""

    reason: str


Answer = Acknowledged | Reject | NotSent | NoAnswer


class Memory(Protocol):
    """A few values that a venue keeps between runs. Losing them costs time, never correctness."""

    def recall(self, name: str) -> str | None: ...

    def remember(self, name: str, value: str) -> None: ...


class Venue(Protocol):
    """A broker. `send` sends its request at most once, and reports failure by its answer, not by raising.

    A `client_order_id` has at most 16 characters.
    """

    @property
    def offer(self) -> Offer: ...

    async def run(self, emit: Emit, tap: Tap) -> None:
        """Connect, and reconnect, until cancelled; then log out. Raises VenueError if it must not try again.

        LoggedIn comes before any quote or order, and again whenever the quotes start afresh. Each time that the link
        goes online, the day's orders follow between ReplayStarted and ReplayEnded.
        """

    def now(self) -> datetime:
        """The time at the exchange."""

    def watch(self, instruments: Sequence[Instrument]) -> None:
        """Have quotes for exactly these, from now on and after every reconnection."""

    def replay(self) -> None:
        """Have the broker repeat the day's orders and each instrument's whole quote."""

    def frame_text(self, frame: bytes) -> str:
        """A tapped frame as a person reads it."""

    async def instruments(self, query: InstrumentQuery) -> list[Instrument]:
        """Raises VenueError."""

    async def send(self, operation: Operation, order: OrderRef, terms: Terms) -> Answer: ...

    async def status(self, order: OrderRef) -> Answer: ...


class Verdict(Enum):
    OK = N_("ok")
    WARNING = N_("warning")
    FAILED = N_("FAILED")
    SKIPPED = N_("skipped")

    @property
    def label(self) -> str:
        return _(self.value)


class Finding(Struct, frozen=True):
    """`mend` says what the user can do about it."""

    check: str
    verdict: Verdict
    text: str
    mend: str = ""
