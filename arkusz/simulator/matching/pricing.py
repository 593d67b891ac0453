"""At what price orders trade: one by one in continuous trading, and all at once in an auction."""

from decimal import Decimal

from arkusz.gpw.collars import Collar
from arkusz.gpw.ticks import TickGrid
from arkusz.model.orders import Side
from arkusz.simulator.matching.book import BookSide
from arkusz.simulator.matching.order import Order


def continuous_price(incoming: Order, resting: Order, resting_side: BookSide, last: Decimal) -> Decimal | None:
    """The resting order's limit, or None if the two do not meet.

    A resting order with no limit trades at the last price, unless an order behind it or the incoming limit is better.
    """
    if resting.limit is not None:
        return resting.limit if incoming.accepts(resting.limit) else None
    prices = [price for price in (last, resting_side.best_limit, incoming.limit) if price is not None]
    return max(prices) if resting.terms.side is Side.BUY else min(prices)


def auction_price(bids: BookSide, asks: BookSide, grid: TickGrid, reference: Decimal, collar: Collar) -> Decimal | None:
    """The price within `collar` with the most volume, then the least imbalance, then nearest to `reference`."""
    # Volume and imbalance change only at a limit, so the best tick is a limit, next to one, or the reference.
    limits = {*bids.prices, *asks.prices}
    candidates = {grid.step(limit, ticks) for limit in limits for ticks in (-1, 0, 1)} | {reference}
    allowed = Collar(grid.ceiling(collar.low), grid.floor(collar.high))

    def merit(price: Decimal) -> tuple[int, int, Decimal, Decimal]:
        demand, supply = (sum(order.leaves for order in side if order.accepts(price)) for side in (bids, asks))
        return min(demand, supply), -abs(demand - supply), -abs(price - reference), price

    volume, *_, price = max(map(merit, {allowed.clamp(candidate) for candidate in candidates}))
    return price if volume else None
