"""A plan: the exits that look after one position. The journal stores these by their field names."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from msgspec import Struct

from arkusz.language import N_, _
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import format_price
from arkusz.model.orders import Side

PLAN, ROLE = "plan", "role"
"""An order's tags: the number of its plan, and its `Role` there."""


class Role(StrEnum):
    ENTRY = "entry"
    STOP = "stop"
    TARGET = "target"


class Distance(Struct, frozen=True):
    amount: Decimal
    unit: Literal["price", "percent", "ticks"]

    @property
    def label(self) -> str:
        return format_price(self.amount, 0) + {"price": "", "percent": "%", "ticks": "t"}[self.unit]


class Ending(StrEnum):
    DONE = "done"
    NOT_ENTERED = "not_entered"
    CLOSED_ELSEWHERE = "closed_elsewhere"
    STOP_CANCELLED = "stop_cancelled"
    BY_USER = "by_user"

    @property
    def label(self) -> str:
        return _(_ENDINGS[self])


_ENDINGS = {
    Ending.DONE: N_("its exits have closed the position"),
    Ending.NOT_ENTERED: N_("its entry ended with nothing filled"),
    Ending.CLOSED_ELSEWHERE: N_("the position was closed by other orders"),
    Ending.STOP_CANCELLED: N_("its stop was cancelled"),
    Ending.BY_USER: N_("you ended it"),
}


class ExitSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """The `[exits]` table. A plan keeps those with which it was reviewed."""

    slippage_percent: Decimal = Decimal(1)
    trail_step_percent: Decimal = Decimal(10)
    trail_seconds: Decimal = Decimal(2)

    def __post_init__(self) -> None:
        if not (0 <= self.slippage_percent <= 20 and 0 < self.trail_step_percent <= 100 and self.trail_seconds >= 1):
            message = _("slippage_percent is from 0 to 20, trail_step_percent up to 100, and trail_seconds at least 1")
            raise ValueError(message)


class Plan(Struct, frozen=True, kw_only=True):
    """`side` is that of the entry, so BUY is long. Its open quantity is never stored: it follows from its orders."""

    number: int = 0
    account: str
    instrument: Instrument
    side: Side
    stop: Decimal
    stop_limit: Decimal
    target: Decimal | None = None
    trail: Distance | None = None
    mark: Decimal | None = None
    """The best price since the trail began."""
    settings: ExitSettings
    covered: int = 0
    """What it took over of a position that was already held."""
    held_before: int = 0
    """The position beyond other plans' when its entry was prepared."""
    closed_elsewhere: int = 0
    created: datetime
    armed_at: float = 0.0
    """When the user last confirmed it, by the requests' clock. A refusal from before that no longer holds it back."""
    forgiven: str = ""
    """The client order ID of an exit that had failed by then."""
    ending: Ending | None = None
    """It only cancels what it has left."""
    ended: bool = False

    @property
    def name(self) -> str:
        return f"P{self.number}"

    @property
    def needs_watching(self) -> bool:
        return bool(self.target or self.trail or not self.covered)

    def gain(self, start: Decimal, end: Decimal) -> Decimal:
        """Positive if a move from `start` to `end` is in the position's favour."""
        return (end - start) * self.side.sign
