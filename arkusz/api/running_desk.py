"""A desk that runs in the background. Every wait on it ends when it does, and a fault in it is raised to the caller."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Literal, TypeVar

from arkusz.desk.desk import Desk
from arkusz.desk.state import DeskState
from arkusz.errors import ArkuszError, VenueError
from arkusz.language import N_, _
from arkusz.model.events import Link
from arkusz.venues.protocol import Offer

T = TypeVar("T")

OFFLINE_SECONDS = 1.5
"""Time for the venue to try again before a first connection is given up."""


class ClosedError(ArkuszError):
    """The session was used after its block."""


class RunningDesk:
    def __init__(self, desk: Desk, timeout: float) -> None:
        self._desk = desk
        self._timeout = timeout
        self._stirred = asyncio.Event()
        self._task = asyncio.create_task(desk.run())
        self._task.add_done_callback(self._stir)
        desk.listeners.append(self._stir)
        desk.state.on_notice.append(self._stir)

    @property
    def desk(self) -> Desk:
        self.check()
        return self._desk

    @property
    def state(self) -> DeskState:
        return self.desk.state

    def check(self) -> None:
        """Raises once the desk has stopped, since what it holds is then no longer current."""
        if self._task.done():
            self._raise_fault()
            raise ClosedError(_("The session is closed"))

    async def stop(self) -> None:
        """Log out."""
        self._task.cancel()
        await asyncio.wait([self._task])
        self._raise_fault()

    async def next_change(self) -> None:
        self._stirred.clear()
        await self._stirred.wait()

    async def until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """False if `timeout` passes first."""
        desk = self.desk
        return bool(condition()) or await self.guard(desk.until(condition, timeout))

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
            return filter_set and (desk.ready or (link.link is Link.QUOTES_ONLY and desk.listing_tried))

        await self._reach(usable)

    async def reconciled(self) -> DeskState:
        """The state, once the broker has repeated the day."""
        link = self.state.link
        await self._reach(lambda: not link.obstacle, hopeless=(Link.OFFLINE, Link.QUOTES_ONLY))
        return self.state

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
            venue, reason = self.state.offer.title, link.obstacle or _("The instrument list has not come")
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
