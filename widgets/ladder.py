"""Which prices a ladder shows."""

from collections.abc import Collection
from decimal import Decimal

from arkusz.gpw.ticks import TickGrid


class Ladder:
    """Consecutive ticks, highest first, that stay where they are for as long as what matters is in view."""

    def __init__(self) -> None:
        self._run: list[Decimal] = []
        self._grid: TickGrid | None = None

    def recentre(self) -> None:
        self._run = []

    def prices(
        self, grid: TickGrid, essential: Collection[Decimal], wanted: Collection[Decimal], centre: Decimal, rows: int
    ) -> list[Decimal]:
        """Every `essential` price, then `wanted` ones. Where they lie far apart, the empty ticks between them go."""
        low, high = min(essential), max(essential)
        if len(self._run) != rows or grid is not self._grid or not self._spans(low, high):
            self._grid, self._run = grid, _run_around(grid, (low + high) / 2, rows)
            if not self._spans(low, high):
                self._run = _run_around(grid, centre, rows)
        if {*essential, *wanted}.issubset(self._run):
            return self._run
        middle = self._run[len(self._run) // 2]
        chosen = set(essential)
        for prices in (wanted, self._run):
            for price in sorted(prices, key=lambda each: abs(each - middle)):
                if len(chosen) < rows:
                    chosen.add(price)
        return sorted(chosen, reverse=True)

    def _spans(self, low: Decimal, high: Decimal) -> bool:
        return self._run[-1] <= low and high <= self._run[0]


def _run_around(grid: TickGrid, price: Decimal, rows: int) -> list[Decimal]:
    run = [grid.step(grid.floor(price), -((rows - 1) // 2))]
    while len(run) < rows:
        run.append(grid.step(run[-1], 1))
    return run[::-1]
