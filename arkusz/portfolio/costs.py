"""A position's average cost, from the fills that explain it or from the user's word."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from arkusz.model.records import Execution
from arkusz.store.journal import EnteredCost


def average_cost(
    quantity: int, newest_first: Iterable[Execution], entered: EnteredCost | None, reliable_volume: int
) -> tuple[Decimal | None, bool]:
    """Walk back through the fills to where the position was flat, or to the user's entry, then average forwards.

    Beyond `reliable_volume` lies a change that no fill explains, so the position there only seems flat.
    Also returns whether the entry was used.
    """
    if not quantity:
        return None, False
    held, since = quantity, []
    for execution in newest_first:
        if entered and held == entered.quantity and execution.time <= entered.time.timestamp():
            break
        if execution.price is None:
            return None, False
        since.append((execution.quantity, execution.price))
        held -= execution.quantity
        reliable_volume -= abs(execution.quantity)
        if held * quantity <= 0:  # this fill opened the position, perhaps by turning it round
            return roll_forward(held, execution.price, since) if reliable_volume >= 0 else None, False
    if entered and held == entered.quantity:
        return roll_forward(held, entered.price, since), True
    return None, False


def roll_forward(held: int, cost: Decimal, newest_first: Sequence[tuple[int, Decimal]]) -> Decimal:
    for quantity, price in reversed(newest_first):
        if held * quantity > 0:  # adding to a position moves its cost; reducing it does not
            cost = (cost * held + price * quantity) / (held + quantity)
        held += quantity
    return cost
