"""A new paper account."""

import secrets
from datetime import date
from decimal import Decimal

from arkusz.model.accounts import AccountKind
from arkusz.simulator.broker.records import Holding, Ledger, Records
from arkusz.simulator.catalogue import catalogue

CASH_ACCOUNT = "00-55-000001"
DERIVATIVES_ACCOUNT = "00-22-000001"
IKE_ACCOUNT = "800001"
FIRST_ORDER_NUMBER = 100_000_001

_ACCOUNTS: tuple[tuple[str, AccountKind, int, dict[str, int]], ...] = (
    (CASH_ACCOUNT, AccountKind.CASH, 100_000, {"KGHM": 50, "PKOBP": 200, "PZU": 150}),
    (DERIVATIVES_ACCOUNT, AccountKind.DERIVATIVES, 50_000, {}),
    (IKE_ACCOUNT, AccountKind.IKE, 20_000, {"ETFBW20TR": 100}),
)


def random_order_number() -> int:
    """A first number that sets an account's orders apart from those of any other, with a short ending to type."""
    return FIRST_ORDER_NUMBER + 1000 * secrets.randbelow(390_000)


def opening_records(today: date, first_order_number: int) -> Records:
    listings = catalogue(today)
    ledgers = {number: Ledger(number, kind, Decimal(cash)) for number, kind, cash, _ in _ACCOUNTS}
    for number, *_, shares in _ACCOUNTS:
        for symbol, quantity in shares.items():
            instrument = listings[symbol].instrument
            ledgers[number].holdings[instrument.isin] = Holding(instrument, quantity, listings[symbol].price)
    return Records(day=today, next_order=first_order_number, next_execution=first_order_number, ledgers=ledgers)
