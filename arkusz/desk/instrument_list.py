"""Fetches the venue's instrument list once a day, after the first quotes, so that they do not wait for it."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import date

from arkusz.desk.state import DeskState
from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.market.catalog import Catalog
from arkusz.model.events import Link
from arkusz.model.instruments import InstrumentQuery
from arkusz.model.notices import Topic
from arkusz.venues.protocol import Venue

Until = Callable[[Callable[[], object], float | None], Awaitable[bool]]

_ROUND_SECONDS = 0.25
_FIRST_QUOTE_SECONDS = 1.0
_RETRY_SECONDS = 10.0


class Listing:
    """`done` is called after each try, with the catalog if it came."""

    def __init__(self, state: DeskState, venue: Venue, until: Until, done: Callable[[Catalog | None], None]) -> None:
        self._state = state
        self._venue = venue
        self._until = until
        self._done = done
        self._listed_on: date | None = None
        self.tried = False

    async def keep(self) -> None:
        """Until cancelled."""
        while True:
            while self.tried and not self._is_due():  # noqa: ASYNC110 - cheaper than waking on every quote
                await asyncio.sleep(_ROUND_SECONDS)
            await self._until(self._is_due, None)
            await self._until(self._has_quotes, _FIRST_QUOTE_SECONDS)
            catalog = await self._fetch()
            self.tried, self._listed_on = True, None if catalog is None else self._state.now().date()
            self._done(catalog)
            await (asyncio.sleep(_RETRY_SECONDS) if catalog is None else asyncio.to_thread(catalog.prepare_search))

    async def _fetch(self) -> Catalog | None:
        try:
            if instruments := await self._venue.instruments(InstrumentQuery()):
                return await asyncio.to_thread(Catalog, instruments)
            reason = _("it is empty")
        except VenueError as error:
            reason = str(error)
        if not self.tried:
            self._state.tell(Topic.WARNING, _("The instrument list did not come: {reason}").format(reason=reason))
        return None

    def _is_due(self) -> bool:
        link = self._state.link
        connected = link.link in (Link.ONLINE, Link.QUOTES_ONLY) and bool(link.subscribed or link.quotes_refusal)
        return connected and (not self.tried or self._listed_on != self._state.now().date())

    def _has_quotes(self) -> bool:
        quotes = self._state.quotes.by_isin
        return not quotes or any(quote.last or quote.reference for quote in quotes.values())
