"""The filter: one row of live quotes for each instrument."""

import time
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from typing import NamedTuple

from arkusz.desk.state import DeskState
from arkusz.language import N_, _, pgettext
from arkusz.market.quotes import Quote
from arkusz.market.watchlist import FIRST_LIST, Watchlist
from arkusz.model.instruments import Instrument
from arkusz.model.orders import Side
from arkusz.portfolio.valuation import Valuation
from widgets import figures
from widgets.hints import KeyNames
from widgets.lines import Line, Span, shorten
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table

LIST_PACE = 0.125
"""How often rows other than the selected one are redrawn, in seconds."""
_FLASH_SECONDS = 0.4
_SORT_SECONDS = 3.0
_SPARK_SECONDS = 5.0
_SPARK_WIDTH = 16
_SPARKS = "▁▂▃▄▅▆"  # no taller, so that rows stay apart

SORTINGS: dict[str, Callable[[Quote], Decimal | str] | None] = {
    "": None,
    N_("by symbol"): lambda quote: quote.instrument.symbol,
    N_("gainers first"): lambda quote: -(quote.change_percent or Decimal(0)),
    N_("losers first"): lambda quote: quote.change_percent or Decimal(0),
    N_("by turnover"): lambda quote: -(quote.turnover or Decimal(0)),
}


class _Row(NamedTuple):
    quote: Quote
    revision: int
    last: Decimal | None
    flash_until: float
    cells: Cells


_PHASE = Column("phase", N_("Phase"), 10, spare=4)
_HELD_MARKS = {1: (figures.COST_MARK, "accent"), 0: ("", ""), -1: (figures.COST_MARK, "down")}


class QuoteTable(Table[Instrument]):
    """The phase has a column only while some instrument is in an unusual one."""

    columns: Sequence[Column] = (
        Column("held", "", 1, spare=2),
        Column("symbol", N_("Symbol"), 9, tight=True),
        Column("last", N_("Last"), 7, right=True),
        Column("arrow", "", 1, spare=2, tight=True),
        Column("change", N_("Chg%"), 6, right=True, spare=1),
        Column("bid", N_("Bid"), 7, right=True, spare=3),
        Column("ask", N_("Ask"), 7, right=True, spare=3),
        Column("volume", N_("Volume"), 9, right=True, spare=5),
        Column("high", N_("High"), 7, right=True, spare=7),
        Column("low", N_("Low"), 7, right=True, spare=7),
        Column("day", N_("Day"), _SPARK_WIDTH, spare=6),
    )

    def __init__(
        self, style_cache: StyleCache, state: DeskState, watchlist: Watchlist, valuation: Valuation, keys: KeyNames
    ) -> None:
        super().__init__(style_cache)
        self._state, self._watchlist = state, watchlist
        self._valuation = valuation
        self._held: dict[str, int] = {}
        self._keys = keys
        self.sorting = ""
        self._sorted: tuple[object, list[Instrument]] = (None, [])
        self._cache: dict[str, _Row] = {}
        self._sparks: dict[str, tuple[float, str]] = {}
        self._look: object = None
        self._stale = False
        self._now = self._all_drawn = 0.0
        self._board_revision = -1
        self._urgent: Instrument | None = None

    def next_sorting(self) -> None:
        names = list(SORTINGS)
        self.sorting = names[(names.index(self.sorting) + 1) % len(names)]

    def items(self) -> Sequence[Instrument]:
        state, order = self._state, SORTINGS[self.sorting]
        if order is None:
            return self._watchlist.instruments
        # Rows that swapped places on every tick could not be read.
        moment = (self.sorting, self._watchlist.revision, time.monotonic() // _SORT_SECONDS)
        if moment != self._sorted[0]:
            self._sorted = moment, sorted(self._watchlist.instruments, key=lambda each: order(state.quotes.quote(each)))
        return self._sorted[1]

    def key_of(self, item: Instrument) -> Hashable:
        return item.isin

    def version(self) -> object:
        state, selected = self._state, self.selected
        behind = self.animating or state.quotes.revision != self._board_revision
        return (
            self._watchlist.revision,
            state.link.stale,
            state.positions.revision,
            selected and state.quotes.quote(selected).revision,
            behind and time.monotonic() - self._all_drawn >= LIST_PACE,
        )

    def heading(self) -> Line:
        watchlist = self._watchlist
        name = "" if watchlist.name in ("", FIRST_LIST) else f" {watchlist.name}"
        line = [(_("Filter") + name, "strong"), (f" {len(watchlist.instruments)}/{watchlist.most}", "muted")]
        line += [(" ", ""), (" " + pgettext("narrow title", "stale") + " ", "alarm")] if self._stale else []
        return [*line, (f" · {_(self.sorting)}", "muted")] if self.sorting else line

    def when_empty(self) -> str:
        return _("The filter is empty. Press {key} to find an instrument.").format(key=self._keys("find"))

    def draw(self, width: int, height: int) -> list[Line]:
        state, self._now = self._state, time.monotonic()
        self._stale = state.link.stale
        if self._now - self._all_drawn >= LIST_PACE or not self._cache:
            quotes = filter(None, (state.quotes.by_isin.get(each.isin) for each in self._watchlist.instruments))
            self.use_columns(
                QuoteTable.columns if all(map(figures.is_usual, quotes)) else (*QuoteTable.columns, _PHASE)
            )
        self._held = self._valuation.held()
        look = (self._stale, self.shows("phase"), self.shows("day"), state.catalog, self._held)
        if look != self._look:
            self._look, self._cache = look, {}
        everything = self._now - self._all_drawn >= LIST_PACE or not self._cache
        if everything:
            self._all_drawn, self._board_revision, self.animating = self._now, state.quotes.revision, False
        self._urgent = None if everything else self.selected
        lines = super().draw(width, height)
        if look[1:3] != (self.shows("phase"), self.shows("day")):  # the columns have just been chosen
            return self.draw(width, height)
        self.animating |= state.quotes.revision != self._board_revision
        return lines

    def cells(self, item: Instrument) -> Cells:
        row, quote = self._cache.get(item.isin), self._state.quotes.by_isin.get(item.isin)
        if quote is None or quote.refusal:
            waiting = not quote and not self._state.catalog.listed
            return {
                "symbol": (item.symbol, "muted"),
                "last": figures.NOTHING if waiting else (_("no quotes"), "warning"),
            }
        if row and row.quote is quote:
            unchanged = row.revision == quote.revision and not 0 < row.flash_until <= self._now
            if unchanged or (self._urgent is not None and self._urgent is not item):
                self.animating |= bool(row.flash_until) or not unchanged
                return row.cells
        flash_until = row.flash_until if row and row.flash_until > self._now else 0.0
        if row and row.last is not None and row.last != quote.last:
            flash_until = self._now + _FLASH_SECONDS
        self.animating |= bool(flash_until)
        cells = self._cells(quote, flashing=bool(flash_until))
        self._cache[item.isin] = _Row(quote, quote.revision, quote.last, flash_until, cells)
        return cells

    def _cells(self, quote: Quote, *, flashing: bool) -> Cells:
        decimals, direction, session = quote.decimals, figures.SIGN_TONES[quote.direction], figures.session(quote)
        bid, ask = quote.slots[Side.BUY][0], quote.slots[Side.SELL][0]
        cells = {
            "held": _HELD_MARKS[self._held.get(quote.instrument.isin, 0)],
            "symbol": (quote.instrument.symbol, "strong"),
            "last": figures.price(quote.last, decimals, f"{direction}-flash" if flashing and direction else ""),
            "arrow": (figures.ARROWS[quote.direction], direction),
            "change": figures.change(quote.change_percent),
            "bid": figures.price(bid.price if bid else None, decimals),
            "ask": figures.price(ask.price if ask else None, decimals),
            "volume": figures.quantity(quote.volume, "muted"),
            "phase": ("", "") if figures.is_usual(quote) else session,
        }
        if self.shows("high") or not self._shown:
            cells |= {
                "high": figures.price(quote.high, decimals, "muted"),
                "low": figures.price(quote.low, decimals, "muted"),
            }
        if self.shows("day"):
            cells["day"] = self._sparkline(quote)
        if session[1] == "warning" and not self.shows("phase"):  # it matters more than the change
            cells["change"] = (shorten(session[0], 7), "warning")
        return {name: (text, "muted") for name, (text, _tone) in cells.items()} if self._stale else cells

    def _sparkline(self, quote: Quote) -> Span:
        until, text = self._sparks.get(quote.instrument.isin, (0.0, ""))
        if until < self._now or len(text) < _SPARK_WIDTH:
            bars = quote.bars.latest_day()
            count = min(len(bars), _SPARK_WIDTH)
            closes = [bars[(step + 1) * len(bars) // count - 1].close for step in range(count)]
            low, high = min(closes, default=Decimal(0)), max(closes, default=Decimal(0))
            text = "".join(_SPARKS[round((each - low) / (high - low) * 5) if high > low else 2] for each in closes)
            self._sparks[quote.instrument.isin] = self._now + _SPARK_SECONDS, text
        return text, {1: "up-soft", 0: "muted", -1: "down-soft"}[figures.sign(quote.change_percent or 0)]
