"""The chart panel: which candles to draw, and with what marks."""

from collections.abc import Callable

from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES, interval_start
from arkusz.market.quotes import Quote
from arkusz.model.market import Bar
from arkusz.model.numbers import format_price
from arkusz.orders.blotter import Blotter
from widgets.candles import Mark, draw_candles
from widgets.hints import KeyNames, hint_parts
from widgets.lines import Line
from widgets.panel import Panel, advice
from widgets.style_cache import StyleCache

INTERVALS = {1: "1m", 5: "5m", 15: "15m", 60: "1h", DAY_MINUTES: "1D"}

CandleSource = Callable[[Quote, int, int], tuple[list[Bar], bool]]
"""For an instrument, an interval in minutes and a count: the candles, and whether any of them were imported."""


class Chart(Panel):
    pace = 0.25

    def __init__(
        self,
        style_cache: StyleCache,
        blotter: Blotter,
        keys: KeyNames,
        quote: Callable[[], Quote | None],
        source: CandleSource,
    ) -> None:
        super().__init__(style_cache)
        self._blotter = blotter
        self._keys = keys
        self._quote = quote
        self._source = source
        self._imported = False
        self.minutes = 1

    def next_interval(self) -> None:
        intervals = list(INTERVALS)
        self.minutes = intervals[(intervals.index(self.minutes) + 1) % len(intervals)]

    def version(self) -> object:
        quote = self._quote()
        return quote and (quote.instrument.isin, quote.trades_seen, len(quote.bars.bars), self._blotter.revision)

    def heading(self) -> Line:
        quote = self._quote()
        line = [(quote.instrument.symbol if quote else _("Chart"), "strong")]
        line += [(f" {name}", "accent strong" if each == self.minutes else "muted") for each, name in INTERVALS.items()]
        if quote and quote.reference and self.minutes != DAY_MINUTES:
            line.append((f"  ┄ {_('Ref')} {format_price(quote.reference, quote.decimals)}", "muted"))
        return [*line, (" · " + _("imported"), "muted")] if self._imported else line

    def caption(self) -> Line:
        return hint_parts([(self._keys("interval"), _("interval"))])[0]

    def draw(self, width: int, height: int) -> list[Line]:
        quote = self._quote()
        candles, self._imported = self._source(quote, self.minutes, width) if quote else ([], False)
        if quote is None or not candles:
            return advice(
                _("Candles are built from trades as they come. For earlier days: arkusz history import"), width
            )
        marks = [
            Mark(interval_start(fill.time, self.minutes), fill.price, fill.side)
            for order in self._blotter
            if order.fills and order.terms.instrument.isin == quote.instrument.isin
            for fill in order.fills
            if fill.time
        ]
        daily = self.minutes == DAY_MINUTES
        return draw_candles(
            candles, marks, None if daily else quote.reference, quote.decimals, width, height, daily=daily
        )
