"""Trouble that a server makes on purpose, so that a client can be tried against it."""

from collections import deque
from dataclasses import dataclass, field
from enum import Enum, auto
from random import Random


class Fault(Enum):
    """What befalls one order, modification or cancellation."""

    NONE = auto()
    CUT_BEFORE = auto()  # the connection closes, and it is not carried out
    CUT_AFTER = auto()  # it is carried out, and the connection closes with no reply
    DROP_BEFORE = auto()  # it is neither carried out nor answered, and the connection stays open
    DROP_REPLY = auto()  # it is carried out and never answered
    LATE_REPLY = auto()  # it is carried out and reported, and answered after the delay
    LATE_EFFECT = auto()  # it is carried out and answered after the delay
    CUT_LINK = auto()  # the link that carries reports is cut; then it is carried out and answered
    CUT_BOTH = auto()  # the link is cut; then as CUT_AFTER


@dataclass(kw_only=True)
class Faults:
    """`script` is used up first, one fault per request. After it, each rate is the share of requests affected."""

    script: deque[Fault] = field(default_factory=deque)
    delay: float = 0.2
    delay_rate: float = 0.0
    drop_rate: float = 0.0
    cut_rate: float = 0.0
    seed: int = 1

    def __post_init__(self) -> None:
        self._random = Random(f"{self.seed} faults")

    def next(self) -> Fault:
        if self.script:
            return self.script.popleft()
        for rate, kinds in (
            (self.cut_rate, (Fault.CUT_BEFORE, Fault.CUT_AFTER, Fault.CUT_LINK, Fault.CUT_BOTH)),
            (self.drop_rate, (Fault.DROP_BEFORE, Fault.DROP_REPLY)),
            (self.delay_rate, (Fault.LATE_REPLY, Fault.LATE_EFFECT)),
        ):
            if self._random.random() < rate:
                return self._random.choice(kinds)
        return Fault.NONE
