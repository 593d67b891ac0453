"""Candles in text, at two steps to a row, with volume and both axes."""

import math
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import count, groupby
from operator import itemgetter
from typing import NamedTuple

from arkusz.model.market import Bar
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import Side
from widgets.lines import Line, Span

# By what fills a cell's upper and lower half: 0 nothing, 1 the wick, 2 the body.
_GLYPHS = (" ╷╻", "╵│╽", "╹╿┃")
_EIGHTHS = " ▁▂▃▄▅▆▇█"
_BLANK: Span = (" ", "")
_TIME_LABEL_GAP = 12
_ROWS_A_LABEL = 2
_MOST_OSCILLATOR_ROWS = 6
_USUAL_OSCILLATION = (30, 70)

Grid = list[list[Span]]


class Mark(NamedTuple):
    """The user's own fill, in the candle that begins at `start`."""

    start: datetime
    price: Decimal
    side: Side


class PriceLine(NamedTuple):
    """A level that is drawn across the chart while it is in view. One with a `sign` is named on the axis."""

    price: Decimal
    tone: str
    sign: str = ""


class Curve(NamedTuple):
    """One value for each candle."""

    values: Sequence[Decimal | None]
    tone: str


class Overlays(NamedTuple):
    """`oscillator` runs from 0 to 100, in a pane of its own. `cursor` is a candle's start and a price."""

    marks: Sequence[Mark] = ()
    lines: Sequence[PriceLine] = ()
    curves: Sequence[Curve] = ()
    oscillator: Curve | None = None
    cursor: tuple[datetime, Decimal] | None = None


class _Scale:
    """Steps count down from the top."""

    def __init__(self, low: Decimal, high: Decimal, rows: int) -> None:
        self.low, self.high, self._steps = low, high, 2 * rows - 1
        self._per_step = float(high - low) / self._steps

    def step(self, price: Decimal) -> int:
        return round(float(self.high - price) / self._per_step) if self._per_step else self._steps // 2

    def row(self, price: Decimal | None) -> int | None:
        return self.step(price) // 2 if price is not None and self.low <= price <= self.high else None


def axis_width(candles: Sequence[Bar], decimals: int) -> int:
    price = format_price(round(max(each.high for each in candles), decimals), decimals)
    return max(len(price) + 3, len(format_quantity(int(max(each.volume for each in candles)))) + 1, 8)


def draw_candles(
    candles: Sequence[Bar], overlays: Overlays, decimals: int, room: int, height: int, *, pitch: int, daily: bool
) -> list[Line]:
    """Each candle takes `pitch` of the `room` columns, and the axis stands to their right."""

    def label(price: Decimal, tone: str, sign: str = "") -> Span:
        return f"{sign or ' '}{format_price(round(price, decimals), decimals)} ", tone

    oscillator_rows = min(height // 5, _MOST_OSCILLATOR_ROWS) if overlays.oscillator and height >= 12 else 0
    volume_rows = (height >= 7) + (height >= 12) + (height >= 22) if any(each.volume for each in candles) else 0
    rows, cursor = max(height - volume_rows - oscillator_rows - 1, 1), overlays.cursor
    prices = [price for each in candles for price in (each.low, each.high)] + ([cursor[1]] if cursor else [])
    scale = _Scale(min(prices), max(prices), rows)
    grid = [[_BLANK] * room for _row in range(rows + volume_rows + oscillator_rows)]
    columns = {each.start: room - 1 - pitch * back for back, each in reversed(list(enumerate(reversed(candles))))}
    ticks = (*_round_prices(scale.low, scale.high, rows // _ROWS_A_LABEL, decimals), scale.low, scale.high)
    labels = {scale.row(price): label(price, "muted") for price in ticks}
    for line in overlays.lines:
        if (row := scale.row(line.price)) is not None:
            grid[row] = [("┄", line.tone)] * room
            labels |= {row: label(line.price, line.tone, line.sign)} if line.sign else {}
    labels[scale.row(candles[-1].close)] = label(candles[-1].close, "selected strong")
    for curve in overlays.curves:
        _plot_curve(grid, list(columns.values()), curve, scale)
    for candle in candles:
        _plot(grid, columns[candle.start], candle, scale)
    if volume_rows:
        labels[rows] = _plot_volumes(grid[rows : rows + volume_rows], columns, candles)
    if overlays.oscillator and oscillator_rows:
        _plot_oscillator(grid[rows + volume_rows :], list(columns.values()), overlays.oscillator)
        labels |= {rows + volume_rows: (" 100", "muted"), len(grid) - 1: (" 0", "muted")}
    for mark in overlays.marks:
        if mark.start in columns and (row := scale.row(mark.price)) is not None:
            grid[row][columns[mark.start]] = ("▲", "up-badge") if mark.side is Side.BUY else ("▼", "down-badge")
    if cursor and cursor[0] in columns:
        labels[scale.row(cursor[1])] = label(cursor[1], "badge")
        _plot_cursor(grid, columns[cursor[0]], scale.step(cursor[1]) // 2)
    lines: list[Line] = [[*_merged(cells), labels.get(row, _BLANK)] for row, cells in enumerate(grid)]
    return [*lines, _time_axis(columns, room, daily=daily)]


def _plot_volumes(grid: Grid, columns: dict[datetime, int], candles: Sequence[Bar]) -> Span:
    """Returns the label of the largest."""
    largest = max(each.volume for each in candles)
    for candle in candles:
        if candle.volume:
            _plot_column(grid, columns[candle.start], candle.volume / largest, "faint")
    return f" {format_quantity(int(largest))}", "muted"


def _plot_oscillator(grid: Grid, columns: Sequence[int], curve: Curve) -> None:
    """As columns, which have eight steps to a row."""
    low, high = _USUAL_OSCILLATION
    for column, value in zip(columns, curve.values, strict=True):
        if value is not None:
            _plot_column(grid, column, value / 100, curve.tone if low < value < high else "warning")


def _plot_column(grid: Grid, column: int, share: Decimal, tone: str) -> None:
    eighths = max(round(share * 8 * len(grid)), 1)
    for level, cells in enumerate(reversed(grid)):
        cells[column] = (_EIGHTHS[min(max(eighths - 8 * level, 0), 8)], tone)


def _plot_curve(grid: Grid, columns: Sequence[int], curve: Curve, scale: _Scale) -> None:
    """A value runs on to the next candle, so that it shows between candles that hide it."""
    for column, end, value in zip(columns, [*columns[1:], columns[-1] + 1], curve.values, strict=True):
        if value is not None and (row := scale.row(value)) is not None:
            grid[row][column:end] = [("·", f"{curve.tone} strong")] * (end - column)


def _plot_cursor(grid: Grid, column: int, row: int) -> None:
    grid[row] = [(text, f"selected {tone}") for text, tone in grid[row]]
    for cells in grid:
        cells[column] = (cells[column][0], f"selected {cells[column][1]}")


def _round_prices(low: Decimal, high: Decimal, most: int, decimals: int) -> list[Decimal]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    steps = (Decimal(digit).scaleb(power) for power in count(-decimals) for digit in (1, 2, 5))
    step = next(each for each in steps if each * max(most, 1) >= high - low)
    return [step * multiple for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _plot(grid: Grid, column: int, candle: Bar, scale: _Scale) -> None:
    top, bottom = scale.step(candle.high), scale.step(candle.low)
    body_top, body_bottom = sorted((scale.step(candle.open), scale.step(candle.close)))
    tone = "up" if candle.close > candle.open else "falling" if candle.close < candle.open else "muted"
    for row in range(top // 2, bottom // 2 + 1):
        upper, lower = ((top <= step <= bottom) + (body_top <= step <= body_bottom) for step in (2 * row, 2 * row + 1))
        grid[row][column] = (_GLYPHS[upper][lower], tone)


def _merged(cells: list[Span]) -> list[Span]:
    return [("".join(text for text, _tone in run), tone) for tone, run in groupby(cells, itemgetter(1))]


def _time_axis(columns: dict[datetime, int], room: int, *, daily: bool) -> Line:
    """Each label begins under its candle. Where there is more than one day, the first of each is its date."""
    text, day = "", max(columns).date()
    for start, column in sorted(columns.items()):
        label = f"╵{start:%d.%m.%y}" if daily else f"╵{start:%H:%M}" if day == start.date() else f"╵{start:%d.%m}"
        round_time = daily or start.minute % 5 == 0 or day != start.date()
        if (
            round_time
            and (not text or column >= len(text) + _TIME_LABEL_GAP - len(label))
            and column + len(label) <= room + 6
        ):
            text, day = text.ljust(column) + label, start.date()
    return [(text, "muted")]
