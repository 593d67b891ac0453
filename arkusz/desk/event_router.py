"""Routes each event from the venue to the part of the desk that it concerns."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.desk.subscriptions import Subscriptions
from arkusz.language import _
from arkusz.market.alerts import Alerts
from arkusz.market.news import News
from arkusz.model import events
from arkusz.model.accounts import Account
from arkusz.model.events import Event, Link
from arkusz.model.market import Level, NewsItem, Trade
from arkusz.model.notices import Notices, Topic
from arkusz.model.wording import no_quotes
from arkusz.orders.reconciliation import Reconciler

log = logging.getLogger(__name__)


class EventRouter:
    def __init__(
        self,
        state: DeskState,
        reconciler: Reconciler,
        storage: Storage,
        subscriptions: Subscriptions,
        news: News,
        alerts: Alerts,
        notices: Notices,
    ) -> None:
        self._state = state
        self._reconciler = reconciler
        self._storage = storage
        self._subscriptions = subscriptions
        self._news = news
        self._alerts = alerts
        self._notices = notices
        self._link_lost = False
        self._unreadable_before: set[str] = set()
        quotes = state.quotes
        self._market: dict[type, Callable[[Any], None]] = {
            Level: quotes.set_level,
            Trade: self._trade,
            events.Statistic: quotes.set_statistic,
            events.BookReset: quotes.reset,
            events.SessionChanged: quotes.set_session,
            events.EarlierBars: quotes.set_bars,
            events.Heartbeat: lambda event: None,
        }
        self._others: dict[type, Callable[[Any], None]] = {
            events.OrderReport: self._report,
            events.Fill: self._fill,
            events.CancelReject: reconciler.on_cancel_reject,
            Account: lambda account: state.accounts.update(account, state.catalog.complete),
            NewsItem: self._news_item,
            events.LoggedIn: self._logged_in,
            events.LinkChanged: self._link_changed,
            events.ReplayStarted: self._replay_started,
            events.ReplayEnded: self._replay_ended,
            events.Subscribed: self._subscribed,
            events.QuotesRefused: self._quotes_refused,
            events.InstrumentRefused: self._instrument_refused,
            events.Delay: self._delay,
            events.Unreadable: self._unreadable,
            events.VenueNotice: lambda notice: notices.post(Topic.WARNING, notice.text),
        }

    def apply(self, batch: Sequence[Event]) -> None:
        market = self._market
        for event in batch:
            if handle := market.get(type(event)):
                handle(event)
            else:
                self._state.frames.keep_last_read()
                self._others[type(event)](event)

    def _report(self, report: events.OrderReport) -> None:
        if terms := report.terms:
            report = replace(report, terms=replace(terms, instrument=self._state.catalog.complete(terms.instrument)))
        self._reconciler.on_report(report)

    def _fill(self, fill: events.Fill) -> None:
        self._reconciler.on_fill(replace(fill, instrument=self._state.catalog.complete(fill.instrument)))

    def _trade(self, trade: Trade) -> None:
        self._state.quotes.add_trade(trade)
        if trade.isin in self._alerts.on_prices:
            self._alerts.on_trade(trade.isin, trade.price)

    def _news_item(self, item: NewsItem) -> None:
        if self._news.add(item):
            self._alerts.on_news(item)

    def _logged_in(self, event: events.LoggedIn) -> None:
        state, link = self._state, self._state.link
        link.simulated, link.depth, link.delay_ms = event.simulated, event.depth or link.depth, None
        link.heard, link.subscribed, link.quotes_refusal = time.monotonic(), False, ""
        if self._storage.switch(simulated=event.simulated):
            link.listing_tried = False
            self._reconciler.recover()
            self._subscriptions.update()
        state.quotes.start_afresh()

    def _link_changed(self, event: events.LinkChanged) -> None:
        link = self._state.link
        if event.link is Link.ONLINE and self._link_lost:
            self._link_lost = False
            self._notices.post(Topic.LINK, _("The link is back"))
        elif event.link is not Link.ONLINE:
            if link.link is Link.ONLINE and event.detail:
                self._link_lost = True
                self._notices.post(Topic.LINK, _("The link is lost: {reason}").format(reason=event.detail))
            link.reconciled = False
        link.link, link.detail = event.link, event.detail

    def _replay_started(self, event: events.ReplayStarted) -> None:
        self._state.link.reconciled = self._state.link.replay_wanted = False
        self._reconciler.start_replay()

    def _replay_ended(self, event: events.ReplayEnded) -> None:
        self._reconciler.end_replay()
        self._state.link.reconciled = True
        self._news.load_the_rest()

    def _subscribed(self, event: events.Subscribed) -> None:
        self._state.link.subscribed, self._state.link.quotes_refusal = True, ""

    def _quotes_refused(self, event: events.QuotesRefused) -> None:
        self._state.link.quotes_refusal = event.reason

    def _instrument_refused(self, event: events.InstrumentRefused) -> None:
        self._state.quotes.refuse(event)
        if self._state.catalog.listed:  # before that, the list may yet give the symbol another ISIN
            self._notices.post(Topic.WARNING, no_quotes(event.instrument, event.reason))

    def _delay(self, event: events.Delay) -> None:
        self._state.link.delay_ms = event.milliseconds

    def _unreadable(self, event: events.Unreadable) -> None:
        log.warning("Skipped: %s", event.reason)
        self._state.frames.add_problem(event.reason)
        if event.about_orders:
            message = _("An order report could not be read ({reason}). Check your orders with the broker")
            self._notices.post(Topic.UNKNOWN, message.format(reason=event.reason))
            if self._state.blotter.replay_began is None and event.reason not in self._unreadable_before:
                self._state.link.replay_wanted = True
            self._unreadable_before.add(event.reason)  # a replay would only bring the same one again
