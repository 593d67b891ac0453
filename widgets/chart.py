"""The chart panel: which candles to draw, and with what marks. With the whole screen it has a cursor."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from arkusz.desk.desk import Desk
from arkusz.language import _, pgettext
from arkusz.market.bars import DAY_MINUTES, WEEK_MINUTES, interval_start
from arkusz.market.quotes import Quote
from arkusz.model.market import Bar
from arkusz.model.notices import PriceAlert
from arkusz.model.numbers import format_price
from arkusz.model.orders import Side
from widgets import figures
from widgets.candles import Curve, Mark, Overlays, PriceLine, axis_width, draw_candles
from widgets.chart_studies import VWAP, WARM_UP, ChartStudies, Study
from widgets.chart_view import ChartView
from widgets.hints import KeyNames, hint_parts
from widgets.lines import Line, as_many_as_fit, joined
from widgets.panel import Panel, advice
from widgets.plan_levels import plan_levels
from widgets.style_cache import StyleCache

INTERVALS = {1: "1m", 5: "5m", 15: "15m", 60: "1h", DAY_MINUTES: "1D", WEEK_MINUTES: "1W"}
_READ_AT_ONCE = 500

CandleSource = Callable[[Quote, int, int], tuple[list[Bar], bool]]
"""For an instrument, an interval in minutes and a count: the candles, and whether any of them were imported."""


class Chart(Panel):
    pace = 0.25

    def __init__(
        self,
        style_cache: StyleCache,
        desk: Desk,
        keys: KeyNames,
        quote: Callable[[], Quote | None],
        source: CandleSource,
        studies: ChartStudies,
    ) -> None:
        super().__init__(style_cache)
        self._desk = desk
        self._keys = keys
        self._quote = quote
        self._source = source
        self._imported = False
        self._candles: Sequence[Bar] = ()
        self._in_view: Sequence[Bar] = ()
        self._scrolled = 0
        self._isin = ""
        self._price: Decimal | None = None
        self.minutes = 1
        self.view = ChartView()
        self.studies = studies

    @property
    def cursor(self) -> Decimal | None:
        """The price that the user has moved to, else the close of the candle. None until it has been moved."""
        quote = self._current_quote()
        if not (self.active and quote and self._candles and self.view.cursor):
            return None
        return self._price or quote.grid.floor(self._candles[self.view.cursor_index(self._candles)].close)

    def next_interval(self) -> None:
        intervals = list(INTERVALS)
        self.minutes = intervals[(intervals.index(self.minutes) + 1) % len(intervals)]
        self.follow_newest()

    def follow_newest(self) -> None:
        self.view.follow_newest()
        self._price, self._scrolled = None, 0

    def step(self, candles: int = 0, pages: int = 0) -> None:
        self.view.step(self._candles, candles + pages * len(self._in_view))

    def move(self, rows: int) -> None:
        """By about a row of the chart, and at least a tick."""
        self.step()
        if (cursor := self.cursor) and (quote := self._quote()):
            spread = max(each.high for each in self._in_view) - min(each.low for each in self._in_view)
            ticks = max(round(spread / self.inner.height / quote.grid.tick(cursor)), 1)
            self._price = quote.grid.step(cursor, -ticks * min(max(rows, -1), 1))

    def version(self) -> object:
        quote, state = self._quote(), self._desk.state
        own = state.blotter.revision, self._desk.valuation.revision, state.plans.revision, len(self._desk.alerts.all)
        return quote and (quote.instrument.isin, quote.trades_seen, len(quote.bars.bars), own)

    def heading(self) -> Line:
        quote = self._quote()
        line = [(quote.instrument.symbol if quote else _("Chart"), "strong")]
        line += [(f" {name}", "accent strong" if each == self.minutes else "muted") for each, name in INTERVALS.items()]
        if quote and quote.reference and self.minutes < DAY_MINUTES:
            line.append((f"  {_('Ref')} {format_price(quote.reference, quote.decimals)}", "muted"))
        return [*line, (" · " + _("imported"), "muted")] if self._imported else line

    def caption(self) -> Line:
        hints = [(self._keys("interval"), _("interval")), (self._keys("chart"), _("full screen"))]
        return () if self.active else joined(hint_parts(hints))

    def draw(self, width: int, height: int) -> list[Line]:
        quote = self._current_quote()
        candles, self._imported = self._source(quote, self.minutes, self._count(width)) if quote else ([], False)
        self._candles = candles
        if quote is None or not candles:
            return advice(
                _("Candles are built from trades as they come. For earlier days: arkusz history import"), width
            )
        daily, room = self.minutes >= DAY_MINUTES, max(width - axis_width(candles, quote.decimals), 1)
        pitch = self.view.pitch if self.active else 2 if 2 * len(candles) <= room else 1
        window = self.view.window(candles, max(room // pitch, 1))
        self._in_view, self._scrolled = candles[window], len(candles) - window.stop
        index, cursor = self.view.cursor_index(candles), self.cursor
        studies = self.studies.over(candles, candles[index], daily=daily)
        overlays = Overlays(
            marks=list(self._marks(quote)),
            lines=list(self._lines(quote, daily=daily)),
            curves=[Curve(each.values[window], each.tone) for each in studies if each.is_price],
            oscillator=next((Curve(each.values[window], each.tone) for each in studies if not each.is_price), None),
            cursor=(candles[index].start, cursor) if cursor else None,
        )
        parts = [_readout(candles[index], quote.decimals, daily=daily)] * self.active
        parts += [_legend(studies, index, quote.decimals)] * bool(studies)
        top: list[Line] = [as_many_as_fit(each, width) for each in parts]
        plot = draw_candles(self._in_view, overlays, quote.decimals, room, height - len(top), pitch=pitch, daily=daily)
        return [*top, *plot]

    def _current_quote(self) -> Quote | None:
        """A cursor's price must not pass from one instrument to another."""
        quote = self._quote()
        if quote and quote.instrument.isin != self._isin:
            self._isin, self._candles = quote.instrument.isin, ()
            self.follow_newest()
        return quote

    def _count(self, width: int) -> int:
        """Of the candles to read: those in view, a page to scroll to, and what the indicators need before them."""
        count = 2 * width + self._scrolled if self.active else width
        if self.studies.chosen:
            count += max(WARM_UP, DAY_MINUTES // self.minutes if VWAP in self.studies.chosen else 0)
        return count + -count % _READ_AT_ONCE if self.active else count

    def _marks(self, quote: Quote) -> Iterator[Mark]:
        for order in self._desk.state.blotter:
            if order.fills and order.terms.instrument.isin == quote.instrument.isin:
                timed = ((fill, fill.time) for fill in order.fills if fill.time)
                yield from (Mark(interval_start(time, self.minutes), fill.price, fill.side) for fill, time in timed)

    def _lines(self, quote: Quote, *, daily: bool) -> Iterator[PriceLine]:
        desk, isin = self._desk, quote.instrument.isin
        if quote.reference and not daily:
            yield PriceLine(quote.reference, "muted")
        for alert in desk.alerts.all:
            if isinstance(alert, PriceAlert) and alert.instrument.isin == isin:
                yield PriceLine(alert.price, "warning", "!")
        yield from (PriceLine(each.cost, "accent", figures.COST_MARK) for each in desk.valuation.of(isin) if each.cost)
        for order in desk.state.blotter.open_orders():
            terms = order.terms
            price = terms.trigger_price or terms.stop_price or terms.price
            if price and order.status.is_working and terms.instrument.isin == isin:
                yield PriceLine(price, figures.SIDE_TONES[terms.side], "▲" if terms.side is Side.BUY else "▼")
        yield from (PriceLine(each.price, each.tone, each.mark) for each in plan_levels(desk.state, isin))


def _readout(candle: Bar, decimals: int, *, daily: bool) -> list[Line]:
    prices = {_("O"): candle.open, _("H"): candle.high, _("L"): candle.low, pgettext("price", "Close"): candle.close}
    return [
        [(f"{candle.start:%d.%m.%Y}" if daily else f"{candle.start:%d.%m %H:%M}", "strong")],
        *([(f"{name} ", "muted"), figures.price(price, decimals)] for name, price in prices.items()),
        [(_("Vol") + " ", "muted"), figures.quantity(candle.volume or None)],
    ]


def _legend(studies: Sequence[Study], index: int, decimals: int) -> list[Line]:
    def value(study: Study) -> Decimal | None:
        found = study.values[index]
        return None if found is None else round(found, decimals if study.is_price else 1)

    return [
        [(f"{each.name} ", each.tone), figures.price(value(each), decimals if each.is_price else 1)] for each in studies
    ]
