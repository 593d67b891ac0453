"""The desk: applies every event from a venue, keeps the venue's filter, and sends the user's orders."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from arkusz.desk import reconciling, risk
from arkusz.desk.event_router import EventRouter
from arkusz.desk.gateway import Gateway
from arkusz.desk.instrument_list import Listing
from arkusz.desk.intents import Intent, Result, Review
from arkusz.desk.policy import Policy
from arkusz.desk.state import DeskState
from arkusz.desk.status_poll import StatusPoll
from arkusz.desk.storage import Storage
from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.market.catalog import Catalog
from arkusz.model.events import Event
from arkusz.model.instruments import Instrument
from arkusz.model.records import Order, Outcome
from arkusz.orders.orphans import candidates, is_lost
from arkusz.orders.reconciliation import Tracker
from arkusz.orders.throttle import Throttle
from arkusz.store.preferences import Preferences
from arkusz.venues.protocol import Channel, Tap, Venue
from arkusz.venues.tasks import first_to_end

_ROUND_SECONDS = 0.25
_SAVING_SECONDS = 5.0
_NEWS_A_ROUND = 500

Listener = Callable[[set[str]], None]
"""Called after anything has changed, with the ISINs whose quotes have."""


class Desk:
    """`folder(simulated)` is where the venue's files are: a simulator behind a live address gets its own."""

    def __init__(
        self,
        venue: Venue,
        folder: Callable[[bool], Path],
        preferences: Preferences,
        policy: Policy,
        watch: Sequence[str] | None = None,
    ) -> None:
        self.venue = venue
        self.preferences = preferences
        self._folder = folder
        self.storage = Storage(folder(False))
        self.state = DeskState(venue.offer, venue.now, policy, self.storage.journal, preferences, watch, self._rewatch)
        self.listeners: list[Listener] = []
        self.taps: list[Tap] = []
        self._tracker = Tracker(
            self.state.blotter, self.state.complete, by_terms=not venue.offer.echoes_client_order_id
        )
        self._dispatcher = Gateway(self.state, self._tracker, venue, self.publish)
        self._intake = EventRouter(self.state, self._tracker, venue, self._change_folder)
        self._sending: set[asyncio.Task[Any]] = set()
        self._changed = asyncio.Event()
        self._peeked: list[Instrument] = []
        self._wants_revision: object = None
        self._inquiries = StatusPoll(self.state, self._tracker, venue, self.publish, self.reconcile)
        self._listing = Listing(self.state, venue, self.until, self._use_catalog)
        self.state.news.load(self.storage.market.news)
        reconciling.recover(self._tracker)

    async def run(self) -> None:
        """Until cancelled."""
        self._rewatch()
        try:
            await first_to_end(
                self.venue.run(self.apply, self._tap),
                self._listing.keep(),
                self._keep_house(),
                self._inquiries.resolve_doubts(),
                self._keep_saving(),
            )
        finally:
            for task in self._sending:
                task.cancel()  # the journal has it as pending, and the next start as unknown

    def close(self) -> None:
        self.state.blotter.save()
        self.storage.save_now(self.state)
        self.storage.close()

    def apply(self, events: Sequence[Event]) -> None:
        self._intake.apply(events)
        self.publish()

    def publish(self) -> None:
        """Write what has changed about orders, then tell the listeners."""
        state = self.state
        if not state.blotter.journal_error:  # after a failure, the rounds retry, and a tick does not
            state.blotter.save()
        changed = state.quotes.take_changes()
        for listener in self.listeners:
            listener(changed)
        self._changed.set()

    async def until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """Wait for `condition`. False if `timeout` passes first."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while not condition():
                    self._changed.clear()
                    await self._changed.wait()
                return True
        return False

    @property
    def listing_tried(self) -> bool:
        return self._listing.tried

    @property
    def ready(self) -> bool:
        return not self.state.link.obstacle and self.listing_tried

    @property
    def in_flight(self) -> int:
        return len(self._sending)

    def review(self, intent: Intent) -> Review:
        return risk.review(self.state, intent)

    def submit(self, intent: Intent) -> asyncio.Task[Result]:
        """Send in the background. The task ends when the request is confirmed, refused, denied or unknown."""
        task = asyncio.create_task(self._send(intent))
        self._sending.add(task)
        task.add_done_callback(self._sending.discard)
        return task

    async def send(self, intent: Intent) -> Result:
        """A caller that gives up does not stop the request, which may be on the wire."""
        return await asyncio.shield(self.submit(intent))

    async def ask_status(self, order: Order) -> None:
        if self.state.policy.read_only:
            raise InputError(_("This run is read-only: no order can be sent"))
        if not order.has_number:
            raise InputError(_("The broker has given this order no number, so it cannot be asked about"))
        if reason := await self._inquiries.ask(order):
            raise VenueError(_("No status for order {number} ({reason})").format(number=order.number, reason=reason))

    def reconcile(self) -> None:
        """Have the broker repeat the day's orders."""
        self._intake.want_replay()

    def possible_matches(self, order: Order) -> list[Order]:
        return candidates(order, self.state.blotter) if is_lost(order) else []

    def match(self, unknown: Order, found: Order) -> None:
        """The user's word that an unknown order is that one."""
        if found not in self.possible_matches(unknown):
            raise InputError(_("That order cannot be this one"))
        self._tracker.join(unknown, found)
        self.publish()

    def dismiss(self, order: Order) -> None:
        reconciling.dismiss(self._tracker, order)
        self.publish()

    def peek(self, instrument: Instrument) -> None:
        """Get quotes for an instrument outside the filter, if there is room."""
        if instrument.isin not in self.state.quotes.by_isin:
            self._peeked = [instrument, *self._peeked[:4]]
            self._rewatch()

    async def _send(self, intent: Intent) -> Result:
        sent = await self._dispatcher.send(intent)
        if isinstance(sent, Result):
            return sent
        order, request = sent
        await self.until(lambda: request.outcome is not Outcome.PENDING)
        if request.outcome is Outcome.UNKNOWN and is_lost(order):
            self.reconcile()
        return Result(request.outcome, request.reason, order)

    def _tap(self, channel: Channel, frames: Sequence[bytes]) -> None:
        if channel == "push":
            self.state.link.heard = time.monotonic()
        self.state.frames.tap(channel, frames)
        for tap in self.taps:
            tap(channel, frames)

    def _rewatch(self) -> None:
        """The filter, then, while there is room, what is being looked at, worked, held or waited for."""
        state = self.state
        wanted = [
            *state.watchlist.instruments,
            *self._peeked,
            *(order.terms.instrument for order in state.blotter.open_orders()),
            *(held.instrument for account in state.accounts.all for held in account.positions),
            *(alerts[0].instrument for alerts in state.alerts.on_prices.values()),
        ]
        listed = {each.isin: each for each in map(state.complete, wanted) if state.catalog.may_list(each)}
        instruments = list(listed.values())[: state.offer.max_instruments]
        known = set(state.quotes.by_isin)
        state.quotes.keep(instruments)
        for isin in state.quotes.by_isin.keys() - known:
            self.storage.resume_bars(state.quotes.by_isin[isin])
        if known != state.quotes.by_isin.keys():
            state.link.subscribed = False
        self.venue.watch(instruments)
        self.publish()

    def _change_folder(self, simulated: bool) -> None:
        if self._folder(simulated) == self.storage.folder:
            return
        state, storage = self.state, Storage(self._folder(simulated))
        self.close()
        self.storage, self._listing.tried = storage, False
        state.blotter.load(storage.journal)
        state.alerts.load(storage.journal)
        state.throttle = Throttle(state.offer, state.blotter)
        state.accounts.clear()
        state.quotes.keep([])
        state.news.load(storage.market.news)
        reconciling.recover(self._tracker)
        self._rewatch()

    def _use_catalog(self, catalog: Catalog | None) -> None:
        if catalog is not None:
            self._intake.use_catalog(catalog)
        self._rewatch()

    async def _keep_house(self) -> None:
        state, was_stale = self.state, False
        while True:
            await asyncio.sleep(_ROUND_SECONDS)
            before = (state.blotter.revision, state.blotter.journal_error, was_stale)
            reconciling.expire_pending(self._tracker)
            state.blotter.save()
            self._intake.replay_if_wanted()
            self.storage.load_some_bars(state)
            state.news.prepare_search(_NEWS_A_ROUND)
            was_stale = state.link.stale
            wants = (state.blotter.revision, state.accounts.revision)
            if wants != self._wants_revision:
                self._wants_revision = wants
                self._rewatch()
            elif state.quotes.changed or before != (state.blotter.revision, state.blotter.journal_error, was_stale):
                self.publish()

    async def _keep_saving(self) -> None:
        while True:
            await asyncio.sleep(_SAVING_SECONDS)
            await self.storage.save_in_background(self.state)
