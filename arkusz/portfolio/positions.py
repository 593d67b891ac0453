"""Positions with their value, cost and result. A figure that the known fills do not explain is None, never a guess."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from msgspec import Struct

from arkusz.gpw.contracts import value_of
from arkusz.market.quotes import QuoteBoard
from arkusz.model.accounts import Position, account_id
from arkusz.model.events import Fill
from arkusz.model.records import Order
from arkusz.orders.blotter import Blotter
from arkusz.portfolio.accounts import Accounts
from arkusz.store.journal import EnteredCost


class ValuedPosition(Struct, frozen=True):
    """Results are before fees. `cost_entered` means that the cost rests on the user's word."""

    account: str
    position: Position
    last: Decimal | None
    value: Decimal | None
    cost: Decimal | None
    cost_entered: bool
    open_result: Decimal | None
    day_result: Decimal | None


class _Basis(Struct, frozen=True):
    """What changes only with a fill or a statement. `today` is None if some of today's fills were never seen."""

    account: str
    position: Position
    cost: Decimal | None
    cost_entered: bool
    today: list[Fill] | None


class Positions:
    def __init__(self, portfolio: Accounts, blotter: Blotter, board: QuoteBoard) -> None:
        self._portfolio = portfolio
        self._blotter = blotter
        self._board = board
        self._bases: list[_Basis] = []
        self._based_on: object = None

    def all(self) -> list[ValuedPosition]:
        """Every position, and those that were closed today."""
        state = (self._portfolio.revision, self._blotter.revision, self._blotter.clock().date())
        if state != self._based_on:
            self._bases, self._based_on = self._work_out(), state
        return [self._value(basis) for basis in self._bases]

    def enter_cost(self, holding: ValuedPosition, price: Decimal | None) -> None:
        entered = EnteredCost(price, holding.position.quantity, self._blotter.clock()) if price else None
        self._blotter.journal.enter_cost(holding.account, holding.position.instrument.isin, entered)
        self._based_on = None

    def _work_out(self) -> list[_Basis]:
        traded: dict[tuple[str, str], list[Order]] = {}
        for order in self._blotter:
            if order.filled:
                traded.setdefault((account_id(order.terms.account), order.terms.instrument.isin), []).append(order)
        bases = []
        for account in self._portfolio.all:
            own = {isin: orders for (number, isin), orders in traded.items() if number == account_id(account.number)}
            closed = [
                Position(orders[0].terms.instrument, 0, 0) for isin, orders in own.items() if not account.position(isin)
            ]
            for position in (*account.positions, *closed) if account.funds else ():
                bases.append(self._basis(account.number, position, own.get(position.instrument.isin, [])))
        return [basis for basis in bases if basis.position.quantity or basis.today != []]

    def _basis(self, account: str, position: Position, orders: Sequence[Order]) -> _Basis:
        if any(order.quantity_in_fills != order.filled for order in orders):
            fills: Iterable[Fill] = ()
            today = None
        else:
            fills = self._blotter.journal.fills_newest_first(account, position.instrument.isin)
            day = self._blotter.clock().date()
            today = [fill for order in orders for fill in order.fills if (fill.time or order.updated).date() == day]
        entered = self._blotter.journal.entered_cost(account, position.instrument.isin)
        return _Basis(account, position, *average_cost(position.quantity, fills, entered), today)

    def _value(self, basis: _Basis) -> ValuedPosition:
        instrument, quantity = basis.position.instrument, basis.position.quantity
        quote = self._board.quote(instrument)
        last = quote.last or quote.reference
        open_result = value_of(instrument, quantity, last - basis.cost) if last and basis.cost else None
        day_result = None
        if basis.today is not None:
            overnight = quantity - sum(fill.side.sign * fill.quantity for fill in basis.today)
            if (last or not quantity) and (quote.reference or not overnight):
                paid = sum(fill.side.sign * fill.quantity * fill.price for fill in basis.today)
                points = quantity * (last or 0) - overnight * (quote.reference or 0) - paid
                day_result = value_of(instrument, 1, Decimal(points))
        value = value_of(instrument, quantity, last)
        return ValuedPosition(
            basis.account, basis.position, last, value, basis.cost, basis.cost_entered, open_result, day_result
        )


def average_cost(
    quantity: int, newest_first: Iterable[Fill], entered: EnteredCost | None
) -> tuple[Decimal | None, bool]:
    """Walk back through the fills to where the position was flat, or to the user's entry, then average forwards.

    Also returns whether the entry was used.
    """
    if not quantity:
        return None, False
    held, since = quantity, []
    for fill in newest_first:
        if entered and held == entered.quantity and fill.time and fill.time <= entered.time:
            break
        since.append(fill)
        held -= fill.side.sign * fill.quantity
        if held * quantity <= 0:  # this fill opened the position, perhaps by turning it round
            return _roll_forward(held, fill.price, since), False
    if entered and held == entered.quantity:
        return _roll_forward(held, entered.price, since), True
    return None, False


def _roll_forward(held: int, cost: Decimal, newest_first: Sequence[Fill]) -> Decimal:
    for fill in reversed(newest_first):
        signed = fill.side.sign * fill.quantity
        if held * signed > 0:  # adding to a position moves its cost; reducing it does not
            cost = (cost * held + fill.price * signed) / (held + signed)
        held += signed
    return cost
