"""Indicators over candles, oldest first. Each gives one value a candle, or None where it has too few to go on."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby, pairwise

from arkusz.model.market import Bar

Series = list[Decimal | None]


def moving_average(candles: Sequence[Bar], length: int) -> Series:
    """The simple one, of the closes."""
    series: Series = []
    total = Decimal(0)
    for index, candle in enumerate(candles):
        total += candle.close - (candles[index - length].close if index >= length else 0)
        series.append(total / length if index >= length - 1 else None)
    return series


def vwap(candles: Sequence[Bar]) -> Series:
    """The mean of high, low and close, weighted by volume, from each day's first candle."""
    series: Series = []
    for _day, of_day in groupby(candles, lambda candle: candle.start.date()):
        value = volume = Decimal(0)
        for candle in of_day:
            value += (candle.high + candle.low + candle.close) / 3 * candle.volume
            volume += candle.volume
            series.append(value / volume if volume else None)
    return series


def rsi(candles: Sequence[Bar], length: int) -> Series:
    """Wilder's: the first averages are simple, and later ones smoothed. A price that has never moved has none."""
    series: Series = [None] * min(len(candles), length)
    gain = loss = Decimal(0)
    for count, (earlier, later) in enumerate(pairwise(candles), 1):
        change, kept = later.close - earlier.close, length if count <= length else length - 1
        gain = (gain * kept + max(change, Decimal(0))) / length
        loss = (loss * kept + max(-change, Decimal(0))) / length
        if count >= length:
            series.append(100 * gain / (gain + loss) if gain + loss else None)
    return series
