"""How trades and the passing of days change an account."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from arkusz.gpw.calendar import settlement_date
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.numbers import to_cents
from arkusz.model.orders import Side, Terms
from arkusz.simulator.broker.records import Due, Holding, Ledger
from arkusz.simulator.catalogue import unit_value

OTP_COVER = Decimal("0.30")

PriceOf = Callable[[Instrument], Decimal]


def worth(instrument: Instrument, quantity: int, price: Decimal) -> Decimal:
    return to_cents(price * quantity * unit_value(instrument))


def total(dues: list[Due]) -> Decimal:
    return sum((due.amount for due in dues), Decimal(0))


def book_trade(ledger: Ledger, terms: Terms, quantity: int, price: Decimal, fee: Decimal, today: date) -> None:
    instrument, value = terms.instrument, worth(terms.instrument, quantity, price)
    holding = ledger.holdings.setdefault(instrument.isin, Holding(instrument, 0, price))
    _mark(ledger, holding, price)
    holding.quantity += quantity * terms.side.sign
    if not holding.quantity:
        del ledger.holdings[instrument.isin]
    if instrument.kind is Kind.FUTURE:
        ledger.cash -= fee
    elif instrument.kind is Kind.OPTION:
        ledger.cash -= value * terms.side.sign + fee
    elif terms.side is Side.BUY:
        deferred = value - to_cents(value * OTP_COVER) if terms.deferred else Decimal(0)
        _add(ledger.debts, deferred, today)
        _pay(ledger, value - deferred + fee)
    elif value > fee:  # proceeds repay OTP first, or the same cover could be spent again and again
        _add(ledger.receivables, _draw(ledger.debts, value - fee), today)
    else:
        _pay(ledger, fee - value)


def begin_day(ledger: Ledger, today: date, price_of: PriceOf, is_listed: Callable[[Instrument], bool]) -> None:
    """Settle what has fallen due, pay the futures' gains and losses, and close contracts that have expired."""
    ledger.operations = 0
    for dues, sign in ((ledger.receivables, 1), (ledger.debts, -1)):
        while dues and settlement_date(dues[0].traded) <= today:
            ledger.cash += sign * dues.pop(0).amount
    for isin, holding in list(ledger.holdings.items()):
        _mark(ledger, holding, price_of(holding.instrument))
        if holding.instrument.kind.is_derivative and not is_listed(holding.instrument):
            if holding.instrument.kind is Kind.OPTION:
                ledger.cash += worth(holding.instrument, holding.quantity, holding.mark)
            del ledger.holdings[isin]


def _mark(ledger: Ledger, holding: Holding, price: Decimal) -> None:
    if holding.instrument.kind is Kind.FUTURE:
        ledger.cash += worth(holding.instrument, holding.quantity, price - holding.mark)
    holding.mark = price


def _pay(ledger: Ledger, amount: Decimal) -> None:
    """From cash, then from unsettled proceeds."""
    from_cash = min(amount, max(ledger.cash, Decimal(0)))
    ledger.cash -= from_cash + _draw(ledger.receivables, amount - from_cash)


def _add(dues: list[Due], amount: Decimal, today: date) -> None:
    if dues and dues[-1].traded == today:
        dues[-1].amount += amount
    elif amount:
        dues.append(Due(today, amount))


def _draw(dues: list[Due], amount: Decimal) -> Decimal:
    """Take `amount` off the oldest dues, and return what they could not absorb."""
    for due in dues:
        taken = min(due.amount, amount)
        due.amount -= taken
        amount -= taken
    dues[:] = [due for due in dues if due.amount]
    return amount
