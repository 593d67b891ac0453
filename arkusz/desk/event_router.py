"""Routes each event from the venue to the part of the desk that it concerns."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from arkusz.desk import reconciling
from arkusz.desk.state import DeskState
from arkusz.language import _
from arkusz.market.catalog import Catalog
from arkusz.model import events
from arkusz.model.accounts import Account
from arkusz.model.events import Event, Link
from arkusz.model.instruments import Instrument
from arkusz.model.market import Level, NewsItem, Trade
from arkusz.model.notices import Topic
from arkusz.orders.reconciliation import Tracker
from arkusz.venues.protocol import Venue

log = logging.getLogger(__name__)

_REPLAY_PAUSE_SECONDS = 10.0


class EventRouter:
    def __init__(self, state: DeskState, tracker: Tracker, venue: Venue, on_login: Callable[[bool], None]) -> None:
        self._state = state
        self._tracker = tracker
        self._venue = venue
        self._on_login = on_login
        self._replay_wanted = False
        self._replay_asked = -_REPLAY_PAUSE_SECONDS
        self._link_lost = False
        self._unreadable_before: set[str] = set()
        board = state.quotes
        self._market: dict[type, Callable[[Any], None]] = {
            Level: board.set_level,
            Trade: self._trade,
            events.Statistic: board.set_statistic,
            events.BookReset: board.reset,
            events.SessionChanged: board.set_session,
            events.EarlierBars: board.set_bars,
            events.Heartbeat: lambda event: None,
        }
        self._others: dict[type, Callable[[Any], None]] = {
            events.OrderReport: tracker.on_report,
            events.Fill: tracker.on_fill,
            events.CancelReject: tracker.on_refusal,
            Account: lambda account: state.accounts.update(account, state.complete),
            NewsItem: self._news,
            events.LoggedIn: self._logged_in,
            events.LinkChanged: self._link_changed,
            events.ReplayStarted: self._replay_started,
            events.ReplayEnded: self._replay_ended,
            events.Subscribed: self._subscribed,
            events.QuotesRefused: self._quotes_refused,
            events.InstrumentRefused: self._instrument_refused,
            events.Delay: self._delay,
            events.Unreadable: self._unreadable,
            events.VenueNotice: lambda notice: state.tell(Topic.WARNING, notice.text),
        }

    def apply(self, batch: Sequence[Event]) -> None:
        market = self._market
        for event in batch:
            if handle := market.get(type(event)):
                handle(event)
            else:
                self._state.frames.keep_last_read()
                self._others[type(event)](event)

    def use_catalog(self, catalog: Catalog) -> None:
        """Reports name an instrument without its kind, so those that came before the list are completed now."""
        state = self._state
        for quote in state.quotes.by_isin.values():
            if quote.refusal and catalog.lists(quote.instrument) and not state.catalog.listed:
                self._tell_refusal(quote.instrument, quote.refusal)
        state.catalog = catalog
        state.watchlist.use_catalog(catalog)
        for account in state.accounts.all:
            state.accounts.update(account, catalog.complete)
        for order in state.blotter:
            if (listed := catalog.complete(order.terms.instrument)) != order.terms.instrument:
                order.terms = replace(order.terms, instrument=listed)
                state.blotter.touch(order, unchanged=True)
        if unlisted := [each.symbol for each in state.watchlist.instruments if not catalog.lists(each)]:
            message = _("{venue} does not list {symbols}")
            state.tell(Topic.WARNING, message.format(venue=state.offer.title, symbols=", ".join(unlisted)))

    def want_replay(self) -> None:
        self._replay_wanted = True
        self.replay_if_wanted()

    def replay_if_wanted(self) -> None:
        """A replay holds up new orders for a moment, so one is not asked for again and again."""
        due = time.monotonic() - self._replay_asked > _REPLAY_PAUSE_SECONDS
        if self._replay_wanted and due and self._state.link.reconciled:
            self._replay_wanted, self._replay_asked = False, time.monotonic()
            self._state.link.reconciled = False
            self._venue.replay()

    def _trade(self, trade: Trade) -> None:
        self._state.quotes.add_trade(trade)
        if trade.isin in self._state.alerts.on_prices:
            self._state.alerts.on_trade(trade.isin, trade.price)

    def _news(self, item: NewsItem) -> None:
        if self._state.news.add(item):
            self._state.alerts.on_news(item)

    def _logged_in(self, event: events.LoggedIn) -> None:
        state, link = self._state, self._state.link
        link.simulated, link.depth, link.delay_ms = event.simulated, event.depth or link.depth, None
        link.heard, link.subscribed, link.quotes_refusal = time.monotonic(), False, ""
        self._on_login(event.simulated)
        state.quotes.start_afresh()

    def _link_changed(self, event: events.LinkChanged) -> None:
        link = self._state.link
        if event.link is Link.ONLINE and self._link_lost:
            self._link_lost = False
            self._state.tell(Topic.LINK, _("The link is back"))
        elif event.link is not Link.ONLINE:
            if link.link is Link.ONLINE and event.detail:
                self._link_lost = True
                self._state.tell(Topic.LINK, _("The link is lost: {reason}").format(reason=event.detail))
            link.reconciled = False
        link.link, link.detail = event.link, event.detail

    def _replay_started(self, event: events.ReplayStarted) -> None:
        self._state.link.reconciled = self._replay_wanted = False
        self._tracker.start_replay()

    def _replay_ended(self, event: events.ReplayEnded) -> None:
        reconciling.end_replay(self._tracker)
        self._state.link.reconciled = True
        self._state.news.load_the_rest()

    def _subscribed(self, event: events.Subscribed) -> None:
        self._state.link.subscribed, self._state.link.quotes_refusal = True, ""

    def _quotes_refused(self, event: events.QuotesRefused) -> None:
        self._state.link.quotes_refusal = event.reason

    def _instrument_refused(self, event: events.InstrumentRefused) -> None:
        self._state.quotes.refuse(event)
        if self._state.catalog.listed:  # before that, the list may yet give the symbol another ISIN
            self._tell_refusal(event.instrument, event.reason)

    def _tell_refusal(self, instrument: Instrument, reason: str) -> None:
        message = _("No quotes for {symbol} ({reason})")
        self._state.tell(Topic.WARNING, message.format(symbol=instrument.symbol, reason=reason))

    def _delay(self, event: events.Delay) -> None:
        self._state.link.delay_ms = event.milliseconds

    def _unreadable(self, event: events.Unreadable) -> None:
        log.warning("Skipped: %s", event.reason)
        self._state.frames.add_problem(event.reason)
        if event.about_orders:
            message = _("An order report could not be read ({reason}). Check your orders with the broker")
            self._state.tell(Topic.UNKNOWN, message.format(reason=event.reason))
            if self._tracker.replay_began is None and event.reason not in self._unreadable_before:
                self.want_replay()
            self._unreadable_before.add(event.reason)  # a replay would only bring the same one again
