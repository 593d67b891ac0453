"""Instruments by name, and their quotes: whether one has come, and whether it is still current."""

import asyncio
from collections.abc import Iterable

from arkusz.api import arguments, snapshots, values
from arkusz.api.running_desk import RunningDesk
from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted
from arkusz.model.wording import no_quotes

QUOTE_SECONDS = 3.0
_IMAGE_SECONDS = 0.1  # the first picture of an instrument may take several frames, and has no end marker


def has_come(quote: Quote) -> bool:
    return bool(quote.price or quote.close or any(any(slots) for slots in quote.slots.values()))


class Market:
    def __init__(self, running: RunningDesk) -> None:
        self._running = running
        self._state = running.state
        self._silent: set[str] = set()
        self._peeking = asyncio.Lock()

    def instrument(self, name: object) -> Instrument:
        catalog = self._running.state.catalog
        text = name.isin if isinstance(name, values.Instrument) else arguments.text("symbol", name)
        if not (catalog.listed or catalog.get(text)):
            raise VenueError(_("The instrument list did not come, so {name} is not known").format(name=quoted(text)))
        return catalog.require(text)

    async def look_at(self, instrument: Instrument) -> None:
        """Get its quotes without adding it to the filter."""
        if instrument.isin in self._state.quotes.by_isin:
            await self.wait_for([instrument])
            return
        async with self._peeking:  # the desk keeps only the last few, so many at once would push each other out
            self._silent.discard(instrument.isin)
            self._running.desk.subscriptions.peek(instrument, self._running.guest)
            await self.wait_for([instrument])

    async def wait_for(self, instruments: Iterable[Instrument]) -> None:
        """Briefly, and only once for an instrument that stays silent."""
        link, board, isins = self._state.link, self._state.quotes, {each.isin for each in instruments}

        def awaited() -> set[str]:
            quotes = (board.by_isin[isin] for isin in (isins - self._silent) & board.by_isin.keys())
            return {each.instrument.isin for each in quotes if not (has_come(each) or each.refusal)}

        if awaited() and not link.silent:
            await self._running.until(lambda: link.silent or not awaited(), QUOTE_SECONDS)
            self._silent |= set() if link.silent else awaited()
            await asyncio.sleep(_IMAGE_SECONDS)

    def snapshot(self, instrument: Instrument) -> values.Quote:
        state = self._running.state
        quote = state.quotes.quote(instrument)
        if has_come(quote):
            return snapshots.quote(quote, stale=state.is_stale(quote))
        if instrument.isin not in state.quotes.by_isin:
            reason = _("the filter is full")
        else:
            reason = quote.refusal or state.link.quotes_refusal or state.link.detail or _("none has come")
        raise VenueError(no_quotes(instrument, reason))
