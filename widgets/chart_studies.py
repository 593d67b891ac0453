"""The indicators that the user has turned on, with their curves and their legend."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from arkusz.language import _
from arkusz.market import studies
from arkusz.model.market import Bar

VWAP, AVERAGES, RSI = "vwap", "averages", "rsi"
WARM_UP = 250
"""Candles before the first in view, so that the RSI does not depend on where the view begins."""
_AVERAGES = {20: "accent", 50: "warning"}
_RSI_LENGTH = 14


class Study(NamedTuple):
    name: str
    tone: str
    values: studies.Series
    is_price: bool = True


class ChartStudies:
    def __init__(self, remembered: str, remember: Callable[[str], None]) -> None:
        self._remember = remember
        self.chosen = set(remembered.split())

    def toggle(self, name: str) -> None:
        self.chosen ^= {name}
        self._remember(" ".join(sorted(self.chosen)))

    def over(self, candles: Sequence[Bar], read_at: Bar, *, daily: bool) -> list[Study]:
        """The VWAP says when it begins, since the candles may lack the start of the session."""
        found = []
        if VWAP in self.chosen and not daily:
            first = next(each.start for each in candles if each.start.date() == read_at.start.date())
            found.append(Study(_("VWAP from {time}").format(time=f"{first:%H:%M}"), "", studies.vwap(candles)))
        if AVERAGES in self.chosen:
            found += [Study(f"SMA{n}", tone, studies.moving_average(candles, n)) for n, tone in _AVERAGES.items()]
        if RSI in self.chosen:
            found.append(Study(f"RSI{_RSI_LENGTH}", "muted", studies.rsi(candles, _RSI_LENGTH), is_price=False))
        return found
