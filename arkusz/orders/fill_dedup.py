"""Tells a replayed fill from a new one."""

from collections import Counter

from arkusz.model.events import Fill
from arkusz.model.records import Order


class FillDedup:
    """Two real fills can be alike in everything. So each login may repeat a known fill once, and no more."""

    def __init__(self) -> None:
        self._expected: dict[str | None, Counter[tuple[object, ...]]] = {}
        self._set_aside: dict[str | None, list[Fill]] = {}

    def is_repeat(self, order: Order, fill: Fill) -> bool:
        expected = self._expected.setdefault(order.order_id, Counter(map(_signature, order.fills)))
        if not expected[_signature(fill)]:
            return False
        expected[_signature(fill)] -= 1
        return True

    def set_aside(self, fill: Fill) -> None:
        """It looks like a repeat, but came when no replay was under way."""
        self._set_aside.setdefault(fill.order_id, []).append(fill)

    def proven_real(self, order: Order) -> list[Fill]:
        """Those that were set aside, once the broker's total is larger by exactly their quantity."""
        fills = self._set_aside.get(order.order_id, [])
        if fills and sum(fill.quantity for fill in fills) == order.reported_filled - order.quantity_in_fills:
            return self._set_aside.pop(order.order_id)
        return []


def _signature(fill: Fill) -> tuple[object, ...]:
    """Without the seconds, which one report has and its replay may lack."""
    return fill.execution_id, fill.quantity, fill.price, fill.time and int(fill.time.timestamp()) // 60
