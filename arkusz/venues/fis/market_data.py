"""One logon to the SLC: the dictionary, and a subscription to each instrument that is wanted."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.clock import Clock
from arkusz.model.events import Event, InstrumentRefused, Subscribed
from arkusz.model.instruments import Instrument, Kind
from arkusz.venues.fis import slc
from arkusz.venues.fis.codec import Fields, gl, is_plain
from arkusz.venues.fis.connection import Connection, Timing, unexpected
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.framing import Message, Request
from arkusz.venues.fis.quotes import Ticker
from arkusz.venues.fis.sle import is_chained
from arkusz.venues.protocol import Emit
from arkusz.venues.tasks import first_to_end

READINGS: dict[int, tuple[Callable[[bytes], tuple[str, Fields]], Callable[[Ticker, Fields], list[Event]]]] = {
    Request.QUOTE: (slc.read_image, Ticker.quote_image),
    Request.FOLLOW_QUOTE: (slc.read_image, Ticker.quote_image),
    Request.QUOTE_UPDATE: (slc.read_update, Ticker.quote_update),
    Request.FOLLOW_DEPTH: (slc.read_image, Ticker.depth_image),
    Request.DEPTH_UPDATE: (slc.read_update, Ticker.depth_update),
}


class MarketData:
    def __init__(
        self, connection: Connection, glid: str, dictionary: Dictionary, clock: Clock, timing: Timing, emit: Emit
    ) -> None:
        self._connection = connection
        self._glid = glid
        self._dictionary = dictionary
        self._clock = clock
        self._timing = timing
        self._emit = emit
        self._wanted: dict[str, Instrument] = {}
        self._listed_on: date | None = None
        self._listing: list[slc.Entry] | None = None
        self._listing_ended = asyncio.Event()
        self._tickers: dict[str, Ticker] = {}
        self._unanswered: dict[str, int] = {}
        """Both by key. An instrument has a request for its depth and one for its quote."""
        self._unlisted: set[str] = set()
        self._continued: set[tuple[int, str]] = set()
        self._changed = asyncio.Event()
        self._answered = asyncio.Event()

    async def run(self, ready: Callable[[], None]) -> None:
        """It ends only by raising. `ready` is called once the dictionary has come."""
        try:
            await first_to_end(
                self._connection.listen(self._take, self._emit),
                self._connection.keep_alive(self._probe, self._timing.idle_quotes, self._timing.silence),
                self._keep_reporting(ready),
            )
        finally:
            self._listing_ended.set()

    async def list_today(self) -> None:
        """Raises VenueError."""
        if self._listed_on != self._clock().date():
            self._ask_for_dictionary()
            with suppress(TimeoutError):
                async with asyncio.timeout(self._timing.logon):
                    await self._listing_ended.wait()
            if self._listing is not None:
                raise VenueError(_("The SLC did not send its dictionary"))

    def watch(self, instruments: Sequence[Instrument]) -> None:
        """At once: the desk forgets an instrument that it drops, so one that comes back needs a new image."""
        wanted, before = {each.isin: each for each in instruments}, self._wanted
        self._wanted = wanted
        if self._listed_on and wanted.keys() != before.keys():
            self._subscribe()

    def start_afresh(self) -> None:
        """Have every image sent again."""
        wanted = list(self._wanted.values())
        self.watch([])
        self.watch(wanted)
        self._changed.set()

    def _subscribe(self) -> None:
        send, entries = self._connection.send, self._dictionary.entries
        keys = {entries[isin].key: isin for isin in self._wanted if isin in entries and is_plain(entries[isin].key)}
        for key in self._tickers.keys() - keys.keys():
            del self._tickers[key]
            self._unanswered.pop(key, None)
            send(Request.STOP_DEPTH, gl(key))
            send(Request.STOP_QUOTE, gl(key))
        for key, isin in keys.items():
            if key not in self._tickers:
                has_book = self._dictionary.instruments[isin].kind is not Kind.INDEX
                requests = (Request.FOLLOW_DEPTH, Request.FOLLOW_QUOTE) if has_book else (Request.FOLLOW_QUOTE,)
                self._tickers[key], self._unanswered[key] = Ticker(isin, self._clock), len(requests)
                for request in requests:
                    send(request, slc.write_image_request(key))
        self._unlisted &= self._wanted.keys()
        self._changed.set()
        self._answered.set()

    async def _keep_reporting(self, ready: Callable[[], None]) -> None:
        """After each change, says when every first quote has come, and names the instruments that have none."""
        await self.list_today()
        ready()
        while True:
            await self._changed.wait()
            with suppress(TimeoutError):
                async with asyncio.timeout(self._timing.reply):
                    while self._unanswered:
                        self._answered.clear()
                        await self._answered.wait()
            self._changed.clear()
            events: list[Event] = [self._refuse(key, _("the SLC did not answer")) for key in list(self._unanswered)]
            lacking = self._wanted.keys() - {ticker.isin for ticker in self._tickers.values()}
            reason = _("the SLC does not list it under GLID {glid}").format(glid=self._glid)
            events += [InstrumentRefused(self._wanted[isin], reason) for isin in lacking - self._unlisted]
            self._unlisted = lacking
            self._emit([*events, Subscribed()])

    def _ask_for_dictionary(self) -> None:
        if self._listing is None:
            self._listing = []
            self._listing_ended.clear()
            self._connection.send(Request.DICTIONARY, slc.write_dictionary_request([self._glid]))

    def _probe(self) -> None:
        """A snapshot of one instrument shows that the market is quiet, and not the link."""
        followed = (key for key, ticker in self._tickers.items() if ticker.imaged)
        listed = (entry.key for entry in self._dictionary.entries.values() if is_plain(entry.key))
        self._connection.send(Request.QUOTE, slc.write_image_request(next(followed, None) or next(listed, self._glid)))

    def _take(self, message: Message) -> list[Event]:
        if message.request == Request.DICTIONARY:
            self._take_dictionary(message.data)
            return []
        if message.request == Request.UNKNOWN_KEY:
            return self._take_unknown(slc.read_key(message.data))
        if message.request not in READINGS:
            return unexpected(message)
        read, apply = READINGS[message.request]
        key, fields = read(message.data)
        if (ticker := self._tickers.get(key)) is None or (read is slc.read_image and self._continues(message, key)):
            return []
        if message.request == Request.FOLLOW_QUOTE:
            self._unanswered.pop(key, None)
            self._answered.set()
        elif message.request == Request.FOLLOW_DEPTH and key in self._unanswered:
            self._unanswered[key] -= 1
        return apply(ticker, fields)

    def _continues(self, image: Message, key: str) -> bool:
        """Nothing says at which field the later parts of a chained image begin, so only the first is read."""
        series, continues = (image.request, key), (image.request, key) in self._continued
        (self._continued.add if is_chained(image.data) else self._continued.discard)(series)
        return continues

    def _take_unknown(self, key: str) -> list[Event]:
        """It does not say which request it answers. Having no depth is no reason to refuse the quote."""
        if key not in self._unanswered:
            return []
        self._unanswered[key] -= 1
        return [] if self._unanswered[key] > 0 else [self._refuse(key, _("the SLC does not know it"))]

    def _refuse(self, key: str, reason: str) -> InstrumentRefused:
        del self._unanswered[key]
        self._answered.set()
        return InstrumentRefused(self._wanted[self._tickers[key].isin], reason)

    def _take_dictionary(self, data: bytes) -> None:
        if self._listing is None:
            return
        try:
            self._listing += slc.read_dictionary(data)
        finally:  # one part that cannot be read does not cost the rest
            if not is_chained(data):
                self._dictionary.replace(self._listing)
                self._listing, self._listed_on = None, self._clock().date()
                self._listing_ended.set()
                self._subscribe()
