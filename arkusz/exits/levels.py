"""A plan's prices, and what they would lose or gain."""

from bisect import bisect_right
from collections.abc import Callable
from decimal import Decimal

from arkusz.gpw.ticks import TickGrid
from arkusz.model.numbers import MAX_QUANTITY
from arkusz.model.orders import Side
from arkusz.model.plans import Distance, ExitSettings


def away(grid: TickGrid, price: Decimal, distance: Distance, direction: int) -> Decimal:
    """The valid price at least that far above `price`, or below it for a `direction` of -1."""
    rounded = grid.ceiling if direction > 0 else grid.floor
    if distance.unit == "ticks":
        return grid.step(rounded(price), direction * int(distance.amount))
    return rounded(price + direction * distance.amount * (price / 100 if distance.unit == "percent" else 1))


def stop_limit(grid: TickGrid, side: Side, stop: Decimal, settings: ExitSettings) -> Decimal:
    """The worst price that the stop of a position on that side accepts."""
    return away(grid, stop, Distance(settings.slippage_percent, "percent"), -side.sign)


def quantity_for_risk(risk: Decimal, loss_on: Callable[[int], Decimal]) -> int:
    """The most units whose loss is within `risk`, which may be none."""
    return bisect_right(range(1, MAX_QUANTITY + 1), risk, key=loss_on)
