"""How busy an instrument is."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from arkusz.gpw.collars import MWIG40_GROUP, WIG20_GROUP
from arkusz.gpw.contracts import FutureClass, future_class
from arkusz.model.instruments import Kind
from arkusz.simulator.catalogue import Listing


class Habits(Struct, frozen=True):
    pace: float
    """Orders and cancellations in a second."""
    order_value: float
    """Of a usual order, in złoty."""
    spacing: float
    """Between levels of the book, as a part of the price, where the tick is finer."""
    volatility: float
    """Of its own in a day, on top of what it shares with the market."""
    beta: float = 1.0


_SHARES = {WIG20_GROUP: Habits(4.0, 18_000, 0.00015, 0.011), MWIG40_GROUP: Habits(1.0, 6_000, 0.0007, 0.014, 0.8)}
_SMALL_SHARE = Habits(0.3, 2_500, 0.002, 0.018, 0.5)
_KINDS = {
    Kind.ETF: Habits(0.8, 12_000, 0.0005, 0.006, 0.4),
    Kind.BOND: Habits(0.2, 20_000, 0.0004, 0.001, 0.0),
    Kind.OPTION: Habits(0.5, 2_500, 0.008, 0.0),
    Kind.INDEX: Habits(1.0, 0, 0.0001, 0.0),
}
_FUTURES = {
    FutureClass.INDEX: Habits(5.0, 200_000, 0.0002, 0.0),
    FutureClass.STOCK: Habits(0.8, 60_000, 0.0006, 0.0),
    FutureClass.CURRENCY: Habits(0.8, 60_000, 0.0001, 0.004, 0.0),
}
_FRONT_SERIES_DAYS = 92


def habits(listing: Listing, today: date) -> Habits:
    instrument = listing.instrument
    if (family := future_class(instrument)) is None:
        return _KINDS.get(instrument.kind) or _SHARES.get(instrument.group, _SMALL_SHARE)
    front = _FUTURES[family]
    if listing.expiry and (listing.expiry - today).days > _FRONT_SERIES_DAYS:
        return replace(front, pace=front.pace / 4, spacing=front.spacing * 3)
    return front
