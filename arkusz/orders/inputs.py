"""What the order machine takes: all that can happen to an order."""

from datetime import datetime

from msgspec import Struct

from arkusz.model.events import Fill, OrderReport
from arkusz.model.instruments import Instrument
from arkusz.model.records import Order, Request
from arkusz.venues.protocol import Answer


class Moment(Struct, frozen=True):
    """The exchange's time, the blotter's steady clock, and when the replay that is under way began, if one is."""

    time: datetime
    stamp: float
    replay_began: float | None = None


class Sent(Struct):
    request: Request


class Withdrawn(Struct):
    """The request that was just `Sent` could not be journalled, and does not leave."""


class Answered(Struct):
    request: Request
    answer: Answer


class Unanswered(Struct):
    """How the request ended cannot be known."""

    request: Request
    reason: str


class ChangeRejected(Struct):
    request: Request
    reason: str


class StatusAnswered(Struct):
    """The answer to a direct question, which no report has overtaken. It overrules all else."""

    report: OrderReport


class ReplayChecked(Struct):
    listed: bool


class Unverified(Struct):
    """Its reports disagree, and the broker does not answer questions about it."""


class Dismissed(Struct):
    """The user has checked with the broker, and wants to hear no more of it."""


class ClockSetBack(Struct):
    seconds: float


class Merged(Struct):
    """`found` was taken for an order from elsewhere, and is this one."""

    found: Order


class Split(Struct):
    """A merge was wrong: all that the broker has said belongs to `other`."""

    other: Order


Input = (
    Sent | Withdrawn | Answered | Unanswered | ChangeRejected | StatusAnswered | ReplayChecked | Unverified | Dismissed
) | (ClockSetBack | Merged | Split | OrderReport | Fill | Instrument)
"""An `Instrument` is the listed form of the order's own."""
