"""Chooses the instruments that get quotes."""

from collections.abc import Sequence

from arkusz.desk.guests import Guest
from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.errors import InputError
from arkusz.language import _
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
        guests: Sequence[Guest],
    ) -> None:
        self._state = state
        self._venue = venue
        self._watchlist = watchlist
        self._alerts = alerts
        self._storage = storage
        self._publisher = publisher
        self._guests = guests
        self._peeked: list[Instrument] = []
        watchlist.changed.subscribe(self.update)
        alerts.changed.subscribe(self.update)

    def peek(self, instrument: Instrument, guest: Guest | None = None) -> None:
        """Get quotes for an instrument outside the filter, if there is room."""
        if instrument.isin not in self._state.quotes.by_isin:
            peeked = guest.peeked if guest else self._peeked
            peeked[:] = [instrument, *peeked][:_MOST_PEEKED]
            self.update()

    def watch_for(self, guest: Guest, instruments: Sequence[Instrument]) -> None:
        """All or none, in the room that the user's own instruments leave."""
        most, wanted = self._state.offer.max_instruments, {each.isin: each for each in instruments}
        taken = {each.isin for each in self._users_own()}
        taken.update(each.isin for other in self._guests if other is not guest for each in other.watched)
        if wanted.keys() - taken - {each.isin for each in guest.watched} and len(taken | wanted.keys()) > most:
            message = _("The filter holds {most} instruments, and with the other programs' this would make {count}")
            raise InputError(message.format(most=most, count=len(taken | wanted.keys())))
        guest.watched = list(wanted.values())
        self.update()

    def update(self) -> None:
        state, quotes = self._state, self._state.quotes
        wanted = [
            *self._users_own(),
            *(each for guest in self._guests for each in guest.watched),
            *(each for guest in self._guests for each in guest.peeked),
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

    def _users_own(self) -> list[Instrument]:
        """What plans watch and the filter, then what is being looked at, worked, held or waited for."""
        state = self._state
        tallies = (tally for each in state.accounts.all for tally in state.positions.tallies(each.number))
        return [
            *(plan.instrument for plan in state.plans),
            *self._watchlist.instruments,
            *self._peeked,
            *(order.terms.instrument for order in state.blotter.open_orders()),
            *(tally.instrument for tally in tallies if tally.quantity),
            *(alerts[0].instrument for alerts in self._alerts.on_prices.values()),
        ]
