"""Routes each event from the venue to the part of the desk that it concerns."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.desk.subscriptions import Subscriptions
from arkusz.desk.trading_day import TradingDay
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

_MOST_LOGGED_A_SECOND = 20


class EventRouter:
    def __init__(
        self,
        state: DeskState,
        reconciler: Reconciler,
        day: TradingDay,
        storage: Storage,
        subscriptions: Subscriptions,
        news: News,
        alerts: Alerts,
        notices: Notices,
    ) -> None:
        self._state = state
        self._reconciler = reconciler
        self._day = day
        self._storage = storage
        self._subscriptions = subscriptions
        self._news = news
        self._alerts = alerts
        self._notices = notices
        self._link_lost = False
        self._skipped = (0, 0)
        """A second of the clock, and how many frames or values have been skipped in it."""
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
            Account: self._statement,
            NewsItem: self._news_item,
            events.LoggedIn: self._logged_in,
            events.LinkChanged: self._link_changed,
            events.ReplayStarted: self._replay_started,
            events.ReplayPaused: self._replay_paused,
            events.QuotesPaused: self._quotes_paused,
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
        self._reconciler.prove_fills()

    def _report(self, report: events.OrderReport) -> None:
        if terms := report.terms:
            report = replace(report, terms=replace(terms, instrument=self._state.catalog.complete(terms.instrument)))
        self._state.link.report_lost |= not self._reconciler.on_report(report)

    def _fill(self, fill: events.Fill) -> None:
        self._reconciler.on_fill(replace(fill, instrument=self._state.catalog.complete(fill.instrument)))

    def _statement(self, account: Account) -> None:
        state = self._state
        state.positions.on_statement(state.accounts.update(account, state.catalog.complete))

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
        link.quotes_paused_at = None
        self._day.on_login()
        state.positions.log_in()
        state.positions.use_listed(state.catalog.complete)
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
        link = self._state.link
        link.reconciled = link.replay_ended = link.replay_wanted = link.report_lost = False
        self._reconciler.start_replay()

    def _replay_paused(self, event: object) -> None:
        self._reconciler.pause_replay()
        self._state.link.reconciled = True
        self._news.load_the_rest()

    def _replay_ended(self, event: events.ReplayEnded) -> None:
        if self._state.blotter.replay_began is not None:
            self._replay_paused(event)
        self._reconciler.end_replay()
        self._state.positions.on_replay_ended()
        self._state.link.replay_ended = True

    def _quotes_paused(self, event: events.QuotesPaused) -> None:
        self._state.link.quotes_paused_at = self._state.link.quotes_paused_at or time.monotonic()

    def _subscribed(self, event: events.Subscribed) -> None:
        link = self._state.link
        link.subscribed, link.quotes_refusal, link.quotes_paused_at = True, "", None

    def _quotes_refused(self, event: events.QuotesRefused) -> None:
        self._state.link.quotes_refusal = event.reason

    def _instrument_refused(self, event: events.InstrumentRefused) -> None:
        self._state.quotes.refuse(event)
        if self._state.catalog.listed:  # before that, the list may yet give the symbol another ISIN
            self._notices.post(Topic.WARNING, no_quotes(event.instrument, event.reason))

    def _delay(self, event: events.Delay) -> None:
        self._state.link.delay_ms = event.milliseconds

    def _unreadable(self, event: events.Unreadable) -> None:
        self._state.link.report_lost |= event.about_orders
        self._state.frames.add_problem(event.reason)
        second = int(time.monotonic())
        self._skipped = (second, self._skipped[1] + 1 if self._skipped[0] == second else 1)
        if self._skipped[1] <= _MOST_LOGGED_A_SECOND:
            log.warning("Skipped: %s", event.reason)
        if event.about_orders and (self._skipped[1] <= _MOST_LOGGED_A_SECOND or not self._unreadable_before):
            message = _("An order report could not be read ({reason}). Check your orders with the broker")
            self._notices.post(Topic.UNKNOWN, message.format(reason=event.reason))
            if self._state.blotter.replay_began is None and event.reason not in self._unreadable_before:
                self._state.link.replay_wanted = True
            self._unreadable_before.add(event.reason)  # a replay would only bring the same one again
