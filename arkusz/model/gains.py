"""What was realised in a year."""

from datetime import date
from decimal import Decimal

from msgspec import Struct


class Gain(Struct, frozen=True, kw_only=True):
    """One sale, or one closing of a future. A figure that is not known is None.

    `cost` includes `fees`, which are those of both the purchase and the sale. A future's revenue is what its price
    gained, and its cost is what its price lost. It is not `taxed` on an IKE or an IKZE.
    """

    account: str
    symbol: str
    isin: str | None
    quantity: int
    revenue: Decimal | None
    cost: Decimal | None
    gain: Decimal | None
    fees: Decimal
    traded: date
    settled: date
    taxed: bool


class Gains(Struct, frozen=True, kw_only=True):
    """The totals are of the taxed rows whose gain is known. `left_out` says, in sentences, what they lack.

    `tax` is 19% of `tax_base`, which is `gain` less `account_fees`. Both are rounded to whole złoty.
    """

    year: int
    rows: tuple[Gain, ...]
    revenue: Decimal
    cost: Decimal
    gain: Decimal
    trading_fees: Decimal
    account_fees: Decimal
    tax_base: Decimal
    tax: Decimal
    dividends: Decimal
    dividend_tax: Decimal
    untaxed_gain: Decimal
    left_out: tuple[str, ...]
