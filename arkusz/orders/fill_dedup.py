"""Tells a repeated fill from a new one."""

from collections import Counter

from arkusz.model.events import Fill
from arkusz.model.records import Order


class FillDedup:
    """A broker repeats fills, and two real ones can be alike in everything. Only its total tells which is which."""

    def __init__(self) -> None:
        self._replayed: dict[str, Counter[tuple[object, ...]]] = {}
        self._set_aside: dict[str | None, list[Fill]] = {}

    def is_known(self, order: Order, fill: Fill) -> bool:
        signature = _signature(fill)
        return any(each.execution_id == fill.execution_id and _signature(each) == signature for each in order.fills)

    def is_replayed(self, order: Order, fill: Fill) -> bool:
        """A replay may repeat once each fill that was known before it."""
        if fill.order_id not in self._replayed:
            self._replayed[fill.order_id] = Counter(map(_signature, order.fills))
        expected = self._replayed[fill.order_id]
        expected[_signature(fill)] -= 1
        return expected[_signature(fill)] >= 0

    def set_aside(self, fill: Fill) -> None:
        self._set_aside.setdefault(fill.order_id, []).append(fill)

    def holds_any(self, order: Order) -> bool:
        return bool(self._set_aside.get(order.order_id))

    def discard(self, order: Order) -> None:
        self._set_aside.pop(order.order_id, None)

    def proven_real(self, order: Order) -> list[Fill]:
        """Those set aside that make up the rest of the broker's total, if there is only one way to make it up."""
        fills, missing = self._set_aside.get(order.order_id, []), order.reported_filled - order.quantity_in_fills
        all_alike = len({(fill.quantity, fill.price) for fill in fills}) == 1
        proven = fills[: max(missing, 0) // fills[0].quantity] if all_alike else fills.copy()
        if sum(fill.quantity for fill in proven) != missing:
            return []
        del fills[: len(proven)]
        return proven


def without_repeats(fills: list[Fill], total: int) -> list[Fill] | None:
    """A repeat passes for real if the total grows just before the next fill. None unless repeats are all the excess."""
    excess, kept, seen = sum(each.quantity for each in fills) - total, [], set()
    if excess <= 0:
        return None
    for fill in fills:
        if _signature(fill) in seen and fill.quantity <= excess:
            excess -= fill.quantity
        else:
            kept.append(fill)
        seen.add(_signature(fill))
    return None if excess else kept


def _signature(fill: Fill) -> tuple[object, ...]:
    """Without the seconds, which one report has and its replay may lack."""
    return fill.execution_id, fill.quantity, fill.price, fill.time and int(fill.time.timestamp()) // 60
