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
from arkusz.orders.inputs import Input, Moment
from arkusz.store.journal import Journal


class Blotter:
    """`unsaved` and `dropped` are what the journal has yet to be told."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.events: Signal[[OrderEvent]] = Signal()
        self.replay_began: float | None = None
        self.revision = 0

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

    def __iter__(self) -> Iterator[Order]:
        return iter(self.orders.values())

    @property
    def open_count(self) -> int:
        return len(self._open)

    @property
    def has_unnumbered(self) -> bool:
        return not all(order.has_number for order in self._open.values())

    def open_orders(self) -> list[Order]:
        """Those that may still trade, oldest first."""
        return sorted(self._open.values(), key=lambda order: order.stamp)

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

    def now(self) -> Moment:
        return Moment(self.clock(), time.time(), self.replay_began)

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
        for index in (self.orders, self._open, self.unsaved):
            index.pop(order.client_order_id, None)
        self.dropped.add(order.client_order_id)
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
