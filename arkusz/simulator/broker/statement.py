"""An account as its owner is shown it."""

from collections.abc import Sequence
from decimal import Decimal

from arkusz.model.accounts import Account, AccountKind, Position
from arkusz.model.instruments import Kind
from arkusz.model.numbers import to_cents
from arkusz.simulator.broker.bookkeeping import OTP_COVER, PriceOf, total, worth
from arkusz.simulator.broker.buying_power import held_funds, held_shares, position_margin
from arkusz.simulator.broker.records import Ledger, UserOrder

_ZERO = Decimal(0)


def statement(ledger: Ledger, open_orders: Sequence[UserOrder], price_of: PriceOf) -> Account:
    positions, securities = [], _ZERO
    for holding in ledger.holdings.values():
        instrument, blocked = holding.instrument, held_shares(open_orders, holding.instrument)
        positions.append(Position(instrument, holding.quantity - blocked, blocked))
        paid_up_to = holding.mark if instrument.kind is Kind.FUTURE else 0  # a future is worth only its unpaid gain
        securities += worth(instrument, holding.quantity, price_of(instrument) - paid_up_to)
    held = held_funds(ledger, open_orders)
    funds = (_margin_funds if ledger.kind is AccountKind.DERIVATIVES else _cash_funds)(ledger, held)
    whole = ledger.cash + total(ledger.receivables) - total(ledger.debts) + securities
    funds = {"securities_value": securities, **funds, "portfolio_value": whole}
    return Account(ledger.number, ledger.kind, funds, tuple(positions))


def _cash_funds(ledger: Ledger, held: Decimal) -> dict[str, Decimal]:
    cash, overdue, receivables = max(ledger.cash, _ZERO), max(-ledger.cash, _ZERO), total(ledger.receivables)
    cash_held = min(held, cash)
    receivables_held = min(held - cash_held, receivables)
    spendable = max(ledger.cash + receivables - held, _ZERO)
    limit = to_cents(spendable / OTP_COVER) if ledger.kind is AccountKind.CASH else spendable
    return {
        "cash": cash - cash_held,
        "cash_blocked": cash_held,
        "receivables": receivables - receivables_held,
        "receivables_blocked": receivables_held,
        "spendable": spendable,
        "max_buy": limit,
        "max_otp_buy": limit,
        "liabilities": total(ledger.debts) + overdue,
    }


def _margin_funds(ledger: Ledger, held: Decimal) -> dict[str, Decimal]:
    margin = position_margin(ledger)
    return {
        "cash": max(ledger.cash - margin - held, _ZERO),
        "cash_blocked": held,
        "margin": margin,
        "margin_blocked": margin,
        "margin_deficit": max(margin - ledger.cash, _ZERO),
    }
