"""CMi's traffic in the log and in a recording. The ORB keeps its bytes to itself, so a frame is a call as JSON."""

import json
import re
from collections.abc import Sequence
from datetime import datetime
from types import SimpleNamespace

from arkusz.model.events import Event, LoggedIn, Subscribed, Unreadable
from arkusz.model.instruments import Instrument
from arkusz.model.market import BOOK_DEPTH
from arkusz.model.orders import OrderType, Validity
from arkusz.venues.cboe.codes import ACCOUNT
from arkusz.venues.cboe.reading import Reader, Record
from arkusz.venues.protocol import Channel, Offer

OFFER = Offer(
    title="CMi",
    order_types=tuple(each for each in OrderType if each not in (OrderType.PEG, OrderType.PEG_LIMIT, OrderType.OTHER)),
    validities=tuple(each for each in Validity if each not in (Validity.NEXT_AUCTION, Validity.OTHER)),
    broker_triggers=False,
    deferred_payment=False,
    statement=False,
    news=False,
    delay=False,
    max_instruments=100,
    operations_per_window=None,
    window_seconds=0,
    operations_per_day=None,
    accounts=(ACCOUNT,),
    chatter=(b'["acceptMarkets"', b'["acceptHeartBeat"'),
    heartbeat=True,
    echoes_client_order_id=True,
    short_sales=True,
)
LOGGED_IN = LoggedIn(BOOK_DEPTH, simulated=True)


def frame(operation: str, *values: Record) -> bytes:
    """A reference to an object shows as its interface's name."""

    def plain(value: Record) -> object:
        is_object = hasattr(value, "_narrow")
        return type(value).__name__.removeprefix("_objref_") if is_object else vars(value)

    return json.dumps([operation, *values], default=plain).encode()


def frame_text(content: bytes) -> str:
    return content.decode("ascii", "replace")


class CboeRecording:
    name = "cboe"
    offer = OFFER
    frame_text = staticmethod(frame_text)

    def __init__(self) -> None:
        self._reader = Reader()

    def mask(self, frame: bytes) -> bytes:
        """The one account is the simulator's."""
        return frame

    def listed(self, channel: Channel, frame: bytes) -> list[Instrument]:
        if not (channel == "reply" and frame.startswith(b'["getProducts"')):
            return []
        self.events(channel, frame, None)
        return list(self._reader.instruments.values())

    def watched(self, channel: Channel, frame: bytes) -> list[str]:
        keys = re.findall(rb"[0-9]{1,10}", frame) if frame.startswith(b'["subscribeMarkets"') else []
        return [found.isin for key in keys if (found := self._reader.instruments.get(int(key)))]

    def events(self, channel: Channel, frame: bytes, now: datetime | None) -> Sequence[Event]:
        try:
            operation, *values = json.loads(frame, object_hook=lambda fields: SimpleNamespace(**fields))
            if channel == "push":
                return self._reader.events(operation, values)
            if channel == "reply" and operation == "getProducts":
                self._reader = Reader(values[0])
                return [LOGGED_IN, Subscribed()]
            return [self._reader.report(values[0])] if channel == "reply" and hasattr(values[0], "orderId") else []
        except (ValueError, TypeError, AttributeError, LookupError) as error:
            return [Unreadable(repr(error))]
