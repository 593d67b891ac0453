"""The made-up purchases behind a new paper account's positions."""

from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

from arkusz.gpw.fees import Fees
from arkusz.language import _
from arkusz.model.clock import warsaw_now
from arkusz.model.ledger import Entry, EntryKind, Origin
from arkusz.model.numbers import to_cents
from arkusz.simulator.broker.account_file import FIRST_ORDER_NUMBER, opening_records
from arkusz.store.ledger import LedgerStore

_DAYS = (date(2025, 3, 12), date(2025, 10, 8))
# Each day's price as a share of today's, so that there are both gains and losses to look at.
_PRICE_LEVELS = (("0.85", "0.95"), ("0.90", "1.05"), ("1.15", "1.05"))


def add_paper_history(folder: Path) -> None:
    """The entries never differ, so a second call adds nothing."""
    now, entries = warsaw_now(), []
    ledgers = opening_records(now.date(), FIRST_ORDER_NUMBER).ledgers.values()
    held = [(ledger.number, holding) for ledger in ledgers for holding in ledger.holdings.values()]
    for index, (account, holding) in enumerate(held):
        instrument, first = holding.instrument, holding.quantity * 3 // 5
        levels = _PRICE_LEVELS[index % len(_PRICE_LEVELS)]
        for day, quantity, level in zip(_DAYS, (first, holding.quantity - first), levels, strict=True):
            price = to_cents(holding.mark * Decimal(level))
            entries.append(
                Entry(
                    kind=EntryKind.TRADE,
                    origin=Origin.USER,
                    day=day,
                    account=account,
                    name=instrument.symbol,
                    isin=instrument.isin,
                    quantity=quantity,
                    price=price,
                    value=price * quantity,
                    fee=Fees().on(instrument, quantity, price * quantity),
                )
            )
    with closing(LedgerStore(folder)) as store:
        store.add(_("The paper account's opening positions"), [entries], now, by_user=False)
