"""Things that the user should hear about."""

from collections import deque
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from arkusz.language import _
from arkusz.model.clock import Clock
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import format_price
from arkusz.model.signal import Signal

MOST_NOTICES = 200


class Topic(StrEnum):
    ORDER = "order"
    FILL = "fill"
    REJECT = "reject"
    UNKNOWN = "unknown"
    ALERT = "alert"
    LINK = "link"
    WARNING = "warning"
    INFO = "info"
    UNPROTECTED = "unprotected"


class Notice(Struct, frozen=True):
    time: datetime
    topic: Topic
    text: str
    client_order_id: str | None = None


class Notices:
    """The latest, oldest first."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.latest: deque[Notice] = deque(maxlen=MOST_NOTICES)
        self.posted: Signal[[Notice]] = Signal()

    def post(self, topic: Topic, text: str, client_order_id: str | None = None) -> None:
        self.latest.append(notice := Notice(self._clock(), topic, text, client_order_id))
        self.posted.emit(notice)


class PriceAlert(Struct, frozen=True, tag="price"):
    """Fires once, when a trade is at or beyond `price`."""

    instrument: Instrument
    price: Decimal
    above: bool

    @property
    def label(self) -> str:
        price = format_price(self.price, self.instrument.kind.least_decimals)
        return f"{self.instrument.symbol} {'≥' if self.above else '≤'} {price}"


class NewsAlert(Struct, frozen=True, tag="news"):
    """Fires for each new item that has these words."""

    words: str

    @property
    def label(self) -> str:
        return _("news with '{words}'").format(words=self.words)


Alert = PriceAlert | NewsAlert
