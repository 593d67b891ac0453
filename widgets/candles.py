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
_VOLUMES = " ▁▂▃▄▅▆▇█"
_BLANK: Span = (" ", "")
_TIME_LABEL_GAP = 12
_ROWS_A_LABEL = 2


class Mark(NamedTuple):
    """The user's own fill, in the candle that begins at `start`."""

    start: datetime
    price: Decimal
    side: Side


class _Scale:
    """Steps count down from the top."""

    def __init__(self, low: Decimal, high: Decimal, rows: int) -> None:
        self._high, self._steps = float(high), 2 * rows - 1
        self._per_step = float(high - low) / self._steps

    def step(self, price: Decimal) -> int:
        return round((self._high - float(price)) / self._per_step) if self._per_step else self._steps // 2


def draw_candles(
    candles: Sequence[Bar],
    marks: Sequence[Mark],
    reference: Decimal | None,
    decimals: int,
    width: int,
    height: int,
    *,
    daily: bool,
) -> list[Line]:
    volume_rows = (height >= 7) + (height >= 12) + (height >= 22) if any(each.volume for each in candles) else 0
    rows = max(height - volume_rows - 1, 1)
    axis = max(
        len(format_price(round(max(each.high for each in candles), decimals), decimals)) + 2,
        len(format_quantity(int(max(each.volume for each in candles)))) + 1,
        8,
    )
    room = max(width - axis, 1)
    pitch = 2 if 2 * len(candles) <= room else 1
    candles = candles[-(room // pitch) :]
    low, high = min(each.low for each in candles), max(each.high for each in candles)
    scale = _Scale(low, high, rows)
    grid = [[_BLANK] * room for _row in range(rows + volume_rows)]
    labels: dict[int, Span] = {
        scale.step(price) // 2: (f" {format_price(round(price, decimals), decimals)}", "muted")
        for price in (*_round_prices(low, high, rows // _ROWS_A_LABEL, decimals), low, high)
    }
    if reference and low <= reference <= high:
        grid[scale.step(reference) // 2] = [("┄", "muted")] * room
    largest = max(each.volume for each in candles)
    columns = {each.start: room - 1 - pitch * back for back, each in enumerate(reversed(candles))}
    for candle in candles:
        _plot(grid, columns[candle.start], candle, scale)
        eighths = max(round(candle.volume / largest * 8 * volume_rows), 1) if candle.volume else 0
        for level in range(volume_rows):
            grid[-1 - level][columns[candle.start]] = (_VOLUMES[min(max(eighths - 8 * level, 0), 8)], "faint")
    for mark in marks:
        if mark.start in columns and low <= mark.price <= high:
            glyph = ("▲", "up-badge") if mark.side is Side.BUY else ("▼", "down-badge")
            grid[scale.step(mark.price) // 2][columns[mark.start]] = glyph
    last = candles[-1].close
    labels[scale.step(last) // 2] = (f" {format_price(round(last, decimals), decimals)} ", "selected strong")
    if volume_rows:
        labels[rows] = (f" {format_quantity(int(largest))}", "muted")
    lines: list[Line] = [[*_merged(cells), labels.get(row, _BLANK)] for row, cells in enumerate(grid)]
    return [*lines, _time_axis(columns, room, daily=daily)]


def _round_prices(low: Decimal, high: Decimal, most: int, decimals: int) -> list[Decimal]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    steps = (Decimal(digit).scaleb(power) for power in count(-decimals) for digit in (1, 2, 5))
    step = next(each for each in steps if each * max(most, 1) >= high - low)
    return [step * multiple for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _plot(grid: list[list[Span]], column: int, candle: Bar, scale: _Scale) -> None:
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
