"""Candles built from trades."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby, islice

from arkusz.model.clock import Clock
from arkusz.model.market import Bar

MOST_BARS = 1100  # two sessions; the chart reads longer spans from the store
DAY_MINUTES = 24 * 60
WEEK_MINUTES = 7 * DAY_MINUTES
_MINUTE = timedelta(minutes=1)
_CLOCK_TOLERANCE = timedelta(minutes=10)


class MinuteBars:
    """One instrument's one-minute bars, oldest first."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.bars: list[Bar] = []
        self.loaded = False
        """The earlier bars are here, from the store or the venue."""
        self.from_venue = False
        self._unsaved: dict[datetime, Bar] = {}
        self._end: datetime | None = None

    def add(self, time: datetime, price: Decimal, size: int, *, maybe_counted: bool = False) -> None:
        if self._end is None or time >= self._end:
            start = time.replace(second=0, microsecond=0)
            self._end = start + _MINUTE
            bar = Bar(start, price, price, price, price, Decimal(size))
            self.bars.append(bar)
            del self.bars[:-MOST_BARS]
        elif maybe_counted:
            return
        elif time < self.bars[-1].start:
            self._add_earlier(time, price, size)
            return
        else:
            self.bars[-1] = bar = _with_trade(self.bars[-1], price, size)
        self._unsaved[bar.start] = bar

    def replace(self, bars: Sequence[Bar]) -> None:
        self.bars = list(bars[-MOST_BARS:])
        self._end = bars[-1].start + _MINUTE if bars else None

    def latest_day(self) -> list[Bar]:
        day = self.bars[-1].start.date() if self.bars else date.min
        return self.bars[bisect_left(self.bars, day, key=lambda bar: bar.start.date()) :]

    def take_unsaved(self) -> list[Bar]:
        """One from the future waits, since it may yet prove to be a stray."""
        latest = self._clock() + _CLOCK_TOLERANCE
        return [self._unsaved.pop(start) for start in list(self._unsaved) if start <= latest]

    def _add_earlier(self, time: datetime, price: Decimal, size: int) -> None:
        """Either this trade is late, or the newest bar is a stray: alone, and ahead of both it and the clock."""
        newest, start = self.bars[-1], time.replace(second=0, microsecond=0)
        others = (time, self._clock(), *(bar.start for bar in self.bars[-2:-1]))
        if newest.start > max(others) + _CLOCK_TOLERANCE:
            self._unsaved.pop(newest.start, None)
            self.replace(self.bars[:-1])
            self.add(time, price, size)
            return
        index = bisect_left(self.bars, start, key=lambda bar: bar.start)
        if (old := self.bars[index]).start == start:
            self.bars[index] = _with_trade(old, price, size)
        else:
            self.bars.insert(index, Bar(start, price, price, price, price, Decimal(size)))
        self._unsaved[start] = self.bars[index]
        del self.bars[:-MOST_BARS]


def _with_trade(bar: Bar, price: Decimal, size: int) -> Bar:
    return Bar(bar.start, bar.open, max(bar.high, price), min(bar.low, price), price, bar.volume + size)


def interval_start(time: datetime, minutes: int) -> datetime:
    if minutes == WEEK_MINUTES:
        time -= timedelta(days=time.weekday())
    into_day = (time.hour * 60 + time.minute) // minutes * minutes
    return time.replace(hour=into_day // 60, minute=into_day % 60, second=0, microsecond=0)


def candles(bars: Sequence[Bar], minutes: int, most: int) -> list[Bar]:
    """The last `most` candles of that many minutes, oldest first."""
    return list(bars[-most:]) if minutes == 1 else list(islice(_newest_first(bars, minutes), most))[::-1]


def _newest_first(bars: Sequence[Bar], minutes: int) -> Iterator[Bar]:
    for start, group in groupby(reversed(bars), lambda bar: interval_start(bar.start, minutes)):
        parts = list(group)
        high, low = max(part.high for part in parts), min(part.low for part in parts)
        yield Bar(start, parts[-1].open, high, low, parts[0].close, sum((part.volume for part in parts), Decimal(0)))
