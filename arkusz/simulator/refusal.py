"""How the paper exchange says no."""

from enum import Enum, auto

from arkusz.errors import ArkuszError


class RejectReason(Enum):
    """The refusals that protocols have a code for."""

    UNKNOWN_ORDER = auto()
    UNKNOWN_INSTRUMENT = auto()
    OFF_TICK = auto()
    OTHER = auto()


class RefusalError(ArkuszError):
    """The request changed nothing."""

    def __init__(self, message: str, reason: RejectReason = RejectReason.OTHER) -> None:
        super().__init__(message)
        self.reason = reason
