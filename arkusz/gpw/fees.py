"""The broker's commission. The defaults are DM BOŚ's list prices of about 2024, and are negotiable."""

from decimal import Decimal

from msgspec import Struct

from arkusz.gpw.contracts import FutureClass, future_class
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.numbers import to_cents


class Fees(Struct, frozen=True, forbid_unknown_fields=True):
    share_percent: Decimal = Decimal("0.38")
    etf_percent: Decimal = Decimal("0.25")
    bond_percent: Decimal = Decimal("0.19")
    order_minimum: Decimal = Decimal("5.00")
    index_future: Decimal = Decimal("9.90")
    stock_future: Decimal = Decimal("3.00")
    currency_future: Decimal = Decimal("0.20")
    option_percent: Decimal = Decimal(2)
    option_minimum: Decimal = Decimal("1.50")
    option_maximum: Decimal = Decimal("9.90")

    def on(self, instrument: Instrument, quantity: int, value: Decimal | None) -> Decimal | None:
        """The fee for one order of `quantity` units worth `value` in all, or None where it cannot be known."""
        if family := future_class(instrument):
            per_contract = {
                FutureClass.INDEX: self.index_future,
                FutureClass.STOCK: self.stock_future,
                FutureClass.CURRENCY: self.currency_future,
            }
            return per_contract[family] * quantity
        if value is None:
            return None
        if instrument.kind is Kind.OPTION:
            fee = value * self.option_percent / 100
            return to_cents(min(max(fee, self.option_minimum * quantity), self.option_maximum * quantity))
        rates = {Kind.SHARE: self.share_percent, Kind.ETF: self.etf_percent, Kind.BOND: self.bond_percent}
        if instrument.kind not in rates:
            return None
        return to_cents(max(value * rates[instrument.kind] / 100, self.order_minimum))
