"""Chooses the instruments that get quotes."""

from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.market.alerts import Alerts
from arkusz.market.watchlist import Watchlist
from arkusz.model.instruments import Instrument
from arkusz.venues.protocol import Venue

_MOST_PEEKED = 5


class Subscriptions:
    def __init__(
        self,
        state: DeskState,
        venue: Venue,
        watchlist: Watchlist,
        alerts: Alerts,
        storage: Storage,
        publisher: Publisher,
    ) -> None:
        self._state = state
        self._venue = venue
        self._watchlist = watchlist
        self._alerts = alerts
        self._storage = storage
        self._publisher = publisher
        self._peeked: list[Instrument] = []
        watchlist.changed.subscribe(self.update)
        alerts.changed.subscribe(self.update)

    def peek(self, instrument: Instrument) -> None:
        """Get quotes for an instrument outside the filter, if there is room."""
        if instrument.isin not in self._state.quotes.by_isin:
            self._peeked = [instrument, *self._peeked][:_MOST_PEEKED]
            self.update()

    def update(self) -> None:
        """The filter, then, while there is room, what is being looked at, worked, held or waited for."""
        state, quotes = self._state, self._state.quotes
        wanted = [
            *self._watchlist.instruments,
            *self._peeked,
            *(order.terms.instrument for order in state.blotter.open_orders()),
            *(
                tally.instrument
                for each in state.accounts.all
                for tally in state.positions.tallies(each.number)
                if tally.quantity
            ),
            *(alerts[0].instrument for alerts in self._alerts.on_prices.values()),
        ]
        listed = {each.isin: each for each in map(state.catalog.complete, wanted) if state.catalog.may_list(each)}
        instruments, known = list(listed.values())[: state.offer.max_instruments], set(quotes.by_isin)
        quotes.keep(instruments)
        for isin in quotes.by_isin.keys() - known:
            self._storage.resume_bars(quotes.by_isin[isin])
        if known != quotes.by_isin.keys():
            state.link.subscribed = False
        self._venue.watch(instruments)
        self._publisher.publish()
