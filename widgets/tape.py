"""The selected instrument's latest trades."""

from collections.abc import Callable, Hashable, Sequence
from itertools import islice

from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.clock import Clock
from arkusz.model.market import Trade
from widgets import figures
from widgets.lines import Line
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table


class Tape(Table[tuple[Trade, int]]):
    columns = (
        Column("time", "", 8),
        Column("price", "", 6, right=True),
        Column("arrow", "", 1, spare=1, tight=True),
        Column("size", "", 6, right=True),
    )
    has_header = False
    selectable = False
    pace = 0.25

    def __init__(self, style_cache: StyleCache, clock: Clock, quote: Callable[[], Quote | None]) -> None:
        super().__init__(style_cache)
        self._clock = clock
        self._quote = quote
        self._decimals = 2

    def version(self) -> object:
        quote = self._quote()
        return quote and (quote.instrument.isin, quote.trades_seen)

    def heading(self) -> Line:
        return [(_("Trades"), "strong")]

    def when_empty(self) -> str:
        return _("Trades appear here as they happen.")

    def items(self) -> Sequence[tuple[Trade, int]]:
        if (quote := self._quote()) is None:
            return ()
        self._decimals = quote.decimals
        return list(islice(quote.tape, self.inner.height))

    def key_of(self, item: tuple[Trade, int]) -> Hashable:
        return id(item)

    def cells(self, item: tuple[Trade, int]) -> Cells:
        trade, direction = item
        tone = figures.SIGN_TONES[direction]
        return {
            "time": figures.moment(trade.time, self._clock()),
            "price": figures.price(trade.price, self._decimals, tone),
            "arrow": (figures.ARROWS[direction], tone),
            "size": figures.quantity(trade.size),
        }
