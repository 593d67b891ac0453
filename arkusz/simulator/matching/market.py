"""One instrument's market: its phase and status, and the orders that wait for a trigger, an auction or a peg."""

import math
from collections.abc import Iterable
from decimal import Decimal

from arkusz.language import _
from arkusz.model.market import Phase, TradingStatus
from arkusz.model.orders import OrderType, Side, Status, Terms, Validity
from arkusz.simulator.catalogue import Listing
from arkusz.simulator.matching.book import PEGS, Order, Stage, reached
from arkusz.simulator.matching.matcher import Matcher, Observer
from arkusz.simulator.matching.tape import Tape
from arkusz.simulator.matching.validation import entry_refusal

BALANCING_SECONDS = 30

_CALL_OF = {Validity.OPENING_AUCTION: Phase.OPENING_CALL, Validity.CLOSING_AUCTION: Phase.CLOSING_CALL}
_FOR_AUCTION = (*_CALL_OF, Validity.NEXT_AUCTION)


class Market:
    """`version` rises whenever the book or the state may have changed."""

    def __init__(self, listing: Listing, tape: Tape, phase: Phase, observer: Observer, now: float) -> None:
        self.listing = listing
        self.tape = tape
        self.phase = phase
        self.status = TradingStatus.TRADING
        self.matcher = Matcher(listing, tape, observer, now)
        self.sides = self.matcher.sides
        self.version = 0
        self._waiting: list[Order] = []
        self._pegs: list[Order] = []
        self._balancing_ends = math.inf

    @property
    def trading(self) -> Phase:
        """The phase whose rules apply. Whenever orders only gather, they are those of a call."""
        matching = self.status is TradingStatus.TRADING and self.phase in (Phase.CONTINUOUS, Phase.AT_LAST)
        return self.phase if matching else Phase.OPENING_CALL

    def orders(self) -> list[Order]:
        return [*self.sides[Side.BUY], *self.sides[Side.SELL], *self._waiting]

    def enter(self, order: Order) -> None:
        """Take a new order, or one that was saved at any stage."""
        if order.stage is Stage.BOOK and order.terms.validity in _FOR_AUCTION:
            order.stage = Stage.AUCTION  # it was saved during a call
        self._route(order, [self.tape.price])
        self._settle()

    def amend(self, order: Order, terms: Terms) -> None:
        """Only an order that asks for no more than before, at the same price, keeps its place."""
        old, side = order.terms, self.sides[terms.side]
        shows_more = (terms.display_quantity or terms.quantity) > (old.display_quantity or old.quantity)
        order.terms = terms
        if order in side and (terms.price != old.price or terms.quantity > old.quantity or shows_more):
            side.remove(order)
            self._execute(order, least=0)
        elif order in side:
            order.shown = min(order.shown, order.next_slice)
        self._settle()

    def withdraw(self, order: Order, status: Status = Status.CANCELLED, note: str = "") -> None:
        self.withdraw_all([order], status, note)

    def withdraw_all(self, orders: Iterable[Order], status: Status, note: str) -> None:
        for order in orders:
            if order in self._waiting:
                self._waiting.remove(order)
            self.matcher.end(order, status, note)
        self._settle()

    def pass_time(self, now: float) -> None:
        while self._balancing_ends <= now:
            self.matcher.now = self._balancing_ends
            self.set_status(TradingStatus.TRADING)
        self.matcher.now = max(now, self.matcher.now)

    def begin_day(self) -> None:
        self.tape.begin_day()
        self.matcher.collar_centre = self.tape.reference
        self.version += 1

    def set_phase(self, phase: Phase) -> None:
        if self._balancing_ends < math.inf:  # the scheduled auction takes over
            self.status, self._balancing_ends = TradingStatus.TRADING, math.inf
        ended, self.phase = self.phase, phase
        if ended.is_call and self.status is TradingStatus.TRADING:
            price = self._auction()
            if price and ended is Phase.OPENING_CALL:
                self.matcher.collar_centre = price
        if phase is Phase.AT_LAST:
            self.tape.close = self.tape.price
        self._settle()

    def set_status(self, status: TradingStatus) -> None:
        """Trading resumes with an auction of what has gathered."""
        resumes = status is TradingStatus.TRADING and self.status is not TradingStatus.TRADING
        self.status, self._balancing_ends = status, math.inf
        if resumes and self.phase is Phase.CONTINUOUS:
            self._auction()
        self._settle()

    def hold_brief_call(self, call: Phase) -> None:
        """Give the orders that wait for this auction their turn, in a market that is otherwise always open."""
        if any(order.stage is Stage.AUCTION and _joins(order, call) for order in self._waiting):
            self.set_phase(call)
            self.set_phase(Phase.CONTINUOUS)

    def _route(self, order: Order, prices: list[Decimal]) -> None:
        terms = order.terms
        if order.stage is Stage.BROKER_TRIGGER and not self._must_wait(order, prices):
            order.stage, prices = Stage.STOP, [self.tape.price]
            if terms.trigger_price and (refusal := entry_refusal(self, terms)):
                self.matcher.end(order, Status.REJECTED, str(refusal))
                return
        if order.stage is Stage.STOP and not self._must_wait(order, prices):
            order.stage = Stage.AUCTION
        if order.stage is Stage.BOOK:
            self._execute(order, least=0)
        elif order.stage is Stage.AUCTION and not self._must_wait(order, prices):
            order.stage = Stage.BOOK
            whole = terms.validity is Validity.FILL_OR_KILL
            self._execute(order, least=terms.quantity if whole else terms.min_quantity or 0)
        else:
            self._waiting.append(order)

    def _must_wait(self, order: Order, prices: list[Decimal]) -> bool:
        terms = order.terms
        if order.stage is Stage.BROKER_TRIGGER:
            return terms.trigger_price is not None and not reached(terms.side, terms.trigger_price, prices)
        if order.stage is Stage.STOP:
            live = self.trading is Phase.CONTINUOUS
            return terms.stop_price is not None and not (live and reached(terms.side, terms.stop_price, prices))
        balancing = terms.validity is Validity.NEXT_AUCTION and self.status is TradingStatus.BALANCING
        return terms.validity in _FOR_AUCTION and not (balancing or _joins(order, self.phase))

    def _execute(self, order: Order, *, least: int) -> None:
        terms, trading = order.terms, self.trading
        if terms.type in PEGS:
            if (limit := self._peg_limit(order)) is None:
                self._lapse_peg(order)
                return
            order.limit = limit
            if order not in self._pegs:
                self._pegs.append(order)
        elif terms.type is not OrderType.PCR:
            order.limit = terms.price
        elif order.limit is None and trading is Phase.CONTINUOUS:
            order.limit = self.matcher.next_price(order)
            if order.limit is None:
                self.matcher.end(order, Status.EXPIRED, _("There was no opposite order to take a price from"))
                return
        if trading.is_call:
            self.sides[terms.side].add(order)
        elif self.matcher.execute(order, least=least, only_at=self.tape.price if trading is Phase.AT_LAST else None):
            self._balance()

    def _auction(self) -> Decimal | None:
        price = self.matcher.auction()
        for order in (*self.sides[Side.BUY], *self.sides[Side.SELL]):
            if order.terms.validity in _FOR_AUCTION:
                self.matcher.end(order, Status.EXPIRED, _("Its auction is over"))
        if self.phase is Phase.CONTINUOUS and self.matcher.crossing_price():
            self._balance()
        return price

    def _balance(self) -> None:
        """Stop for an auction. If a static collar is in the way, the collars move to centre on it."""
        collar, price = self.matcher.static_collar, self.matcher.crossing_price()
        if price and not collar.holds(price):
            self.matcher.collar_centre = collar.clamp(price)
        self.status, self._balancing_ends = TradingStatus.BALANCING, self.matcher.now + BALANCING_SECONDS

    def _settle(self) -> None:
        """Let pegs follow and waiting orders in, oldest first, until one more would change nothing."""
        self.version += 1
        while True:
            self._follow_pegs()
            prices, self.matcher.new_prices = [*self.matcher.new_prices, self.tape.price], []
            due = [order for order in self._waiting if not self._must_wait(order, prices)]
            if not due:
                return
            for order in due:
                self._waiting.remove(order)
                self._route(order, prices)
                self._follow_pegs()

    def _follow_pegs(self) -> None:
        self._pegs = [order for order in self._pegs if order.leaves]
        for order in self._pegs:
            if (limit := self._peg_limit(order)) is None:
                self._lapse_peg(order)
            elif limit != order.limit:
                self.matcher.move(order, limit)

    def _peg_limit(self, order: Order) -> Decimal | None:
        side, cap = order.terms.side, order.terms.price
        best = next((each.limit for each in self.sides[side] if each.limit and each.terms.type not in PEGS), None)
        if best is None or self.trading is not Phase.CONTINUOUS:
            return None
        return best if cap is None else min(best, cap) if side is Side.BUY else max(best, cap)

    def _lapse_peg(self, order: Order) -> None:
        continuous = self.trading is Phase.CONTINUOUS
        note = _("There is no limit order left to follow") if continuous else _("A PEG ends with continuous trading")
        self.matcher.end(order, Status.EXPIRED, note)


def _joins(order: Order, phase: Phase) -> bool:
    return phase.is_call and _CALL_OF.get(order.terms.validity, phase) is phase
