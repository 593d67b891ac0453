"""The SLC's images and updates into events. An update holds only what has changed, so the rest is kept here."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from arkusz.gpw.status_codes import PHASES, TRADING_STATUSES
from arkusz.model.clock import WARSAW, Clock
from arkusz.model.events import BookReset, Event, SessionChanged, Statistic, Unreadable
from arkusz.model.market import Level, Trade, TradingStatus
from arkusz.venues.fis import values
from arkusz.venues.fis.codec import CodingError, Fields, bad_value
from arkusz.venues.fis.fields import (
    BEST_SLOTS,
    DEPTH_SLOTS,
    NO_LIMIT_PRICES,
    STATISTICS,
    QuoteField,
    Slot,
)

_CLOCK_ERROR = timedelta(minutes=5)
_BEST_SLOT_OF = {number: slot for slot in BEST_SLOTS for number in (slot.price, slot.size)}
_DEPTH_SLOT_OF = {number: slot for slot in DEPTH_SLOTS for number in (slot.price, slot.size, slot.orders)}
_OF_TRADE = {QuoteField.LAST, QuoteField.TIME, QuoteField.VOLUME}
_OF_REFERENCE = {QuoteField.REFERENCE, QuoteField.PREVIOUS_CLOSE}
_OF_SESSION = {QuoteField.PHASE, QuoteField.SUSPENSION}


class Ticker:
    """One instrument during one subscription. A bad value is reported and skipped; the others in its message stand."""

    def __init__(self, isin: str, clock: Clock) -> None:
        self.isin = isin
        self.imaged = False
        self._clock = clock
        self._quote: Fields = {}
        self._depth: Fields | None = None
        self._volume: Decimal | None = None
        self._events: list[Event] = []

    def quote_image(self, fields: Fields) -> list[Event]:
        """A later image says only what differs from the last."""
        events = self.quote_update(dict.fromkeys(self._quote, "") | fields)
        self.imaged = True
        return events

    def quote_update(self, fields: Fields) -> list[Event]:
        quote, self._events = self._quote, []
        changed = {number for number, value in fields.items() if quote.get(number, "") != value}
        quote |= fields
        if changed & _OF_TRADE:
            self._skipping_bad(self._trade, changed)
        for number in changed & STATISTICS.keys():
            self._skipping_bad(self._figure, number)
        if changed & _OF_REFERENCE:
            self._skipping_bad(self._reference)
        if changed & _OF_SESSION:
            self._session()
        if self._depth is None:  # until it comes, and for a user who has no right to it
            for slot in {_BEST_SLOT_OF[number] for number in changed & _BEST_SLOT_OF.keys()}:
                self._level(slot, quote)
        return self._events

    def depth_image(self, fields: Fields) -> list[Event]:
        self._depth = {}
        return [BookReset(self.isin), *self.depth_update(fields)]

    def depth_update(self, fields: Fields) -> list[Event]:
        self._events = []
        if self._depth is not None:
            self._depth |= fields
            for slot in {_DEPTH_SLOT_OF[number] for number in fields if number in _DEPTH_SLOT_OF}:
                self._level(slot, self._depth)
        return self._events

    def _skipping_bad(self, step: Callable[..., None], *arguments: object) -> None:
        try:
            step(*arguments)
        except CodingError as error:
            self._events.append(Unreadable(f"{self.isin}: {error}"))

    def _trade(self, changed: set[int]) -> None:
        """Two trades can be alike in price, size and second. Only the day's volume tells that there was another."""
        quote, before = self._quote, self._volume
        self._volume = volume = values.number(quote.get(QuoteField.VOLUME))
        traded = bool(volume) and volume != before
        price = values.number(quote.get(QuoteField.LAST))
        if price and (traded or QuoteField.LAST in changed):
            size = values.count(quote.get(QuoteField.LAST_SIZE)) if traded else None
            self._events.append(Trade(self.isin, price, size or None, None if volume == 0 else self._trade_time()))

    def _trade_time(self) -> datetime | None:
        """It is in UTC and has no date. One that is still to come today is of some earlier day."""
        try:
            time = values.time_of_day(self._quote.get(QuoteField.TIME))
        except CodingError as error:
            self._events.append(Unreadable(f"{self.isin}: {error}"))
            return None
        latest = self._clock().astimezone(UTC) + _CLOCK_ERROR
        moment = None if time is None else datetime.combine((latest - _CLOCK_ERROR).date(), time, UTC)
        return moment.astimezone(WARSAW) if moment and moment <= latest else None

    def _figure(self, number: int) -> None:
        name, value = STATISTICS[number], values.number(self._quote.get(number))
        self._events.append(Statistic(self.isin, name, (value or None) if name in ("open", "high", "low") else value))

    def _reference(self) -> None:
        given, closed = (self._quote.get(each) for each in (QuoteField.REFERENCE, QuoteField.PREVIOUS_CLOSE))
        self._events.append(Statistic(self.isin, "reference", values.number(given) or values.number(closed) or None))

    def _session(self) -> None:
        phase, suspension = (self._quote.get(each, "") for each in (QuoteField.PHASE, QuoteField.SUSPENSION))
        status = TRADING_STATUSES.get(suspension, suspension) or TradingStatus.TRADING
        self._events.append(SessionChanged(self.isin, PHASES.get(phase, phase) or None, status))

    def _level(self, slot: Slot, fields: Fields) -> None:
        """A level that cannot be read is cleared: its old price no longer holds."""
        level = Level(self.isin, slot.side, slot.depth, "", 0, None)
        try:
            if size := values.count(fields.get(slot.size)):
                orders = None if slot.orders is None else values.count(fields.get(slot.orders))
                level = Level(self.isin, slot.side, slot.depth, _price(fields.get(slot.price, "")), size, orders)
        except CodingError as error:
            self._events.append(Unreadable(f"{self.isin}: {error}"))
        self._events.append(level)


def _price(text: str) -> Decimal | str:
    """Orders with no limit have letters for a price."""
    price = NO_LIMIT_PRICES.get(text, text) if text.isalpha() else values.number(text)
    if not price:
        raise bad_value(text)
    return price
