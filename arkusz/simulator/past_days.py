"""A year of made-up days, so that a paper instrument's daily chart has a past."""

import math
from datetime import timedelta
from decimal import Decimal
from random import Random

from arkusz.gpw.ticks import TickGrid
from arkusz.model.market import Bar

_DAYS = 365
_DAILY_MOVE = 0.014


def past_days(isin: str, first: Bar, daily_volume: Decimal, grid: TickGrid) -> list[Bar]:
    """The weekdays before `first`, oldest first, leading up to its open. A day's moves are the same in each run."""

    def on_tick(price: float) -> Decimal:
        return grid.ceiling(Decimal(f"{max(price, 0.0001):.4f}"))

    days, close = [], float(first.open)
    for back in range(1, _DAYS + 1):
        start = first.start - timedelta(days=back)
        if start.weekday() < 5:
            random = Random(f"{isin} {start.date()}")
            opening = close * math.exp(random.gauss(0, _DAILY_MOVE))
            high = max(opening, close) * (1 + abs(random.gauss(0, _DAILY_MOVE / 2)))
            low = min(opening, close) * (1 - abs(random.gauss(0, _DAILY_MOVE / 2)))
            volume = round(daily_volume * Decimal(random.lognormvariate(0, 0.35)), 0)
            days.append(Bar(start, on_tick(opening), on_tick(high), on_tick(low), on_tick(close), volume))
            close = opening * math.exp(random.gauss(0, _DAILY_MOVE / 4))
    return days[::-1]
