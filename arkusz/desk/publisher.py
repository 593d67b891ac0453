"""Ends each batch of changes: writes the journal, then tells the subscribers."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from arkusz.desk.state import DeskState
from arkusz.desk.storage import Storage
from arkusz.model.events import Link
from arkusz.model.notices import Notices
from arkusz.model.signal import Signal
from arkusz.model.wording import headline
from arkusz.orders.events import OrderEvent


class Publisher:
    def __init__(self, state: DeskState, storage: Storage, notices: Notices) -> None:
        self._state = state
        self._storage = storage
        self._notices = notices
        self._connected = False
        self._published = asyncio.Event()
        self._unpublished: list[OrderEvent] = []
        self.order_events: Signal[[list[OrderEvent]]] = Signal()
        self.changed: Signal[[set[str]]] = Signal()
        """After anything has changed, with the ISINs whose quotes have."""
        state.blotter.events.subscribe(self._unpublished.append)

    @property
    def holds_events(self) -> bool:
        return bool(self._unpublished)

    def publish(self) -> None:
        if self._unpublished:
            if not self._state.journal_error:  # after a failure the desk's rounds retry, and a report does not
                self._storage.save_journal()
            self._publish_order_events()
        self._follow_link(changed := self._state.quotes.take_changes())
        self.changed.emit(changed)
        self._published.set()

    async def until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """Wait for `condition`. False if `timeout` passes first."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while not condition():
                    self._published.clear()
                    await self._published.wait()
                return True
        return False

    def _follow_link(self, changed: set[str]) -> None:
        """A link that is back does not make the old prices current: each waits for its instrument's next update."""
        state, was_connected = self._state, self._connected
        self._connected = state.link.link in (Link.ONLINE, Link.QUOTES_ONLY)
        if was_connected and self._connected:
            state.outdated_quotes -= changed
        else:
            state.outdated_quotes = set(state.quotes.by_isin)

    def _publish_order_events(self) -> None:
        """Those of an order that may turn out to be ours wait, so that no order is ever told under two IDs."""
        blotter = self._state.blotter
        events: list[OrderEvent] = []
        waiting: list[OrderEvent] = []
        for event in self._unpublished:
            event.order = blotter.current(event.order)
            (waiting if blotter.may_be_ours(event.order) else events).append(event)
        self._unpublished[:] = waiting
        for event in events:
            if event.topic:
                self._notices.post(
                    event.topic, f"{headline(event.order.terms)}: {event.text}", event.order.client_order_id
                )
        self.order_events.emit(events)
