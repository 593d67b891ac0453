"""The other participants in one instrument. They quote around its value, and trade with whoever strays from it."""

from random import Random

from arkusz.model.market import Phase
from arkusz.model.orders import Side, Status, Terms, Validity
from arkusz.simulator.catalogue import Listing, unit_value
from arkusz.simulator.flow.activity_profile import ActivityProfile
from arkusz.simulator.flow.fair_values import Path, on_tick
from arkusz.simulator.matching.book import Order
from arkusz.simulator.matching.market import Market

TAKING_SHARE = 0.2
_ADDING_SHARE = 0.5
_LEAST_LEVELS = 7
_MOST_ORDERS = 24
_LONGEST_BACKLOG = 400  # actions; after a longer gap, as when the computer slept, the rest are skipped
_BURST_CHANCE = 0.015
_BURST_PACE = 6
_LARGEST_LOT = 5000


def usual_lot(listing: Listing, activity_profile: ActivityProfile, value: float) -> float:
    """Options are sized by a premium of at least ten points, or the cheapest would trade in thousands."""
    price = max(value, 10) if listing.strike else value
    return min(max(activity_profile.order_value / (price * unit_value(listing.instrument)), 1.5), _LARGEST_LOT)


class Traders:
    def __init__(self, market: Market, path: Path, activity_profile: ActivityProfile, random: Random) -> None:
        self._market = market
        self._path = path
        self._activity = activity_profile
        self._random = random
        self._orders: dict[Side, list[Order]] = {side: [] for side in Side}
        self._burst = 0
        self._burst_side = Side.BUY
        self._next_action = market.matcher.now
        self._appraise()
        self._lot = usual_lot(market.listing, activity_profile, self._value)
        if market.phase in (Phase.CONTINUOUS, Phase.CLOSING_CALL):
            self._fill_book(nearest=0.5)

    def act_until(self, now: float) -> None:
        self._next_action = max(self._next_action, now - _LONGEST_BACKLOG / self._activity.pace)
        while self._next_action <= now:
            self._market.pass_time(self._next_action)
            if self._market.phase is not Phase.CLOSED and not self._market.status.forbids_orders:
                self._act()
            self._next_action += self._random.expovariate(self._activity.pace * (_BURST_PACE if self._burst else 1))

    def _fill_book(self, nearest: float) -> None:
        for side in Side:
            for level in range(2 * _LEAST_LEVELS):
                self._quote(side, nearest + level // 2)

    def _appraise(self) -> None:
        listing = self._market.listing
        self._value = self._path(self._market.matcher.now)
        tick = listing.grid.tick(on_tick(listing, self._value))
        self._spacing = max(float(tick), self._value * self._activity.spacing)

    def _act(self) -> None:
        random, trading = self._random, self._market.trading
        self._appraise()
        side, roll = self._pick_side(), random.random()
        if trading is Phase.AT_LAST:
            if roll < TAKING_SHARE:
                self._send(side, float(self._market.tape.price), Validity.DAY)
        elif roll < TAKING_SHARE * (2 if self._burst else 1):
            self._take(side)
        elif roll < TAKING_SHARE + _ADDING_SHARE:
            self._quote(side, 0.5 + random.expovariate(0.4))
        elif resting := self._resting(side):
            self._market.withdraw(random.choice(resting))
        for each in Side:
            self._tend(each)
        if self._market.phase.is_call and not self._market.matcher.crossing_price():
            self._fill_book(nearest=-1.5)  # so that the auction has something to trade, however thin the flow

    def _pick_side(self) -> Side:
        """Now and then comes a burst, in which one side presses."""
        random = self._random
        side = Side.BUY if random.random() < 0.5 else Side.SELL
        if self._burst:
            self._burst -= 1
            return self._burst_side if random.random() < 0.6 else side
        if random.random() < _BURST_CHANCE:
            self._burst, self._burst_side = random.randint(5, 25), side
        return side

    def _take(self, side: Side) -> None:
        validity = Validity.IMMEDIATE if self._market.trading is Phase.CONTINUOUS else Validity.DAY
        self._send(side, self._value + side.sign * self._spacing * self._random.uniform(1, 3), validity)

    def _tend(self, side: Side) -> None:
        """Drop what the value has left behind, and keep the side deep and close."""
        resting, continuous = self._resting(side), self._market.trading is Phase.CONTINUOUS
        resting.sort(key=self._distance)
        tolerance = 1.5 if continuous else 5
        stale = [order for order in resting[:_MOST_ORDERS] if self._distance(order) < -tolerance]
        if dropped := stale + resting[_MOST_ORDERS:]:
            self._market.withdraw_all(dropped, Status.CANCELLED, "")
        if not continuous:
            return
        resting = resting[len(stale) : _MOST_ORDERS]
        nearest = self._distance(resting[0]) if resting else 2 * _LEAST_LEVELS
        if nearest > 2:
            self._quote(side, self._random.uniform(0.5, 1.5))
        if nearest > _LEAST_LEVELS:  # the value has jumped, so the levels in between are filled in too
            for level in range(2, _LEAST_LEVELS):
                self._quote(side, level)
        taken = {round(self._distance(order)) for order in resting}
        gaps = [level for level in range(2, 2 * _LEAST_LEVELS) if level not in taken]
        for level in gaps[: max(_LEAST_LEVELS - len({order.limit for order in resting}), 0)]:
            self._quote(side, level)

    def _resting(self, side: Side) -> list[Order]:
        self._orders[side] = [order for order in self._orders[side] if order.status is Status.WORKING]
        return self._orders[side]

    def _distance(self, order: Order) -> float:
        """How many levels it stands back from the value."""
        return (self._value - float(order.limit or 0)) * order.terms.side.sign / self._spacing

    def _quote(self, side: Side, distance: float) -> None:
        self._send(side, self._value - side.sign * distance * self._spacing, Validity.DAY)

    def _send(self, side: Side, price: float, validity: Validity) -> None:
        if price <= 0:
            return
        market, tape = self._market, self._market.tape
        quantity = max(round(self._lot * self._random.lognormvariate(-0.3, 0.9)), 1)
        if quantity > 40 and self._random.random() < 0.4:  # people like round numbers
            quantity = round(quantity, 1 - len(str(quantity)))
        instrument, limit = market.listing.instrument, on_tick(market.listing, price)
        order = Order(
            terms=Terms(account="", instrument=instrument, side=side, quantity=quantity, price=limit, validity=validity)
        )
        market.enter(order)
        self._orders[side].append(order)
        if order.filled and tape.open_interest is not None:
            tape.open_interest = max(tape.open_interest + order.filled * self._random.choice((-1, 0, 1)), 0)
