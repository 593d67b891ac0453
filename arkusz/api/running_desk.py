"""A desk that runs in the background. Every wait on it ends when it does, and a fault in it is raised to the caller."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import ExitStack
from typing import Any, Literal, TypeVar

from arkusz.desk.desk import Desk
from arkusz.desk.guests import Guest
from arkusz.desk.intents import Intent, Result, Review
from arkusz.desk.state import DeskState
from arkusz.errors import ArkuszError, VenueError
from arkusz.language import N_, _
from arkusz.model.events import Link
from arkusz.model.instruments import Instrument
from arkusz.model.records import Order, Outcome
from arkusz.model.signal import Signal
from arkusz.venues.protocol import Offer

T = TypeVar("T")

log = logging.getLogger(__name__)

_NO_ORDERS = (Link.OFFLINE, Link.QUOTES_ONLY)
REPORT_SECONDS = 2.0  # for the exchange's report to follow the broker's acknowledgement
RECONCILING_SECONDS = 5.0
OFFLINE_SECONDS = 1.5
"""Time for the venue to try again before a first connection is given up."""


class ClosedError(ArkuszError):
    """The session was used after its block."""


class RunningDesk:
    """For a `guest`, the desk is run by its holder, and stopping only lets go of it."""

    def __init__(self, desk: Desk, timeout: float, guest: Guest | None = None) -> None:
        self._desk = desk
        self._timeout = timeout
        self.guest = guest
        self._stirred = asyncio.Event()
        self._subscribed = ExitStack()
        self._task = asyncio.create_task(asyncio.Event().wait() if guest else desk.run())
        self._task.add_done_callback(self._stir)
        self.subscribe(desk.publisher.changed, self._stir)
        self.subscribe(desk.notices.posted, self._stir)

    @property
    def desk(self) -> Desk:
        self.check()
        return self._desk

    @property
    def state(self) -> DeskState:
        self.check()
        return self.guest.state if self.guest else self._desk.state

    @property
    def watched(self) -> Sequence[Instrument]:
        return self.guest.watched if self.guest else self._desk.watchlist.instruments

    def watch(self, instruments: Sequence[Instrument]) -> None:
        if self.guest:
            self.desk.subscriptions.watch_for(self.guest, instruments)
        else:
            self.desk.watchlist.replace(instruments)

    def subscribe(self, signal: Signal[[Any]], subscriber: Callable[[Any], object]) -> None:
        """Until it stops."""
        signal.subscribe(subscriber)
        self._subscribed.callback(signal.unsubscribe, subscriber)

    def review(self, intent: Intent) -> Review:
        intent.guest = self.guest
        return self.desk.review(intent)

    def when_stopped(self, callback: Callable[[], object]) -> None:
        self._task.add_done_callback(lambda task: callback())

    def check(self) -> None:
        """Raises once the desk has stopped, since what it holds is then no longer current."""
        if self._task.done():
            self._raise_fault()
            raise ClosedError(_("The session is closed"))

    async def stop(self) -> None:
        """Log out."""
        self._subscribed.close()
        self._task.cancel()
        await asyncio.wait([self._task])
        self._raise_fault()

    async def next_change(self) -> None:
        self._stirred.clear()
        await self._stirred.wait()

    async def until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """False if `timeout` passes first."""
        desk = self.desk
        return bool(condition()) or await self.guard(desk.publisher.until(condition, timeout))

    async def guard(self, awaitable: Awaitable[T]) -> T:
        work = asyncio.ensure_future(awaitable)
        try:
            await asyncio.wait([work, self._task], return_when=asyncio.FIRST_COMPLETED)
            if not work.done() or work.cancelled():
                self.check()
            return work.result()
        finally:
            work.cancel()

    async def connected(self) -> None:
        """Until orders can go, or until it is clear that there will be only quotes."""
        desk, link = self.desk, self.state.link

        def usable() -> bool:
            filter_set = bool(link.subscribed or link.quotes_refusal)  # the list has it set anew, with the holdings
            return filter_set and (desk.ready or (link.link is Link.QUOTES_ONLY and link.listing_tried))

        await self._reach(usable)

    async def reconciled(self) -> DeskState:
        """The state, once the broker has repeated the day."""
        link = self.state.link
        await self._reach(lambda: not link.obstacle, hopeless=_NO_ORDERS)
        return self.state

    async def listed(self) -> DeskState:
        """The state, once the broker has listed the day's orders to the end."""
        link = self.state.link
        await self._reach(lambda: link.orders_complete, hopeless=_NO_ORDERS)
        return self.state

    async def cancel_all_rounds(self) -> AsyncIterator[list[Order]]:
        """The orders to cancel: those that are known, at once, then any that the broker lists later.

        It ends only when no other order can be open, and raises VenueError if that cannot be known.
        """
        state, began, called = self.state, self.state.blotter.stamp(), time.monotonic()
        done: set[Order] = set()

        def others() -> list[Order]:
            """One that has no number may yet get it from the broker's list."""
            earlier = (each for each in state.live_orders() if each.is_external or each.stamp < began)
            return [each for each in earlier if each not in done and (each.has_number or state.link.orders_complete)]

        while True:
            await self._reach(
                lambda: bool(others()) or (state.link.orders_complete and state.link.heard_since(called)),
                hopeless=_NO_ORDERS,
            )
            if not (orders := sorted(others(), key=lambda order: not order.has_number)):
                break
            done.update(orders)
            yield orders
            done.update(map(state.blotter.current, orders))
        if doubt := state.link.doubt_about_orders:
            raise VenueError(doubt)
        for order in done.intersection(state.live_orders()):
            if order.changes and order.changes[-1].outcome is Outcome.CONFIRMED:
                raise VenueError(f"{order.number}: " + _("The broker's reports on it disagree"))

    async def send(self, intent: Intent) -> Result:
        """Send, and stay for the exchange's word, which may overturn the broker's."""
        desk = self._desk
        try:
            self.check()
            result = await self.guard(desk.send(intent))
            if not (result.order and (request := result.request)):
                return result
            await self.until(lambda: not request.outcome.is_unsettled, RECONCILING_SECONDS)
            if not await self.until(lambda: not request.provisional, REPORT_SECONDS):
                await self._ask_status(desk.state.blotter.current(result.order))
        except ArkuszError as error:  # the desk has stopped. An error would read as "not sent", and invite a second try
            return Result(Outcome.UNKNOWN, str(error), intent.order)
        return self.as_it_stands(result)

    def as_it_stands(self, result: Result) -> Result:
        request, order = result.request, result.order and self._desk.state.blotter.current(result.order)
        if request is None:
            return result
        caveat = _("by the broker; no report has come from the exchange") if request.provisional else ""
        return Result(request.outcome, request.reason or caveat, order, request)

    async def _ask_status(self, order: Order) -> None:
        try:
            async with asyncio.timeout(REPORT_SECONDS):
                await self.guard(self.desk.ask_status(order))
        except (VenueError, TimeoutError) as error:
            log.info("Order %s has only its acknowledgement: %r", order.number, error)

    async def _reach(self, condition: Callable[[], bool], hopeless: tuple[Link, ...] = (Link.OFFLINE,)) -> None:
        link = self.state.link
        try:
            async with asyncio.timeout(self._timeout):
                while not condition():
                    await self.until(lambda: condition() or link.link in hopeless)
                    if not await self.until(lambda: link.link not in hopeless, OFFLINE_SECONDS):
                        raise VenueError(link.obstacle)
        except TimeoutError:
            message = _("{venue} was not ready within {seconds:g} s. {reason}")
            venue, reason = self.state.offer.title, link.doubt_about_orders or _("The instrument list has not come")
            raise VenueError(message.format(venue=venue, seconds=self._timeout, reason=reason)) from None

    def _stir(self, cause: object) -> None:
        self._stirred.set()

    def _raise_fault(self) -> None:
        if self._task.done() and not self._task.cancelled():
            self._task.result()


_LACKS = {
    "statement": N_("{venue} sends no statement"),
    "news": N_("{venue} sends no news"),
    "delay": N_("{venue} does not report its delay"),
}


def require(offer: Offer, feature: Literal["statement", "news", "delay"]) -> None:
    """Say that the venue lacks it, where an empty answer would read as "nothing today"."""
    if not getattr(offer, feature):
        raise VenueError(_(_LACKS[feature]).format(venue=offer.title))
