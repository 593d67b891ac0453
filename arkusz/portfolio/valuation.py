"""Positions with their value, cost and result. A figure that the known fills do not explain is None, never a guess."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from msgspec import Struct

from arkusz.gpw.contracts import Multipliers, value_of
from arkusz.market.quotes import QuoteBoard
from arkusz.model.accounts import Position
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Instrument
from arkusz.model.records import Execution, Order
from arkusz.model.tally import Tally
from arkusz.orders.blotter import Blotter
from arkusz.portfolio.accounts import Accounts
from arkusz.portfolio.costs import average_cost
from arkusz.portfolio.live_ledger import LiveLedger
from arkusz.portfolio.lots import Lot
from arkusz.portfolio.positions import Positions
from arkusz.store.journal import EnteredCost


class ValuedPosition(Struct, frozen=True):
    """Results are before fees. Unless it is `confirmed`, the statement and the fills disagree on its quantity.

    `unbooked` is how much of it the ledger lacks. It has `lots` only if the ledger explains all of it.
    """

    account: str
    position: Position
    confirmed: bool
    last: Decimal | None
    value: Decimal | None
    cost: Decimal | None
    cost_entered: bool
    open_result: Decimal | None
    day_result: Decimal | None
    lots: tuple[Lot, ...] | None = None
    unbooked: int = 0
    has_unpriced_change: bool = False


def total_day_result(positions: Sequence[ValuedPosition]) -> Decimal | None:
    """None unless that of every position is known."""
    results = [each.day_result for each in positions]
    return None if None in results else sum(filter(None, results), Decimal(0))


class _Basis(Struct, frozen=True):
    """What changes only with a fill or a statement. `today` is None if not all of today's changes have a price."""

    account: str
    position: Position
    confirmed: bool
    cost: Decimal | None
    cost_entered: bool
    today: list[Execution] | None
    lots: tuple[Lot, ...] | None = None
    unbooked: int = 0


class Valuation:
    def __init__(
        self,
        accounts: Accounts,
        positions: Positions,
        blotter: Blotter,
        quotes: QuoteBoard,
        multipliers: Multipliers,
        ledger: LiveLedger | None = None,
    ) -> None:
        self._accounts = accounts
        self._positions = positions
        self._blotter = blotter
        self._quotes = quotes
        self._multipliers = multipliers
        self._ledger = ledger
        self._bases: list[_Basis] = []
        self._based_on: object = None

    @property
    def revision(self) -> object:
        """It changes with the costs, and not with the prices."""
        self._current_bases()
        return self._based_on

    def all(self) -> list[ValuedPosition]:
        """Every position, and those that were closed today."""
        return [self._value(basis) for basis in self._current_bases()]

    def of(self, isin: str) -> list[ValuedPosition]:
        """In one instrument, on each account."""
        return [self._value(basis) for basis in self._current_bases() if basis.position.instrument.isin == isin]

    def held(self) -> dict[str, int]:
        """By ISIN, the sign of a position that is open."""
        positions = (basis.position for basis in self._current_bases())
        return {each.instrument.isin: 1 if each.quantity > 0 else -1 for each in positions if each.quantity}

    def day_result(self, account: str) -> Decimal | None:
        return total_day_result([self._value(basis) for basis in self._current_bases() if basis.account == account])

    def _current_bases(self) -> list[_Basis]:
        state = (
            self._accounts.revision,
            self._positions.revision,
            self._blotter.revision,
            self._blotter.clock().date(),
            self._ledger and self._ledger.revision,
        )
        if state != self._based_on:
            self._bases, self._based_on = self._work_out(), state
        return self._bases

    def enter_cost(self, valued: ValuedPosition, price: Decimal | None) -> None:
        """It is dated by the newest fill, whose clock is the one that later fills will have."""
        account, instrument = valued.account, valued.position.instrument
        orders = list(self._positions.orders(account, instrument))
        newest = next(self._positions.executions(account, instrument, orders), None)
        time = datetime.fromtimestamp(newest.time, WARSAW) if newest else self._blotter.clock()
        entered = EnteredCost(price, self._positions.position(account, instrument).quantity, time) if price else None
        self._blotter.journal.enter_cost(account, instrument.isin, entered)
        self._positions.on_cost_entered(account, instrument)

    def _work_out(self) -> list[_Basis]:
        traded: dict[tuple[str, str], list[Order]] = {}
        for order in self._blotter:
            if order.filled:
                traded.setdefault((order.terms.account, order.terms.instrument.isin), []).append(order)
        bases = []
        for account in self._accounts.all:
            for tally in self._positions.tallies(account.number):
                orders = traded.get((account.number, tally.instrument.isin), [])
                bases.append(self._basis(account.number, tally, orders))
        return [basis for basis in bases if basis.position.quantity or not basis.confirmed or basis.today != []]

    def _basis(self, account: str, tally: Tally, orders: Sequence[Order]) -> _Basis:
        instrument, midnight = (
            tally.instrument,
            self._blotter.clock().replace(hour=0, minute=0, second=0, microsecond=0),
        )
        position = self._positions.position(account, instrument)
        if tally.disputed or not self._positions.is_current(account):
            return _Basis(account, position, False, None, False, None)
        today = [each for order in orders for each in order.executions if each.time >= midnight.timestamp()]
        executions = self._positions.executions(account, instrument, list(orders))
        entered = self._blotter.journal.entered_cost(account, instrument.isin)
        cost, is_entered = average_cost(position.quantity, executions, entered, tally.reliable_volume)
        lots, unbooked = None, 0
        if position.quantity and self._ledger and (booked := self._ledger.booked(account, instrument)):
            unbooked = position.quantity - booked.quantity
            # The fills alone may add up by chance, across a change that none of them explains.
            if not unbooked and (booked.has_files or (cost is not None and not is_entered)):
                lots, cost = booked.lots, booked.average if cost is None else cost
        is_priced = not tally.unexplained and all(each.price for each in today)
        return _Basis(account, position, True, cost, is_entered, today if is_priced else None, lots, unbooked)

    def _value(self, basis: _Basis) -> ValuedPosition:
        instrument, quantity = basis.position.instrument, basis.position.quantity
        quote = self._quotes.quote(instrument)
        last = quote.last or quote.reference
        open_result = self._worth(instrument, quantity, last - basis.cost) if last and basis.cost else None
        day_result = None
        if basis.today is not None:
            overnight = quantity - sum(each.quantity for each in basis.today)
            if (last or not quantity) and (quote.reference or not overnight):
                paid = sum(each.quantity * (each.price or 0) for each in basis.today)
                points = quantity * (last or 0) - overnight * (quote.reference or 0) - paid
                day_result = self._worth(instrument, 1, Decimal(points))
        value = self._worth(instrument, quantity, last) if basis.confirmed else None
        figures = (last, value, basis.cost, basis.cost_entered, open_result, day_result)
        more = (basis.lots, basis.unbooked, basis.confirmed and basis.today is None)
        return ValuedPosition(basis.account, basis.position, basis.confirmed, *figures, *more)

    def _worth(self, instrument: Instrument, quantity: int, price: Decimal | None) -> Decimal | None:
        return value_of(instrument, quantity, price, self._multipliers)
