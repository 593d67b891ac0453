"""A plot of the year's taxed gain as it has added up, a column for every few days."""

import math
from bisect import bisect_right
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate, pairwise

from arkusz.desk.state import DeskState
from arkusz.language import _
from arkusz.model.numbers import format_quantity
from widgets.gains import ShownYear
from widgets.lines import Line, Span
from widgets.panel import Panel, advice
from widgets.style_cache import StyleCache

_FROM_BELOW = " ▁▂▃▄▅▆▇█"
_FROM_ABOVE = " ▔▔▀▀▀███"
_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


class RunningResult(Panel):
    def __init__(self, style_cache: StyleCache, state: DeskState, shown: ShownYear) -> None:
        super().__init__(style_cache)
        self._state = state
        self._shown = shown

    def version(self) -> object:
        return self._shown.version

    def heading(self) -> Line:
        return [(_("Running result"), "strong"), (" · " + _("as settled"), "muted")]

    def draw(self, width: int, height: int) -> list[Line]:
        gains = self._shown.gains
        rows = [row for row in gains.rows if row.taxed and row.gain is not None] if gains else []
        if not rows or height < 3:
            return advice(_("Nothing was realised.") if gains and not gains.rows else "", width)
        days, sums = [row.settled for row in rows], [Decimal(0), *accumulate(row.gain or Decimal(0) for row in rows)]
        margin = max(len(_label(each)) for each in (min(sums), max(sums))) + 1
        first, last = date(days[0].year, 1, 1), max(self._state.now().date(), days[-1])
        columns, length = max(width - margin, 1), (date(first.year, 12, 31) - first).days + 1
        starts = [first + timedelta(days=column * length // columns) for column in range(columns + 1)]
        ends = [end - timedelta(days=1) for start, end in pairwise(starts) if start <= last]
        values = [sums[bisect_right(days, end)] for end in ends]
        return [*_bars(values, margin, height - 1), [(" " * margin + _months(starts[:-1]), "muted")]]


def _bars(values: list[Decimal], margin: int, height: int) -> list[Line]:
    """Gains rise from the row marked 0 and losses hang below it, on one scale."""
    top, bottom = max(*values, Decimal(0)), min(*values, Decimal(0))
    above = (
        min(max(round(height * top / (top - bottom)), bool(top)), height - bool(bottom)) if top != bottom else height
    )
    step = max(top / (above or 1), -bottom / (height - above or 1)) or Decimal(1)
    labels = {above - 1 if above else 0: Decimal(0)}
    for extreme in filter(None, (bottom, top)):
        labels[above - _rows_for(extreme, step) if extreme > 0 else above + _rows_for(extreme, step) - 1] = extreme
    lines: list[Line] = []
    for row in range(height):
        sign, level, marks = (1, above - 1 - row, _FROM_BELOW) if row < above else (-1, row - above, _FROM_ABOVE)
        eighths = (min(max(round((value * sign / step - level) * 8), 0), 8) for value in values)
        label: Span = ((_label(labels[row]) if row in labels else "").rjust(margin - 1) + " ", "muted")
        lines.append([label, ("".join(marks[each] for each in eighths), "up" if sign > 0 else "down")])
    return lines


def _rows_for(value: Decimal, step: Decimal) -> int:
    return max(math.ceil(round(abs(value) / step, 6)), 1)


def _label(amount: Decimal) -> str:
    return ("+" if round(amount) > 0 else "") + format_quantity(round(amount))


def _months(starts: list[date]) -> str:
    """In Roman numerals, as in Poland, and only those that fit."""
    text = ""
    for column, start in enumerate(starts):
        if (not column or start.month != starts[column - 1].month) and len(text) <= column:
            text = text.ljust(column) + _MONTHS[start.month - 1] + " "
    return text.rstrip()
