"""Fetches the venue's instrument list once a day, after the first quotes, so that they do not wait for it."""

import asyncio
from datetime import date

from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.market.catalog import Catalog
from arkusz.market.watchlist import Watchlist
from arkusz.model.events import Link
from arkusz.model.instruments import InstrumentQuery
from arkusz.model.notices import Notices, Topic
from arkusz.model.wording import no_quotes
from arkusz.venues.protocol import Venue

_ROUND_SECONDS = 0.25
_FIRST_QUOTE_SECONDS = 1.0
_RETRY_SECONDS = 10.0


class InstrumentList:
    def __init__(
        self, state: DeskState, venue: Venue, watchlist: Watchlist, publisher: Publisher, notices: Notices
    ) -> None:
        self._state = state
        self._venue = venue
        self._watchlist = watchlist
        self._publisher = publisher
        self._notices = notices
        self._listed_on: date | None = None

    async def run(self) -> None:
        link = self._state.link
        while True:
            while link.listing_tried and not self._is_due():  # noqa: ASYNC110 - cheaper than waking on every quote
                await asyncio.sleep(_ROUND_SECONDS)
            await self._publisher.until(self._is_due)
            await self._publisher.until(self._has_quotes, _FIRST_QUOTE_SECONDS)
            catalog = await self._fetch()
            link.listing_tried, self._listed_on = True, None if catalog is None else self._state.now().date()
            if catalog is None:
                self._publisher.publish()
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                self._use(catalog)
                await asyncio.to_thread(catalog.prepare_search)

    async def _fetch(self) -> Catalog | None:
        try:
            if instruments := await self._venue.instruments(InstrumentQuery()):
                return await asyncio.to_thread(Catalog, instruments)
            reason = _("it is empty")
        except VenueError as error:
            reason = str(error)
        if not self._state.link.listing_tried:
            self._notices.post(Topic.WARNING, _("The instrument list did not come: {reason}").format(reason=reason))
        return None

    def _use(self, catalog: Catalog) -> None:
        """Reports name an instrument without its kind, so those that came before the list are completed now."""
        state = self._state
        for quote in state.quotes.by_isin.values():
            if quote.refusal and catalog.lists(quote.instrument) and not state.catalog.listed:
                self._notices.post(Topic.WARNING, no_quotes(quote.instrument, quote.refusal))
        state.catalog = catalog
        for account in state.accounts.all:
            state.accounts.update(account, catalog.complete)
        state.positions.use_listed(catalog.complete)
        for order in state.blotter:
            if (listed := catalog.complete(order.terms.instrument)) != order.terms.instrument:
                state.blotter.apply(order, listed)
        self._watchlist.use_catalog(catalog)
        if unlisted := ", ".join(each.symbol for each in self._watchlist.instruments if not catalog.lists(each)):
            message = _("{venue} does not list {symbols}")
            self._notices.post(Topic.WARNING, message.format(venue=state.offer.title, symbols=unlisted))

    def _is_due(self) -> bool:
        link = self._state.link
        connected = link.link in (Link.ONLINE, Link.QUOTES_ONLY) and bool(link.subscribed or link.quotes_refusal)
        return connected and (not link.listing_tried or self._listed_on != self._state.now().date())

    def _has_quotes(self) -> bool:
        quotes = self._state.quotes.by_isin
        return not quotes or any(quote.last or quote.reference for quote in quotes.values())
