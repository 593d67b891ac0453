"""The day's orders by their IDs. Whatever happens to one passes through `apply` to the machine."""

import secrets
import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.clock import Clock
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted
from arkusz.model.orders import Status, Terms
from arkusz.model.records import Note, Order
from arkusz.model.signal import Signal
from arkusz.orders import machine
from arkusz.orders.events import Discrepancy, OrderEvent, Verified
from arkusz.orders.inputs import ClockSetBack, Input, Moment
from arkusz.orders.orphans import candidates, is_orphan
from arkusz.orders.states import is_todays, lacks_type
from arkusz.store.journal import Journal

_IDENTIFYING_SECONDS = 20.0  # longer than a venue waits for an answer


class Blotter:
    """`unsaved` and `dropped` are what the journal has yet to be told."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.events: Signal[[OrderEvent]] = Signal()
        self.replay_began: float | None = None
        self.revision = 0
        self._epoch = time.time() - time.monotonic()

    def load(self, journal: Journal) -> None:
        self.journal = journal
        self.orders: dict[str, Order] = {}
        self.unsaved: dict[str, Order] = {}
        self.dropped: set[str] = set()
        self._by_id: dict[str, Order] = {}
        self._by_venue_id: dict[str, Order] = {}
        self._open: dict[str, Order] = {}
        self.revision += 1
        for order in journal.current(self.clock().date()):
            self._index(order)
        stamps = [order.stamp for order in self] + [request.stamp for order in self for request in order.requests]
        if (ahead := max(stamps, default=0.0) - self.stamp()) > 0:
            for order in list(self):
                self.apply(order, ClockSetBack(ahead))

    def __iter__(self) -> Iterator[Order]:
        return iter(self.orders.values())

    def __contains__(self, client_order_id: object) -> bool:
        """What the journal has under that ID may be out of date."""
        return client_order_id in self.orders or client_order_id in self.dropped

    @property
    def open_count(self) -> int:
        return len(self._open)

    @property
    def has_unnumbered(self) -> bool:
        return not all(order.has_number for order in self._open.values())

    def open_orders(self) -> list[Order]:
        """Those that may still trade, oldest first."""
        return sorted(self._open.values(), key=lambda order: order.stamp)

    def today(self) -> list[Order]:
        """Today's orders, and earlier ones that are still open."""
        now = self.clock()
        return [order for order in self if is_todays(order, now) and not self.may_be_ours(order)]

    def may_be_ours(self, order: Order) -> bool:
        """It looks like an order from elsewhere, but an answer that is on its way may show that it is one of ours."""
        if not (order.is_external and self.stamp() - order.stamp < _IDENTIFYING_SECONDS):
            return False
        more_to_come = lacks_type(order.terms) or self.replay_began is not None
        orphans = (each for each in self._open.values() if is_orphan(each) and candidates(each, [order]))
        return any(more_to_come or each.status is Status.SENDING for each in orphans)

    def begin_day(self) -> None:
        """Let go of the orders of other days. The date may also have gone back."""
        today = self.clock().date()
        for order in list(self):
            in_use = order.state.is_open or order.change or order.client_order_id in self.unsaved
            if order.updated.date() < today and not in_use:
                self._forget(order)
        for order in self.journal.current(today):
            if order.client_order_id not in self:
                self._index(order)

    def find(self, order_id: str | None, venue_order_id: str | None = None) -> Order | None:
        if order_id and order_id in self._by_id:
            return self._by_id[order_id]
        order = self._by_venue_id.get(venue_order_id or "")
        return order if order and not (order_id and order.order_id) else None

    def recall(self, order_id: str, instrument: Instrument) -> Order | None:
        """An order of an earlier day that the broker has brought up again."""
        for order in self.journal.by_id(order_id):
            if order.terms.instrument.isin == instrument.isin and order.client_order_id not in self.dropped:
                self._index(order)
                return order
        return None

    def by_ending(self, ending: str) -> Order:
        """The order whose number is `ending`, or alone ends in it."""
        found = [order for order in self if ending and order.number.lower().endswith(ending.lower())]
        found = [order for order in found if len(order.number) == len(ending)] or found
        if not found:
            raise InputError(_("No order's number ends in {ending}").format(ending=quoted(ending)))
        if len(found) > 1:
            numbers = ", ".join(order.number for order in found[:3]) + ("…" if len(found) > 3 else "")
            raise InputError(
                _("Several orders end in {ending}: {numbers}").format(ending=quoted(ending), numbers=numbers)
            )
        return found[0]

    def current(self, order: Order) -> Order:
        """Its record, which is another one if it has since been merged into an order of ours."""
        return self.orders.get(order.client_order_id) or self.find(order.order_id, order.venue_order_id) or order

    def stamp(self) -> float:
        """This machine's time in seconds, but steady: setting the clock does not move it."""
        return self._epoch + time.monotonic()

    def now(self) -> Moment:
        return Moment(self.clock(), self.stamp(), self.replay_began)

    def draft(self, terms: Terms, tags: dict[str, str]) -> Order:
        """An order of ours. It joins the blotter with its first event."""
        return self._create(terms, status=Status.SENDING, created=self.clock(), tags=dict(tags))

    def external(self, terms: Terms, created: datetime | None = None) -> Order:
        history = [Note(self.clock(), _("Placed elsewhere"))]
        return self._create(terms, status=Status.WORKING, created=created or self.clock(), history=history)

    def apply(self, order: Order, happened: Input) -> None:
        self.announce(*machine.apply(order, happened, self.now()))

    def announce(self, *events: OrderEvent, saved: bool = False) -> None:
        for event in events:
            if event.text or not isinstance(event, Discrepancy | Verified):
                self._index(event.order)
                if not saved:
                    self.unsaved[event.order.client_order_id] = event.order
            self.events.emit(event)

    def drop(self, order: Order) -> None:
        self._forget(order)
        self.dropped.add(order.client_order_id)

    def _forget(self, order: Order) -> None:
        for index in (self.orders, self._open, self.unsaved):
            index.pop(order.client_order_id, None)
        for index, name in ((self._by_id, order.order_id), (self._by_venue_id, order.venue_order_id)):
            if name and index.get(name) is order:
                del index[name]
        self.revision += 1

    def _create(self, terms: Terms, **fields: Any) -> Order:  # noqa: ANN401
        now, name = self.now(), secrets.token_hex(8).upper()
        return Order(client_order_id=name, terms=terms, updated=now.time, stamp=now.stamp, **fields)

    def _index(self, order: Order) -> None:
        self.orders[order.client_order_id] = order
        self.revision += 1
        if order.order_id:
            self._by_id[order.order_id] = order
        if order.venue_order_id:
            self._by_venue_id[order.venue_order_id] = order
        if order.state.is_open:
            self._open[order.client_order_id] = order
        else:
            self._open.pop(order.client_order_id, None)
