"""How busy an instrument is."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from arkusz.gpw.collars import MWIG40_GROUP, WIG20_GROUP
from arkusz.gpw.contracts import FutureClass, future_class
from arkusz.model.instruments import Kind
from arkusz.simulator.catalogue import Listing


class ActivityProfile(Struct, frozen=True):
    pace: float
    """Orders and cancellations in a second."""
    order_value: float
    """Of a usual order, in złoty."""
    spacing: float
    """Between levels of the book, as a part of the price, where the tick is finer."""
    volatility: float
    """Of its own in a day, on top of what it shares with the market."""
    beta: float = 1.0


_SHARES = {
    WIG20_GROUP: ActivityProfile(4.0, 18_000, 0.00015, 0.011),
    MWIG40_GROUP: ActivityProfile(1.0, 6_000, 0.0007, 0.014, 0.8),
}
_SMALL_SHARE = ActivityProfile(0.3, 2_500, 0.002, 0.018, 0.5)
_KINDS = {
    Kind.ETF: ActivityProfile(0.8, 12_000, 0.0005, 0.006, 0.4),
    Kind.BOND: ActivityProfile(0.2, 20_000, 0.0004, 0.001, 0.0),
    Kind.OPTION: ActivityProfile(0.5, 2_500, 0.008, 0.0),
    Kind.INDEX: ActivityProfile(1.0, 0, 0.0001, 0.0),
}
_FUTURES = {
    FutureClass.INDEX: ActivityProfile(5.0, 200_000, 0.0002, 0.0),
    FutureClass.STOCK: ActivityProfile(0.8, 60_000, 0.0006, 0.0),
    FutureClass.CURRENCY: ActivityProfile(0.8, 60_000, 0.0001, 0.004, 0.0),
}
_FRONT_SERIES_DAYS = 92


def activity_profile(listing: Listing, today: date) -> ActivityProfile:
    instrument = listing.instrument
    if (family := future_class(instrument)) is None:
        return _KINDS.get(instrument.kind) or _SHARES.get(instrument.group, _SMALL_SHARE)
    front = _FUTURES[family]
    if listing.expiry and (listing.expiry - today).days > _FRONT_SERIES_DAYS:
        return replace(front, pace=front.pace / 4, spacing=front.spacing * 3)
    return front
