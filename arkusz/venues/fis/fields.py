"""The field numbers and codes of the Warsaw market. Those of FIS's other markets differ."""

from enum import IntEnum
from typing import NamedTuple

from arkusz.model.events import StatisticName
from arkusz.model.market import BOOK_DEPTH
from arkusz.model.orders import OrderType, Side, Status, Validity

CASH_MARKET_GLID = "004000002000"
LONGEST_ACCOUNT = 8
LONGEST_REFERENCE = 16


class Field(IntEnum):
    """Of an order, and of a reply about one."""

    SIDE = 0
    QUANTITY = 1
    MODALITY = 2
    PRICE = 3
    VALIDITY = 4
    EXPIRY_DATE = 5
    EXPIRY_TIME = 6
    MIN_QUANTITY = 8
    DISPLAY_QUANTITY = 9
    ACCOUNT = 10
    REFERENCE = 12
    EXCHANGE_NUMBER = 13
    CLIENT_TYPE = 17
    TRIGGER_PRICE = 26
    STATUS = 30
    ORDER_TIME = 36
    REMAINING = 37
    AVERAGE_PRICE = 40
    SLE_REFERENCE = 42
    EXECUTED = 44
    TRADE_PRICE = 48
    TRADE_QUANTITY = 49
    TRADE_NUMBER = 51
    TRADE_TIME = 52
    REPLACED_NUMBER = 56
    ACKNOWLEDGED_COMMAND = 59
    REJECT_CODE = 65
    REJECTED_COMMAND = 67
    SENT_TIME = 92
    GLID = 106
    KIND = 196
    ORDER_ID = 261


CLIENT = "C"
STOP, ICEBERG = "S", "I"
SIDES = {Side.BUY: "0", Side.SELL: "1"}
# Orders that share a code are told apart by the stop flag, or for PCRO by the closing auction's validity.
MODALITIES = {
    OrderType.LIMIT: "L",
    OrderType.PKC: "M",
    OrderType.PCR: "B",
    OrderType.PCRO: "B",
    OrderType.STOP_LOSS: "M",
    OrderType.STOP_LIMIT: "L",
}
VALIDITIES = {
    Validity.DAY: "J",
    Validity.UNTIL_CANCELLED: "R",
    Validity.UNTIL_DATE: "D",
    Validity.UNTIL_TIME: "D",
    Validity.NEXT_AUCTION: "V",
    Validity.CLOSING_AUCTION: "C",
    Validity.IMMEDIATE: "E",
    Validity.FILL_OR_KILL: "K",
}
STATUSES = {
    "O": Status.WORKING,
    "E": Status.WORKING,  # waiting, but it may trade, and can be cancelled
    "N": Status.MODIFYING,
    "A": Status.CANCELLED,
    "L": Status.EXPIRED,
    "R": Status.REJECTED,
    "T": Status.FILLED,
}


class QuoteField(IntEnum):
    BID_SIZE = 0
    BID = 1
    ASK = 2
    ASK_SIZE = 3
    LAST = 4
    LAST_SIZE = 5
    TIME = 6
    VOLUME = 9
    OPEN = 10
    HIGH = 11
    LOW = 12
    SUSPENSION = 13
    PREVIOUS_CLOSE = 16
    OPEN_INTEREST = 21
    TURNOVER = 44
    ISIN = 88
    PHASE = 140
    REFERENCE = 153


STATISTICS: dict[int, StatisticName] = {
    QuoteField.VOLUME: "volume",
    QuoteField.OPEN: "open",
    QuoteField.HIGH: "high",
    QuoteField.LOW: "low",
    QuoteField.OPEN_INTEREST: "open_interest",
    QuoteField.TURNOVER: "turnover",
}
NO_LIMIT_PRICES = {"M": "PKC", "B": "PCR"}


class Slot(NamedTuple):
    """The fields that hold one side of one level of the book."""

    side: Side
    depth: int
    price: int
    size: int
    orders: int | None


BEST_SLOTS = (
    Slot(Side.BUY, 0, QuoteField.BID, QuoteField.BID_SIZE, None),
    Slot(Side.SELL, 0, QuoteField.ASK, QuoteField.ASK_SIZE, None),
)
DEPTH_SLOTS = tuple(
    Slot(side, depth, *(first + 7 * depth for first in firsts))
    for depth in range(BOOK_DEPTH)
    for side, firsts in ((Side.BUY, (5, 4, 3)), (Side.SELL, (6, 8, 9)))
)
