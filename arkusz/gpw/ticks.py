"""Tick sizes. Shares and ETFs follow MiFID II RTS 11, in liquidity bands from 1 (coarsest) to 6."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache

from msgspec import Struct

from arkusz.gpw.contracts import FutureClass, future_class
from arkusz.model.instruments import Instrument, Kind

BANDS = range(1, 7)
FINEST_BAND = 6


def _decimals(numbers: str) -> tuple[Decimal, ...]:
    return tuple(map(Decimal, numbers.split()))


_BOUNDS = _decimals("0 0.1 0.2 0.5 1 2 5 10 20 50 100 200 500 1000 2000 5000 10000 20000 50000")
_LADDER = _decimals(
    "0.0001 0.0001 0.0001 0.0001 0.0002 0.0005 0.001 0.002 0.005 0.01 0.02 0.05 0.1 0.2 0.5 1 2 5 10 20 50 100 200 500"
)


class TickGrid(Struct, frozen=True):
    """The prices that an instrument can have: from `bounds[n]` up, multiples of `ticks[n]`."""

    bounds: tuple[Decimal, ...]
    ticks: tuple[Decimal, ...]

    def tick(self, price: Decimal) -> Decimal:
        return self.ticks[max(bisect_right(self.bounds, price) - 1, 0)]

    def holds(self, price: Decimal) -> bool:
        return price % self.tick(price) == 0

    def floor(self, price: Decimal) -> Decimal:
        """The highest valid price that is not above `price`, or the lowest one that there is."""
        return max(self._round(price, ROUND_FLOOR), self.ticks[0])

    def ceiling(self, price: Decimal) -> Decimal:
        return max(self._round(price, ROUND_CEILING), self.ticks[0])

    def step(self, price: Decimal, ticks: int) -> Decimal:
        """The valid price `ticks` above `price`, or below it for a negative count."""
        for _ in range(ticks):
            price = self.floor(price + self.tick(price))
        for _ in range(-ticks):
            price = self.ceiling(price - self.ticks[max(bisect_left(self.bounds, price) - 1, 0)])
        return price

    def _round(self, price: Decimal, rounding: str) -> Decimal:
        tick = self.tick(price)
        return (price / tick).to_integral_value(rounding) * tick


_BAND_GRIDS = {band: TickGrid(_BOUNDS, _LADDER[FINEST_BAND - band :][: len(_BOUNDS)]) for band in BANDS}
_WHOLE = TickGrid(_decimals("0"), _decimals("1"))
_CENTS = TickGrid(_decimals("0"), _decimals("0.01"))
_FINEST = TickGrid(_decimals("0"), _decimals("0.0001"))
_OPTIONS = TickGrid(_decimals("0 50"), _decimals("0.01 0.05"))


@lru_cache(maxsize=4096)
def tick_grid(instrument: Instrument, band: int = FINEST_BAND) -> TickGrid:
    """The grid at `band`. Where the rules leave a choice of 0.01 and 0.0001, only the finest band takes the latter."""
    if instrument.kind in (Kind.SHARE, Kind.ETF):
        return _BAND_GRIDS[band]
    if instrument.kind is Kind.OPTION:
        return _OPTIONS
    if instrument.kind in (Kind.BOND, Kind.INDEX):
        return _CENTS
    family = future_class(instrument)
    if family is FutureClass.INDEX:
        return _WHOLE
    return _FINEST if family is FutureClass.CURRENCY or band == FINEST_BAND else _CENTS


def infer_band(instrument: Instrument, prices: Iterable[Decimal], at_least: int = 1) -> int:
    """The coarsest band that explains `prices`. No venue gives the band; a coarse price is valid in a finer one."""
    band = at_least
    for price in prices:
        while band < FINEST_BAND and not tick_grid(instrument, band).holds(price):
            band += 1
    return band
