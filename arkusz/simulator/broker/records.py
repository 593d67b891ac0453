"""All that the paper broker remembers. These are the shapes of the account file.

Any change but a new field with a default takes a new version of it.
"""

from datetime import date
from decimal import Decimal

from msgspec import Struct, field

from arkusz.model.accounts import AccountKind
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument
from arkusz.model.market import NewsItem
from arkusz.simulator.matching.book import Order


class UserOrder(Order, eq=False, kw_only=True):
    """`cover_price` is the price at which funds are held for it. `value` and `fee` are of all its fills so far.

    `revision` counts its modifications. `tags` are what a protocol's server must remember of it.
    """

    order_id: str
    changed: float
    lapses: float
    cover_price: Decimal
    value: Decimal = Decimal(0)
    fee: Decimal = Decimal(0)
    revision: int = 0
    tags: dict[str, str] = field(default_factory=dict)


class Holding(Struct):
    """A short is negative. `mark` is the price up to which a future's gain or loss has been paid."""

    instrument: Instrument
    quantity: int
    mark: Decimal


class Due(Struct):
    """Money that changes hands when the trades of `traded` settle."""

    traded: date
    amount: Decimal


class Ledger(Struct):
    """One account. `cash` includes what orders hold, and is negative after a debt fell due unpaid."""

    number: str
    kind: AccountKind
    cash: Decimal
    holdings: dict[str, Holding] = {}
    receivables: list[Due] = []
    debts: list[Due] = []
    operations: int = 0


class Records(Struct, kw_only=True):
    """`orders` are the open ones and those that ended on `day`; `fills` and `news` are of that day."""

    day: date
    next_order: int
    next_execution: int
    ledgers: dict[str, Ledger]
    orders: dict[str, UserOrder] = {}
    fills: list[Fill] = []
    news: list[NewsItem] = []
    prices: dict[str, Decimal] = {}
    references: dict[str, Decimal] = {}
