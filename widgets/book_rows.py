"""The rows of the book: which prices a ladder shows, and both sides mirrored around them with their depth bars."""

from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache

from arkusz.gpw.ticks import TickGrid
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.market import Level
from arkusz.model.numbers import format_quantity
from arkusz.model.orders import Side
from widgets import figures
from widgets.lines import Line, Span, toned

Mine = dict[tuple[Side, Decimal], int]

_RUNGS_KEPT = 500


class BookRows:
    """Serves one instrument at one size. Its columns only grow, so that they do not jitter."""

    def __init__(self) -> None:
        self._mine: Mine = {}
        self._cursor: Decimal | None = None
        self._last: Decimal | None = None
        self._stale = False
        self._decimals = self._width = self._largest = 0
        self._price_width = 6
        self._size_width = max(len(_("Size")), len(_("Bid")), len(_("Ask")), 4)
        self._orders_width = 1
        self._mine_width = len(_("Mine"))
        self._look: object = None
        self._rungs: dict[Decimal | str, tuple[object, Line]] = {}

    def prepare(self, quote: Quote, mine: Mine, cursor: Decimal | None, width: int, *, stale: bool) -> None:
        self._mine, self._cursor, self._width, self._stale = mine, cursor, width, stale
        self._last, self._decimals = quote.last, quote.decimals
        levels = [*quote.levels(Side.BUY), *quote.levels(Side.SELL)]
        self._largest = max((level.size for level in levels), default=0)
        prices = [*(level.price for level in levels), *(price for _side, price in mine), cursor]
        self._price_width = max(self._price_width, *(len(figures.price(each, self._decimals)[0]) for each in prices))
        self._size_width = max(self._size_width, len(format_quantity(self._largest)))
        self._orders_width = max(self._orders_width, len(str(max((level.orders or 0 for level in levels), default=0))))
        self._mine_width = max(self._mine_width, len(format_quantity(max(mine.values(), default=0))))
        widths = width, self._price_width, self._size_width, self._orders_width, self._mine_width
        if (look := (mine, stale, self._decimals, widths)) != self._look or len(self._rungs) > _RUNGS_KEPT:
            self._look, self._rungs = look, {}

    def ladder_header(self) -> Line:
        room = self._ladder_room()
        middle = (_("Price").center(self._width - 2 * room), "muted")
        return [*self._titles(Side.BUY, room, _("Bid")), middle, *self._titles(Side.SELL, room, _("Ask"))]

    def rung(self, price: Decimal | str, bid: Level | None, ask: Level | None, *, skips: bool = False) -> Line:
        """`skips` marks that empty ticks below this one are left out."""
        shown = bid, ask, (bid or ask) and self._largest, skips, price == self._last, price == self._cursor
        if (known := self._rungs.get(price)) is None or known[0] != shown:
            known = self._rungs[price] = shown, self._rung(price, bid, ask, skips)
        return known[1]

    def _rung(self, price: Decimal | str, bid: Level | None, ask: Level | None, skips: bool) -> Line:
        room = self._ladder_room()
        tone = "up" if bid and not ask else "down" if ask and not bid else "" if bid else "muted"
        text, traded = figures.price(price, self._decimals)[0], price == self._last
        marks = ("▸" if price == self._cursor else " ", "•" if traded else "┆" if skips else " ")
        line = [
            *self._half(Side.BUY, price, bid, room),
            (f" {marks[0]}", "accent"),
            (text.rjust(self._width - 2 * room - 4), f"{self._tone(tone)} strong" if traded else self._tone(tone)),
            (f"{marks[1]} ", "accent" if traded else "muted"),
            *self._half(Side.SELL, price, ask, room),
        ]
        return toned(line, "selected") if price == self._cursor else line

    def sides_header(self) -> Line:
        room, width = self._sides_room(), self._price_width + 1
        middle = _("Bid").rjust(width) + " " * (self._width - 2 * (room + width)) + _("Ask").rjust(width - 1) + " "
        return [*self._titles(Side.BUY, room, _("Size")), (middle, "muted"), *self._titles(Side.SELL, room, _("Size"))]

    def sides(self, bid: Level | None, ask: Level | None) -> Line:
        room, halves = self._sides_room(), []
        for side, level in ((Side.BUY, bid), (Side.SELL, ask)):
            price = level.price if level else ""
            text, tone = (
                figures.price(price, self._decimals)[0].rjust(self._price_width),
                self._tone(figures.SIDE_TONES[side]),
            )
            half = self._half(side, price, level, room)
            half = [*half, (f" {text}", tone)] if side is Side.BUY else [(f"{text} ", tone), *half]
            halves.append(toned(half, "selected") if price == self._cursor else half)
        return [*halves[0], (" " * (self._width - 2 * (room + self._price_width + 1)), ""), *halves[1]]

    def _ladder_room(self) -> int:
        return (self._width - self._price_width - 4) // 2

    def _sides_room(self) -> int:
        return (self._width - 1) // 2 - self._price_width - 1

    def _tone(self, tone: str) -> str:
        return "muted" if self._stale else tone

    def _columns(self, room: int) -> tuple[int, int, int]:
        """The widths of own size, order count and bar, each with its space. What does not fit is left out whole."""
        room -= self._size_width + 1  # a size right beside a price would read as its thousands
        mine = self._mine_width + 1 if room > self._mine_width and (self._mine or room > 10) else 0
        orders = self._orders_width + 2 if room - mine > self._orders_width + 1 else 0
        return mine, orders, max(room - mine - orders + 1, 0)

    def _titles(self, side: Side, room: int, size: str) -> list[Span]:
        mine, orders, bar = self._columns(room)
        return self._mirror(side, (_("Mine"), "muted"), ("#", "muted"), (" " * bar, ""), (size, "muted"), mine, orders)

    def _half(self, side: Side, price: Decimal | str, level: Level | None, room: int) -> list[Span]:
        own = self._mine.get((side, price)) if self._mine and isinstance(price, Decimal) else None
        if not (level or own):
            return [(" " * room, "")]
        mine, orders, bar = self._columns(room)
        length = max(round(level.size * 2 * (bar - 1) / self._largest), 1) if level and bar > 1 else 0
        return self._mirror(
            side,
            (format_quantity(own), "badge") if own else ("", ""),
            (str(level.orders) if level and level.orders else "", "muted"),
            (_bar(length, bar, leftwards=side is Side.BUY), f"{figures.SIDE_TONES[side]}-soft"),
            (format_quantity(level.size) if level else "", self._tone("")),
            mine,
            orders,
        )

    def _mirror(self, side: Side, own: Span, count: Span, bar: Span, size: Span, mine: int, orders: int) -> list[Span]:
        size = (size[0].rjust(self._size_width), size[1])
        count = (count[0].rjust(orders - 2) if orders else "", count[1])
        padded = [(" " * (mine - 1 - len(own[0])), ""), own] if mine else []
        if side is Side.BUY:
            return [*padded, (" " * bool(mine) + count[0] + "  " * bool(orders), count[1]), size, bar]
        return [bar, size, ("  " * bool(orders) + count[0] + " " * bool(mine), count[1]), *padded]


@lru_cache(maxsize=1024)
def _bar(halves: int, width: int, *, leftwards: bool) -> str:
    """It grows away from the price. Fonts have right-hand blocks only in halves, so both sides keep to those."""
    whole, half = divmod(halves, 2)
    return ("▐" * half + "█" * whole).rjust(width) if leftwards else ("█" * whole + "▌" * half).ljust(width)


class Ladder:
    """Consecutive ticks, highest first, that stay where they are for as long as what matters is in view."""

    def __init__(self) -> None:
        self._run: list[Decimal] = []
        self._grid: TickGrid | None = None

    def recentre(self) -> None:
        self._run = []

    def prices(
        self, grid: TickGrid, essential: Collection[Decimal], wanted: Collection[Decimal], centre: Decimal, rows: int
    ) -> list[Decimal]:
        """Every `essential` price, then `wanted` ones. Where they lie far apart, the empty ticks between them go."""
        low, high = min(essential), max(essential)
        if len(self._run) != rows or grid is not self._grid or not self._spans(low, high):
            self._grid, self._run = grid, _run_around(grid, (low + high) / 2, rows)
            if not self._spans(low, high):
                self._run = _run_around(grid, centre, rows)
        if {*essential, *wanted}.issubset(self._run):
            return self._run
        middle = self._run[len(self._run) // 2]
        chosen = set(essential)
        for prices in (wanted, self._run):
            for price in sorted(prices, key=lambda each: abs(each - middle)):
                if len(chosen) < rows:
                    chosen.add(price)
        return sorted(chosen, reverse=True)

    def _spans(self, low: Decimal, high: Decimal) -> bool:
        return self._run[-1] <= low and high <= self._run[0]


def _run_around(grid: TickGrid, price: Decimal, rows: int) -> list[Decimal]:
    run = [grid.step(grid.floor(price), -((rows - 1) // 2))]
    while len(run) < rows:
        run.append(grid.step(run[-1], 1))
    return run[::-1]
