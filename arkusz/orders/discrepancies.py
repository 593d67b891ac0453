"""Orders whose reports do not add up, and when to ask the broker about each."""

import time
from collections import Counter

from arkusz.model.records import Order
from arkusz.orders.events import Contradiction, Discrepancy, OrderEvent, SeenWorking, Verified
from arkusz.orders.states import lacks_type

_FIRST_WAIT_SECONDS = 2.0  # most are settled by the next report
_LONGEST_WAIT_SECONDS = 600.0


class Discrepancies:
    """Each question doubles the wait for the next, since the broker may count them as operations."""

    def __init__(self) -> None:
        self._due: dict[Order, float] = {}
        self._contradicted: set[Order] = set()
        self.seen_working: set[Order] = set()
        self.times_asked: Counter[Order] = Counter()

    def __contains__(self, order: Order) -> bool:
        return order in self._due

    def on_event(self, event: OrderEvent) -> None:
        if isinstance(event, Discrepancy):
            self.add(event.order, contradiction=isinstance(event, Contradiction))
            if isinstance(event, SeenWorking):
                self.seen_working.add(event.order)
        elif isinstance(event, Verified):
            self._due.pop(event.order, None)
            self._contradicted.discard(event.order)
            self.seen_working.discard(event.order)

    def add(self, order: Order, *, contradiction: bool = False) -> None:
        wait = min(_FIRST_WAIT_SECONDS * 2 ** min(self.times_asked[order], 10), _LONGEST_WAIT_SECONDS)
        self._due.setdefault(order, time.monotonic() + wait)
        if contradiction:
            self._contradicted.add(order)

    def start_over(self, order: Order) -> None:
        """Something new has happened to the order, so its next question need not wait long."""
        del self.times_asked[order]
        if order in self._due:
            self._due[order] = time.monotonic() + _FIRST_WAIT_SECONDS

    def take_due(self) -> Order | None:
        order = min(self._due, key=self._due.__getitem__, default=None)
        if order is None or self._due[order] > time.monotonic():
            return None
        del self._due[order]
        self.times_asked[order] += 1
        return order

    def may_be_live(self, order: Order) -> bool:
        """It is open, or that it has ended rests on less than the broker's clear word."""
        only_by_its_fills = order.status.is_working and (order.unconfirmed > 0 or lacks_type(order.terms))
        return order.state.is_open or only_by_its_fills or order.change is not None or order in self.seen_working

    def is_contradicted(self, order: Order) -> bool:
        return order in self._contradicted
