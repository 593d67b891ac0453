"""The codes on the wire. Only the contingencies and the class statuses are CBOE's; the notes give no other values."""

from enum import IntEnum, StrEnum

from arkusz.model.orders import Side, Status

USUAL_PORT = 24447
ACCOUNT = "SIM"
MAIN_SESSION, STOCK_SESSION = "W_MAIN", "CBSX"
QUALIFIED_CONTINGENT = "A:AIQ"
CLOSED_OUTAGE, OPEN_AFTER_OUTAGE = 1, 4
DUPLICATE_ID = 1000


class Contingency(IntEnum):
    NONE = 1
    FOK = 3
    IOC = 4
    OPG = 5
    MIN = 6
    STP_LOSS = 11
    CLOSE = 12
    STP_LIMIT = 13
    RESERVE = 16
    CROSS = 18
    CASH_CROSS = 32
    NEXT_DAY_CROSS = 33
    TWO_DAY_CROSS = 34


class MarkedSide(StrEnum):
    BUY = "B"
    SELL = "S"
    SELL_SHORT = "H"

    @property
    def side(self) -> Side:
        return Side.BUY if self is MarkedSide.BUY else Side.SELL

    @classmethod
    def of(cls, side: Side, *, short: bool = False) -> "MarkedSide":
        return cls.BUY if side is Side.BUY else cls.SELL_SHORT if short else cls.SELL


class TimeInForce(StrEnum):
    DAY = "D"
    UNTIL_CANCELLED = "G"
    UNTIL_DATE = "T"
    UNTIL_TIME = "C"


class PriceType(IntEnum):
    NONE = 0
    VALUED = 1
    MARKET = 2
    BEST = 3


LIMIT_MATCH = 1
STATES = {1: Status.WORKING, 2: Status.FILLED, 3: Status.CANCELLED, 4: Status.EXPIRED, 5: Status.REJECTED}
STATE_CODES = {status: code for code, status in STATES.items()}
