"""Candles built from trades."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby, islice

from arkusz.model.market import Bar

MOST_BARS = 1100  # two sessions; the chart reads longer spans from the store
DAY_MINUTES = 24 * 60
_MINUTE = timedelta(minutes=1)


class MinuteBars:
    """One instrument's one-minute bars, oldest first."""

    def __init__(self) -> None:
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
        else:  # a trade that is reported late joins the newest bar
            old = self.bars[-1]
            bar = Bar(old.start, old.open, max(old.high, price), min(old.low, price), price, old.volume + size)
            self.bars[-1] = bar
        self._unsaved[bar.start] = bar

    def replace(self, bars: Sequence[Bar]) -> None:
        self.bars = list(bars[-MOST_BARS:])
        self._end = bars[-1].start + _MINUTE if bars else None

    def latest_day(self) -> list[Bar]:
        day = self.bars[-1].start.date() if self.bars else date.min
        return self.bars[bisect_left(self.bars, day, key=lambda bar: bar.start.date()) :]

    def take_unsaved(self) -> list[Bar]:
        unsaved, self._unsaved = list(self._unsaved.values()), {}
        return unsaved


def interval_start(time: datetime, minutes: int) -> datetime:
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
