"""The order book: a ladder where there is height for one, else the five levels side by side."""

from collections.abc import Callable
from decimal import Decimal

from textual.geometry import Size

from arkusz.desk.state import DeskState
from arkusz.language import _, pgettext
from arkusz.market.quotes import Quote
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.market import BOOK_DEPTH
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import OrderType, Side, Status
from arkusz.model.records import Order
from arkusz.portfolio.valuation import Valuation
from widgets import figures
from widgets.book_rows import BookRows, Ladder, Mine
from widgets.hints import KeyNames
from widgets.ladder_margin import LadderMargin, out_of_sight
from widgets.lines import Line, as_many_as_fit, spread
from widgets.panel import Panel, advice
from widgets.plan_levels import plan_levels
from widgets.style_cache import StyleCache

_LADDER_LEAST_HEIGHT = 2 * BOOK_DEPTH + 7
_FARTHEST_STEP = 50


class Book(Panel):
    """The cursor is a price, and stays on it while the market moves. It follows an order that a key has acted on."""

    def __init__(
        self,
        style_cache: StyleCache,
        state: DeskState,
        valuation: Valuation,
        keys: KeyNames,
        instrument: Callable[[], Instrument | None],
        preset: Callable[[Instrument], int],
    ) -> None:
        super().__init__(style_cache)
        self._state = state
        self._valuation = valuation
        self._keys = keys
        self._instrument = instrument
        self._preset = preset
        self._ladder = Ladder()
        self._rows = BookRows()
        self._isin = ""
        self._cursor: Decimal | None = None
        self._followed: Order | None = None
        self._prices_by_row: dict[int, tuple[Decimal | None, Decimal | None]] = {}
        self._mine: tuple[object, Mine] = (None, {})

    @property
    def quote(self) -> Quote | None:
        instrument = self._instrument()
        if instrument and instrument.isin != self._isin:
            self._isin, self._rows = instrument.isin, BookRows()
            self.recentre()
        return self._state.quotes.quote(instrument) if instrument else None

    @property
    def cursor(self) -> Decimal | None:
        """It starts at the best bid each time that the book is entered."""
        quote = self.quote
        if not self.active or quote is None or quote.instrument.kind is Kind.INDEX:
            self.forget_cursor()
        elif self._followed:
            self._cursor = self._followed.terms.price
        elif self._cursor is None and (start := quote.best(Side.BUY) or quote.price):
            self._cursor = quote.grid.floor(start)
        return self._cursor

    def forget_cursor(self) -> None:
        self._cursor = self._followed = None

    def recentre(self) -> None:
        self.forget_cursor()
        self._ladder.recentre()

    def move(self, rows: int) -> None:
        if abs(rows) > _FARTHEST_STEP:  # Home or End
            self.recentre()
        elif (cursor := self.cursor) and (quote := self.quote):
            self._cursor, self._followed = quote.grid.step(cursor, -rows), None

    def click_at(self, column: int, row: int) -> None:
        left, right = self._prices_by_row.get(row, (None, None))
        if price := left if column < self.inner.width // 2 else right:
            self._cursor, self._followed = price, None

    def follow_order_at_cursor(self) -> Order | None:
        """One that has been filled stays there, so that a key meant for it cannot reach another at its price."""
        if (cursor := self.cursor) and (self._followed is None or self._followed.state is Status.CANCELLED):
            self._followed = next((order for order in self._own_orders() if order.terms.price == cursor), None)
        return self._followed

    def let_go_of_order(self) -> None:
        self._cursor, self._followed = self.cursor, None

    def place(self, size: Size) -> None:
        super().place(size)
        self._rows = BookRows()

    def version(self) -> object:
        quote, state = self.quote, self._state
        own = state.blotter.revision, self._valuation.revision, state.plans.revision
        return self._isin, quote and quote.revision, own, state.link.stale, state.link.depth

    def heading(self) -> Line:
        if (quote := self.quote) is None:
            return [(_("Book"), "strong")]
        line, session = [(quote.instrument.symbol, "strong")], figures.session(quote)
        line += [(" · ", "muted"), session] if session[0] else []
        return [*line, (" ", ""), (f" {_('stale')} ", "alarm")] if self._state.link.stale else line

    def caption(self) -> Line:
        quote, cursor = self.quote, self.cursor
        if quote is None or cursor is None:
            return ()
        order = f"{format_quantity(self._preset(quote.instrument))} × {format_price(cursor, quote.decimals)}"
        keys = f"{self._keys('buy')}/{self._keys('sell')} "
        return [
            (keys, "accent strong"),
            (order, "strong"),
            (f"  {self._keys('size')} ", "accent strong"),
            (_("size"), "muted"),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        quote, self._prices_by_row = self.quote, {}
        if quote is None:
            return advice(_("Select an instrument in the filter to see its book."), width)
        tall = height >= _LADDER_LEAST_HEIGHT
        summary = _summary(quote, width)[: 3 if tall else max(height - BOOK_DEPTH - 1, 1)]
        if why := self._why_no_book(quote):
            return [*summary, (), *advice(why, width)]
        shallow = self._state.link.depth == 1
        note = advice(_("Your data package has one level of depth, and may be delayed."), width) if shallow else []
        margin = LadderMargin(quote, self._costs(), plan_levels(self._state, self._isin), width) if tall else None
        width -= margin.width if margin else 0
        self._rows.prepare(quote, self._own_sizes(), self.cursor, width, stale=self._state.link.stale)
        if margin:
            summary += [()] * (3 - len(summary))
            return [*summary, *self._draw_ladder(quote, margin, len(summary), height - len(summary) - len(note)), *note]
        return [*summary, *self._draw_sides(quote, len(summary), 1 if shallow else BOOK_DEPTH), *note]

    def _why_no_book(self, quote: Quote) -> str:
        state, instrument = self._state, quote.instrument
        if quote.refusal or (state.catalog.listed and not state.catalog.lists(instrument)):
            reason = quote.refusal or _("not listed here")
            return _("No quotes ({reason}). Press {key} to remove it.").format(reason=reason, key=self._keys("remove"))
        if instrument.kind is Kind.INDEX:
            return _("An index has no order book. Its futures do.")
        return "" if quote.price else _("Waiting for quotes.")

    def _draw_sides(self, quote: Quote, top: int, depth: int) -> list[Line]:
        lines = [self._rows.sides_header()]
        for bid, ask in list(zip(quote.slots[Side.BUY], quote.slots[Side.SELL], strict=True))[:depth]:
            left, right = (each.price if each and isinstance(each.price, Decimal) else None for each in (bid, ask))
            self._prices_by_row[top + len(lines)] = left, right
            lines.append(self._rows.sides(bid, ask))
        return lines

    def _draw_ladder(self, quote: Quote, margin: LadderMargin, top: int, height: int) -> list[Line]:
        bids, asks = ({level.price: level for level in quote.levels(side)} for side in Side)
        # Orders with no limit would pay anything, so bids stand above every price and offers below.
        above, below = ([price for price in side if isinstance(price, str)] for side in (bids, asks))
        centre, grid = quote.price or Decimal(0), quote.grid
        essential = {price for price in (*bids, *asks, self.cursor) if isinstance(price, Decimal)} or {
            grid.floor(centre)
        }
        own = {price for _side, price in self._own_sizes()}
        rows = max(height - 1 - len(above) - len(below), 1)
        prices = self._ladder.prices(grid, essential, own, centre, rows)
        levels = plan_levels(self._state, self._isin)
        if (
            not {*own, *(each.price for each in levels)}.issubset(prices) and rows > len(essential) + 1
        ):  # a row at each edge says what is beyond it
            prices = self._ladder.prices(grid, essential, own, centre, rows - 2)
        higher, lower_down = out_of_sight(own, levels, prices, quote.decimals)
        lines = [[*self._rows.ladder_header(), *margin.header()], *higher]
        lines += [self._rows.rung(word, bids[word], None) for word in above]
        for price, lower in zip(prices, [*prices[1:], None], strict=True):
            self._prices_by_row[top + len(lines)] = price, price
            skips = lower is not None and price - lower > grid.tick(lower)
            rung = self._rows.rung(price, bids.get(price), asks.get(price), skips=skips)
            lines.append([*rung, *margin.beside(price)])
        return [*lines, *(self._rows.rung(word, None, asks[word]) for word in below), *lower_down]

    def _costs(self) -> list[Decimal]:
        return [each.cost for each in self._valuation.of(self._isin) if each.cost]

    def _own_orders(self) -> list[Order]:
        """Those that stand in the book: a stop or a DDM+ is not there yet."""
        return [
            order
            for order in self._state.blotter.open_orders()
            if order.terms.instrument.isin == self._isin
            and order.status.is_working
            and not (order.terms.type.has_stop or order.terms.trigger_price)
        ]

    def _own_sizes(self) -> Mine:
        if self._mine[0] != (version := (self._isin, self._state.blotter.revision)):
            sizes: Mine = {}
            for order in self._own_orders():
                if order.terms.price and order.terms.type is OrderType.LIMIT:
                    at = (order.terms.side, order.terms.price)
                    sizes[at] = sizes.get(at, 0) + order.remaining
            self._mine = version, sizes
        return self._mine[1]


def _summary(quote: Quote, width: int) -> list[Line]:
    decimals, bid, ask = quote.decimals, quote.best(Side.BUY), quote.best(Side.SELL)
    arrow = (f" {figures.ARROWS[quote.direction]} ", figures.SIGN_TONES[quote.direction])
    last = [figures.price(quote.last, decimals, "strong"), arrow, figures.change(quote.change_percent, "%")]
    gap: Line = ()
    if bid and ask:
        gap = (
            [(_("spread") + " ", "muted"), figures.price(ask - bid, decimals)]
            if bid < ask
            else [(_("crossed"), "warning")]
        )
    prices = (
        (_("Ref"), quote.reference),
        (_("O"), quote.open),
        (_("H"), quote.high),
        (_("L"), quote.low),
        (pgettext("price", "Close"), quote.close),
    )
    amounts = ((_("Vol"), quote.volume), (_("OI"), quote.open_interest), (_("Turnover"), quote.turnover))
    return [
        spread(last, gap, width),
        as_many_as_fit(
            ([(f"{name} ", "muted"), figures.price(value, decimals)] for name, value in prices if value), width
        ),
        as_many_as_fit(([(f"{name} ", "muted"), figures.quantity(value)] for name, value in amounts if value), width),
    ]
