"""An entry in the ledger: a row of the broker's history, a fill, or the user's word.

The ledger's file stores these by their field names. Renaming one takes a migration.
"""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from arkusz.model.accounts import AccountKind

HOME_CURRENCY = "PLN"


class EntryKind(StrEnum):
    TRADE = "trade"
    EXPIRY = "expiry"
    SPLIT = "split"
    NEW_ISIN = "new_isin"
    ACCOUNT_KIND = "account_kind"
    DIVIDEND = "dividend"
    DIVIDEND_TAX = "dividend_tax"
    ACCOUNT_FEE = "account_fee"
    FOREIGN = "foreign"
    UNHANDLED = "unhandled"


class Origin(StrEnum):
    """Of two that tell of one trade, the earlier here is believed."""

    TIMED_TRADES = "timed_trades"
    TRADES = "trades"
    FINANCIAL_HISTORY = "financial_history"
    FINANCE_HISTORY = "finance_history"
    JOURNAL = "journal"
    USER = "user"


class Entry(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """A sale's `quantity` is negative. A trade's `value` is before its `fee`, and any other's is the cash that came in.

    `second` is the time of day, and `place` the rank among the day's rows of its file, oldest first.
    A split turns `ratio[0]` shares into `ratio[1]`. A fill known only from an order's total has no price,
    and may have been made on any day from `since`.
    """

    kind: EntryKind
    origin: Origin
    day: date
    account: str = ""
    name: str = ""
    isin: str = ""
    quantity: int = 0
    price: Decimal | None = None
    value: Decimal | None = None
    fee: Decimal | None = None
    currency: str = HOME_CURRENCY
    second: int | None = None
    place: int = 0
    text: str = ""
    ratio: tuple[int, int] = (1, 1)
    new_isin: str = ""
    account_kind: AccountKind | None = None
    since: date | None = None


Part = list[Entry]
"""The entries of one file. Two that look alike in it are two, and in different parts may be one."""
