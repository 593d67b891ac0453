"""Collars: how far a price may move before trading stops for balancing."""

from decimal import Decimal

from msgspec import Struct

from arkusz.model.instruments import Instrument, Kind

WIG20_GROUP = "01"
MWIG40_GROUP = "02"

_STATIC = Decimal("0.10")
_DYNAMIC = {WIG20_GROUP: Decimal("0.03"), MWIG40_GROUP: Decimal("0.04")}
_USUAL_DYNAMIC = Decimal("0.06")
_OPTION_POINTS = 150  # our own figure: the exchange derives it from the index


class Collar(Struct, frozen=True):
    low: Decimal
    high: Decimal

    def holds(self, price: Decimal) -> bool:
        return self.low <= price <= self.high

    def clamp(self, price: Decimal) -> Decimal:
        return min(max(price, self.low), self.high)


def static_collar(instrument: Instrument, centre: Decimal) -> Collar:
    """Around the previous close, and from the opening auction on around the open."""
    return _around(instrument, centre, _STATIC)


def dynamic_collar(instrument: Instrument, last_trade: Decimal) -> Collar:
    return _around(instrument, last_trade, _DYNAMIC.get(instrument.group, _USUAL_DYNAMIC))


def _around(instrument: Instrument, price: Decimal, width: Decimal) -> Collar:
    if instrument.kind is Kind.OPTION:  # a premium can double on a small move of the index, so its room is in points
        return Collar(price - _OPTION_POINTS, price + _OPTION_POINTS)
    return Collar(price * (1 - width), price * (1 + width))
