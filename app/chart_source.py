"""The bars behind the chart: those in memory, after the stored ones that a long interval needs."""

from arkusz.desk.bars import candles
from arkusz.desk.board import Quote
from arkusz.desk.desk import Desk
from arkusz.model.market import Bar

_MOST_STORED = 16_000  # thirty sessions


class ChartSource:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._earlier: tuple[object, list[Bar]] = (None, [])

    def candles(self, quote: Quote, minutes: int, most: int) -> tuple[list[Bar], bool]:
        recent = quote.bars.bars
        if len(recent) >= minutes * most:
            return candles(recent, minutes, most), False
        wanted = (quote.instrument.isin, minutes, most, quote.bars.from_venue, recent[0].start if recent else None)
        if wanted != self._earlier[0]:
            stored = self._desk.archive.earlier_bars(quote, min(minutes * most + len(recent), _MOST_STORED))
            self._earlier = wanted, candles(stored, minutes, most)
        return candles([*self._earlier[1], *recent], minutes, most), False
