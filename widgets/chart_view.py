"""Which candles are in view, and where the cursor stands among them."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime
from operator import attrgetter

from arkusz.model.market import Bar

_WIDEST_PITCH = 4


class ChartView:
    """Both are kept by time, so that they stay put as new candles come. Until it is moved it follows the newest."""

    def __init__(self) -> None:
        self.pitch = 2
        self.cursor: datetime | None = None
        self._right_edge: datetime | None = None

    def follow_newest(self) -> None:
        self.cursor = self._right_edge = None

    def zoom(self, steps: int) -> None:
        self.pitch = min(max(self.pitch + steps, 1), _WIDEST_PITCH)

    def step(self, candles: Sequence[Bar], steps: int) -> None:
        if candles:
            self.cursor = candles[min(max(self.cursor_index(candles) + steps, 0), len(candles) - 1)].start

    def cursor_index(self, candles: Sequence[Bar]) -> int:
        return _index(candles, self.cursor)

    def window(self, candles: Sequence[Bar], count: int) -> slice:
        """It scrolls only as far as it must to keep the cursor in view."""
        cursor = self.cursor_index(candles)
        last = min(max(_index(candles, self._right_edge), cursor, count - 1), cursor + count - 1, len(candles) - 1)
        self._right_edge = None if last == len(candles) - 1 else candles[last].start
        return slice(max(last + 1 - count, 0), last + 1)


def _index(candles: Sequence[Bar], start: datetime | None) -> int:
    newest = len(candles) - 1
    return newest if start is None else min(bisect_left(candles, start, key=attrgetter("start")), newest)
