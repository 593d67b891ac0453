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

_FLASH_SECONDS = 0.4
_ANIMATION_SECONDS = 0.1
_LOOK_SECONDS = 0.25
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
    shown: tuple[object, ...]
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
        self._now = self._next_look = 0.0
        self._basis: object = None
        self._looked_at = -1
        self._optional: set[str] = set()
        self.in_view: set[str] = set()
        """The ISINs of the rows that were last drawn."""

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
        state = self._state
        due = self.animating and time.monotonic() // _ANIMATION_SECONDS
        return self._watchlist.revision, state.link.stale, state.positions.revision, state.quotes.revision, due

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
        self._stale, self.in_view = state.link.stale, set()
        basis = (state.positions.revision, state.accounts.revision, self._watchlist.revision)
        if self._now >= self._next_look or basis != self._basis:
            self._next_look, self._basis = self._now + _LOOK_SECONDS, basis
            self._held, self._looked_at = self._valuation.held(), state.quotes.revision
            quotes = filter(None, (state.quotes.by_isin.get(each.isin) for each in self._watchlist.instruments))
            usual = all(map(figures.is_usual, quotes))
            self.use_columns(QuoteTable.columns if usual else (*QuoteTable.columns, _PHASE))
        self.animating = self._looked_at != state.quotes.revision
        look = (self._stale, self._shown, state.catalog, self._held)
        if look != self._look:
            self._look, self._cache = look, {}
            self._optional = {name for name in ("phase", "day", "high") if self.shows(name)}
        lines = super().draw(width, height)
        return lines if look[1] == self._shown else self.draw(width, height)  # the columns have just been chosen

    def cells(self, item: Instrument) -> Cells:
        self.in_view.add(item.isin)
        row, quote = self._cache.get(item.isin), self._state.quotes.by_isin.get(item.isin)
        if quote is None or quote.refusal:
            waiting = not quote and not self._state.catalog.listed
            return {
                "symbol": (item.symbol, "muted"),
                "last": figures.NOTHING if waiting else (_("no quotes"), "warning"),
            }
        flash_until = row.flash_until if row and row.flash_until > self._now else 0.0
        if row and row.quote is quote and row.revision == quote.revision and row.flash_until == flash_until:
            self.animating |= bool(flash_until)
            return row.cells
        if row and row.shown[0] is not None and row.shown[0] != quote.last:
            flash_until = self._now + _FLASH_SECONDS
        self.animating |= bool(flash_until)
        shown = (*_shown_of(quote), bool(flash_until))
        # Most quotes change a deeper level of the book, or a size.
        cells = row.cells if row and row.shown == shown else self._cells(quote, flashing=bool(flash_until))
        self._cache[item.isin] = _Row(quote, quote.revision, shown, flash_until, cells)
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
        if "high" in self._optional or not self._shown:
            cells |= {
                "high": figures.price(quote.high, decimals, "muted"),
                "low": figures.price(quote.low, decimals, "muted"),
            }
        if "day" in self._optional:
            cells["day"] = self._sparkline(quote)
        if session[1] == "warning" and "phase" not in self._optional:  # it matters more than the change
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


def _shown_of(quote: Quote) -> tuple[object, ...]:
    bid, ask = quote.slots[Side.BUY][0], quote.slots[Side.SELL][0]
    prices = quote.last, bid and bid.price, ask and ask.price, quote.reference, quote.high, quote.low
    return *prices, quote.volume, quote.phase, quote.status
