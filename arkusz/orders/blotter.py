"""The day's orders: who is who, what has changed, and what must be written to the journal."""

import secrets
import time
from collections.abc import Iterator
from datetime import datetime
from typing import Protocol

from arkusz.errors import InputError, StoreError
from arkusz.language import _
from arkusz.model.clock import Clock
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Topic
from arkusz.model.numbers import quoted
from arkusz.model.orders import Status, Terms
from arkusz.model.records import Note, Order
from arkusz.model.wording import headline
from arkusz.orders.states import lacks_type
from arkusz.store.journal import Journal


class Tell(Protocol):
    def __call__(self, topic: Topic, text: str, client_order_id: str | None = None) -> None: ...


# What the broker has said of an order, as against what was asked of it here.
_BROKERS_FIELDS = (
    *("order_id", "venue_order_id", "terms", "status"),
    *("reported_filled", "reported_at", "surplus", "superseded", "former_venue_order_ids", "fills"),
)


class Blotter:
    def __init__(self, journal: Journal, clock: Clock, tell: Tell) -> None:
        self.clock = clock
        self.tell = tell
        self.revision = 0
        self.load(journal)

    def load(self, journal: Journal) -> None:
        self.journal = journal
        self.orders = {order.client_order_id: order for order in journal.current(self.clock().date())}
        self._by_id: dict[str, Order] = {}
        self._by_handle: dict[str, Order] = {}
        self._open: dict[str, Order] = {}
        self._unsaved: dict[str, Order] = {}
        self._dropped: set[str] = set()
        self.journal_error = ""
        self.revision += 1
        for order in self.orders.values():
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
        order = self._by_handle.get(venue_order_id or "")
        return order if order and not (order_id and order.order_id) else None

    def recall(self, order_id: str, instrument: Instrument) -> Order | None:
        """An order of an earlier day that the broker has brought up again."""
        for order in self.journal.by_id(order_id):
            if order.terms.instrument.isin == instrument.isin and order.client_order_id not in self._dropped:
                self.orders[order.client_order_id] = order
                self._index(order)
                self.revision += 1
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

    def create(self, terms: Terms, status: Status, created: datetime | None = None) -> Order:
        now = self.clock()
        key = secrets.token_hex(8).upper()
        order = Order(
            client_order_id=key, terms=terms, status=status, created=created or now, updated=now, stamp=time.time()
        )
        self.orders[key] = order
        self.touch(order)
        return order

    def drop(self, order: Order) -> None:
        for index in (self.orders, self._open, self._unsaved):
            index.pop(order.client_order_id, None)
        self._dropped.add(order.client_order_id)
        self.revision += 1

    def merge(self, ours: Order, found: Order) -> None:
        """`found` was taken for an order from elsewhere, and is `ours`."""
        if lacks_type(found.terms):  # only its fills have been seen
            found.terms = ours.terms
        for name in _BROKERS_FIELDS:
            setattr(ours, name, getattr(found, name))
        ours.requests += found.requests
        ours.history += found.history[1:]  # all but the note of its adoption
        self.drop(found)
        self.touch(ours)

    def split(self, ours: Order) -> None:
        """Undo a merge: the broker's order had the same terms, and came from elsewhere after all."""
        other = self.create(ours.requests[0].asked, Status.SENDING)
        for name in _BROKERS_FIELDS:
            blank = getattr(other, name)
            setattr(other, name, getattr(ours, name))
            setattr(ours, name, blank)
        other.requests, ours.requests = ours.requests[1:], ours.requests[:1]
        self.note(other, _("Placed elsewhere"))
        self.note(ours, _("Order {number} is another one with the same terms").format(number=other.number))

    def note(self, order: Order, text: str, topic: Topic | None = None) -> None:
        """Add to the order's history and, given a topic, tell the user."""
        order.history.append(Note(self.clock(), text))
        self.touch(order)
        if topic:
            self.tell(topic, f"{headline(order.terms)}: {text}", order.client_order_id)

    def touch(self, order: Order, *, unchanged: bool = False) -> None:
        """Have the order saved and redrawn. `unchanged` means that nothing happened to it at the broker."""
        if order.client_order_id in self.orders:
            order.updated = order.updated if unchanged else max(order.updated, self.clock())
            self._unsaved[order.client_order_id] = order
            self._index(order)
            self.revision += 1

    def save(self, *, durable: bool = False) -> bool:
        """Write what has changed. What could not be written is kept for the next try, and `journal_error` says why."""
        if self._unsaved or self._dropped:
            try:
                self.journal.save(self._unsaved.values(), self._dropped, durable=durable)
            except StoreError as error:
                self.journal_error = str(error)
                return False
            self._unsaved, self._dropped, self.journal_error = {}, set(), ""
        return True

    def _index(self, order: Order) -> None:
        if order.order_id:
            self._by_id[order.order_id] = order
        if order.venue_order_id:
            self._by_handle[order.venue_order_id] = order
        if order.state.is_open:
            self._open[order.client_order_id] = order
        else:
            self._open.pop(order.client_order_id, None)
