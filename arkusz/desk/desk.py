"""The desk: wires the parts together, runs them, and is what the screen, the shell and the API call."""

import asyncio
import time
from collections.abc import Callable, Coroutine, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from arkusz.desk import risk
from arkusz.desk.event_router import EventRouter
from arkusz.desk.gateway import Gateway
from arkusz.desk.guests import Guest
from arkusz.desk.instrument_list import InstrumentList
from arkusz.desk.intents import Intent, Result, Review
from arkusz.desk.plan_runner import PlanRunner
from arkusz.desk.policy import Policy
from arkusz.desk.publisher import Publisher
from arkusz.desk.state import DeskState
from arkusz.desk.status_poll import StatusPoll
from arkusz.desk.storage import Storage
from arkusz.desk.subscriptions import Subscriptions
from arkusz.desk.trading_day import TradingDay
from arkusz.errors import InputError, VenueError
from arkusz.language import _, spoken
from arkusz.market.alerts import Alerts
from arkusz.market.news import News
from arkusz.market.watchlist import Watchlist
from arkusz.model.events import Event
from arkusz.model.notices import Notices, Topic
from arkusz.model.records import Order
from arkusz.model.wording import headline
from arkusz.orders.inputs import Dismissed
from arkusz.orders.orphans import candidates, is_orphan
from arkusz.orders.reconciliation import Reconciler
from arkusz.portfolio.live_ledger import LiveLedger
from arkusz.portfolio.valuation import Valuation, ValuedPosition
from arkusz.store.preferences import Preferences
from arkusz.venues.protocol import Channel, Tap, Venue
from arkusz.venues.tasks import first_to_end

_ROUND_SECONDS = 0.25
_NEWS_A_ROUND = 500
_LEDGER_WAIT_SECONDS = 3.0


class Desk:
    """`state` is only to be read. The watchlist, alerts, notices and what news is read are the user's to change."""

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
        self.taps: list[Tap] = []
        self.state = state = DeskState(venue.offer, venue.now, policy)
        self.notices = notices = Notices(venue.now)
        self.watchlist = watchlist = Watchlist(preferences, venue.offer.max_instruments, watch)
        self.alerts = alerts = Alerts(notices)
        self.news = news = News()
        self.storage = storage = Storage(folder, state, news, alerts, notices)
        self.publisher = publisher = Publisher(state, storage, notices)
        self.guests: list[Guest] = []
        self.subscriptions = Subscriptions(state, venue, watchlist, alerts, storage, publisher, self.guests)
        self._reconciler = reconciler = Reconciler(
            state.blotter, state.discrepancies, notices, by_terms=not venue.offer.echoes_client_order_id
        )
        self.ledger = LiveLedger(state.blotter, state.positions, policy.multipliers, storage.saved_folder)
        self.valuation = Valuation(
            state.accounts, state.positions, state.blotter, state.quotes, policy.multipliers, self.ledger
        )
        self._day = TradingDay(state, reconciler)
        self._router = EventRouter(state, reconciler, self._day, storage, self.subscriptions, news, alerts, notices)
        self._gateway = Gateway(state, venue, reconciler, storage, publisher, notices)
        self._status_poll = StatusPoll(state, venue, reconciler, publisher)
        self._plan_runner = PlanRunner(state, self._gateway, storage, publisher, notices, self._send_on)
        self._instrument_list = InstrumentList(state, venue, watchlist, publisher, notices)
        self._sending: set[asyncio.Task[Result]] = set()
        self._uncovered: set[Order] = set()
        self._faults: list[BaseException] = []
        reconciler.recover()

    async def run(self) -> None:
        """Until cancelled."""
        self.subscriptions.update()
        duties = (self._instrument_list.run(), self._status_poll.run(), self.storage.keep_saving(), self._keep_house())
        try:
            await first_to_end(self.venue.run(self.apply, self._tap), self._plan_runner.run(), *duties)
        finally:
            for task in self._sending:
                task.cancel()  # the journal has it as pending, and the next start as unknown

    async def follow_ledger(self) -> None:
        """Until cancelled. It begins once the link is up or has failed, since a long history takes a while to read."""
        link = self.state.link
        await self.publisher.until(lambda: self.ready and link.subscribed, _LEDGER_WAIT_SECONDS)
        while True:
            await asyncio.sleep(_ROUND_SECONDS)
            if await self.ledger.refresh():
                self.publisher.publish()

    def close(self) -> None:
        self.storage.close()

    def apply(self, events: Sequence[Event]) -> None:
        self._router.apply(events)
        self.publisher.publish()

    @property
    def ready(self) -> bool:
        return not self.state.link.obstacle and self.state.link.listing_tried

    @property
    def in_flight(self) -> int:
        return len(self._sending)

    def review(self, intent: Intent) -> Review:
        intent.reviewed_session = intent.reviewed_session or self.state.session_of(intent.terms)
        return risk.review(self.state, intent)

    def submit(self, intent: Intent) -> asyncio.Task[Result]:
        """Send in the background."""
        with spoken(None):  # what it leaves in the journal and on the screen is for this program's user
            return self._track(self._send(intent))

    async def end_all_plans(self) -> bool:
        """True once they have left nothing at the broker."""
        with spoken(None):
            return await self._plan_runner.end([plan.number for plan in self.state.plans])

    async def send(self, intent: Intent) -> Result:
        """A caller that gives up does not stop the request, which may be on the wire."""
        return await asyncio.shield(self.submit(intent))

    async def ask_status(self, order: Order) -> None:
        if self.state.policy.read_only:
            raise InputError(_("This run is read-only: no order can be sent"))
        if not order.has_number:
            raise InputError(_("The broker has given this order no number, so it cannot be asked about"))
        if reason := await self._status_poll.ask(order):
            raise VenueError(_("No status for order {number} ({reason})").format(number=order.number, reason=reason))

    def reconcile(self) -> None:
        """Have the broker repeat the day's orders."""
        self.state.link.replay_wanted = True
        self._status_poll.replay_if_wanted()

    def possible_matches(self, order: Order) -> list[Order]:
        return candidates(order, self.state.blotter) if is_orphan(order) else []

    def match(self, unknown: Order, found: Order) -> None:
        """The user's word that an unknown order is that one."""
        if found not in self.possible_matches(unknown):
            raise InputError(_("That order cannot be this one"))
        self._reconciler.merge(unknown, found)
        self.publisher.publish()

    def dismiss(self, order: Order) -> None:
        self.state.blotter.apply(order, Dismissed())
        self.publisher.publish()

    def admit(self, guest: Guest) -> None:
        self.guests.append(guest)
        if not guest.brief:
            self.notices.post(Topic.INFO, _("{name} has joined").format(name=guest.name))
        self.publisher.publish()

    def release(self, guest: Guest) -> None:
        self.guests.remove(guest)
        if not guest.brief:
            self.notices.post(Topic.INFO, _("{name} has left. Its orders stay as they are").format(name=guest.name))
        self.subscriptions.update()

    def halt_guests(self, *, halted: bool) -> None:
        self.state.guests_halted = halted
        self.publisher.publish()

    def enter_cost(self, position: ValuedPosition, price: Decimal | None) -> None:
        self.valuation.enter_cost(position, price)

    async def _send(self, intent: Intent) -> Result:
        if intent.exits and intent.is_only_a_plan:
            return await self._plan_runner.carry_out(intent, intent.exits)
        ends_plans = intent.ends_plans and not (intent.used or self.review(intent).denials)
        if ends_plans and not await self._plan_runner.end(intent.ends_plans):
            intent.used = True
            return self._gateway.deny(intent, _("The broker has not confirmed that the plan's stop is cancelled"))
        result = await self._gateway.send(intent)
        self._status_poll.replay_if_wanted()
        plan = self.state.plans.of(intent.order) if intent.order else None
        if plan and plan.ending and not self.state.policy.watches_plans:  # this run would not stay to tidy up
            await self._plan_runner.end([plan.number])
        return result

    def _send_on(self, begun: Result) -> None:
        """Nobody waits for a plan's request, so a fault in it must stop the desk."""

        def note_fault(task: asyncio.Task[Result]) -> None:
            if not task.cancelled() and (fault := task.exception()):
                self._faults.append(fault)

        self._track(self._gateway.finish(begun)).add_done_callback(note_fault)

    def _track(self, sending: Coroutine[Any, Any, Result]) -> asyncio.Task[Result]:
        self._sending.add(task := asyncio.create_task(sending))
        task.add_done_callback(self._sending.discard)
        return task

    def _tap(self, channel: Channel, frames: Sequence[bytes]) -> None:
        if channel == "push":
            self.state.link.heard = time.monotonic()
        self.state.frames.tap(channel, frames)
        for tap in self.taps:
            tap(channel, frames)

    def _warn_of_uncovered_closes(self) -> None:
        uncovered = risk.uncovered_closes(self.state) if self.state.link.orders_complete else self._uncovered
        for order in uncovered - self._uncovered:
            message = _("{order}: this closing order would now reverse the position. Cancel it or make it smaller")
            self.notices.post(Topic.ALERT, message.format(order=headline(order.terms)), order.client_order_id)
        self._uncovered = uncovered

    async def _keep_house(self) -> None:
        state, holdings, troubles = self.state, None, None
        while True:
            await asyncio.sleep(_ROUND_SECONDS)
            if self._faults:
                raise self._faults[0]
            self._day.follow_clock()
            self._reconciler.expire_changes()
            state.positions.end_disputes()
            self._warn_of_uncovered_closes()
            self._status_poll.replay_if_wanted()
            self.storage.save_journal()
            self.storage.load_some_bars()
            self.news.prepare_search(_NEWS_A_ROUND)
            if holdings != (holdings := (state.blotter.revision, state.positions.revision, len(state.plans))):
                self.subscriptions.update()
            if (
                troubles != (troubles := (state.journal_error, state.link.stale, state.link.doubt_about_orders))
                or state.quotes.changed
                or self.publisher.holds_events
            ):
                self.publisher.publish()
