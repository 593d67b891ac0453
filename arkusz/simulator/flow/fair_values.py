"""What each instrument is worth at any moment.

A value is its starting price times a sum of slow and quick seeded waves. That looks like a random walk but is bounded,
and any moment can be had at once, so an instrument that nobody watches costs nothing.
"""

import math
import zlib
from collections.abc import Callable, Mapping
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from random import Random
from statistics import NormalDist

from arkusz.gpw.contracts import underlying
from arkusz.simulator.catalogue import Listing, catalogue
from arkusz.simulator.flow.activity_profile import activity_profile
from arkusz.simulator.timetable import local

_SESSION_SECONDS = 8 * 3600
_WAVES = tuple((period, math.sqrt(period / _SESSION_SECONDS)) for period in (5, 23, 97, 401, 1601, 6397, 25_603))
_KNOTS = 4096
_MARKET_VOLATILITY = 0.008
_IMPLIED_VOLATILITY = 0.2
_FARTHEST_START = 2.0  # times the listed price, either way, however many runs have moved it

Path = Callable[[float], float]


def on_tick(listing: Listing, value: float) -> Decimal:
    price = Decimal(f"{value:.5f}")
    tick = listing.grid.tick(price)
    return max((price / tick).to_integral_value(ROUND_HALF_UP) * tick, listing.grid.ticks[0])


def stands_alone(listing: Listing) -> bool:
    """Its value follows from no other's."""
    return not (listing.members or listing.underlying)


class FairValues:
    """At `origin` everything is at its price in `saved`, or else at its listed one. Without `moving` it stays there."""

    def __init__(self, seed: int, origin: float, saved: Mapping[str, Decimal], *, moving: bool) -> None:
        self._seed = seed
        self._origin = origin
        self._saved = dict(saved)
        self._today = local(origin).date()
        self._listings = catalogue(self._today)
        self._paths: dict[str, Path] = {}
        self._market_mood = lru_cache(maxsize=1024)(self._waves("market")) if moving else None

    def path(self, listing: Listing) -> Path:
        isin = listing.instrument.isin
        if isin not in self._paths:
            self._paths[isin] = self._own_path(listing) if stands_alone(listing) else self._derived_path(listing)
        return self._paths[isin]

    def index_value(self, index: Listing, price_of: Callable[[Listing], float]) -> float:
        return sum(weight * price_of(member) for member, weight in self._weights(index))

    def _weights(self, index: Listing) -> list[tuple[Listing, float]]:
        """Points per złoty of each member. Busier members count for more."""
        members = [self._listings[symbol] for symbol in index.members]
        sizes = [activity_profile(member, self._today).pace for member in members]
        points = float(index.price) / sum(sizes)
        return [(member, points * size / float(member.price)) for member, size in zip(members, sizes, strict=True)]

    def _own_path(self, listing: Listing) -> Path:
        listed = float(listing.price)
        start = float(self._saved.get(listing.instrument.isin, listed))
        start = min(max(start, listed / _FARTHEST_START), listed * _FARTHEST_START)
        if (mood := self._market_mood) is None:
            return lambda moment: start
        activity = activity_profile(listing, self._today)
        shared, volatility = activity.beta * _MARKET_VOLATILITY, activity.volatility
        own = self._waves(underlying(listing.instrument) or listing.instrument.isin)  # series of a future move as one
        scale = start / math.exp(shared * mood(self._origin) + volatility * own(self._origin))
        return lambda moment: scale * math.exp(shared * mood(moment) + volatility * own(moment))

    def _derived_path(self, listing: Listing) -> Path:
        if listing.underlying is None:
            members = [(self.path(member), weight) for member, weight in self._weights(listing)]
            # Every contract on an index asks for the same minutes of its past.
            return lru_cache(maxsize=1024)(lambda moment: sum(weight * path(moment) for path, weight in members))
        base = self._listings[listing.underlying]
        base_path = self.path(base)
        if listing.strike and listing.expiry:
            strike, expiry = listing.strike, listing.expiry
            return lambda moment: _premium(
                base_path(moment), strike, (expiry - local(moment).date()).days, is_call=listing.is_call
            )
        ratio = float(listing.price / base.price)
        return lambda moment: ratio * base_path(moment)

    def _waves(self, name: str) -> Path:
        knots, origin, first = _knots(self._seed), self._origin, zlib.crc32(name.encode())
        waves = [(period, height, first // period) for period, height in _WAVES]

        def level(moment: float) -> float:
            elapsed, height_sum = moment - origin, 0.0
            for period, height, offset in waves:
                step, part = divmod(elapsed / period, 1)
                knot = (int(step) + offset) % _KNOTS
                height_sum += height * (knots[knot - 1] + (knots[knot] - knots[knot - 1]) * part)
            return height_sum

        return level


@lru_cache(maxsize=8)
def _knots(seed: int) -> list[float]:
    random = Random(seed)
    return [random.uniform(-1, 1) for _ in range(_KNOTS)]


def _premium(index: float, strike: int, days: int, *, is_call: bool) -> float:
    """Black's formula with no interest."""
    spread = _IMPLIED_VOLATILITY * math.sqrt((max(days, 0) + 0.5) / 365)
    moneyness, cdf = math.log(index / strike) / spread, NormalDist().cdf
    call = index * cdf(moneyness + spread / 2) - strike * cdf(moneyness - spread / 2)
    return max(call if is_call else call - index + strike, 0)
