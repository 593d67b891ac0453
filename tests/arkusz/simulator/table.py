"""An exchange with a clock that moves only when told, and short ways to trade on it. KGHM starts at 280."""

from datetime import datetime, timedelta
from decimal import Decimal

from msgspec.structs import replace

from arkusz.model.clock import WARSAW
from arkusz.model.orders import Side, Terms
from arkusz.simulator.exchange import Exchange

CASH, DERIVATIVES, IKE = "00-55-000001", "00-22-000001", "800001"
MONDAY = "2026-12-21"


def decimals(fields):
    return {name: Decimal(value) if name.endswith("price") and value else value for name, value in fields.items()}


class Table:
    def __init__(self, at="11:00", date=MONDAY, **options):
        self.now = datetime.fromisoformat(f"{date}T{at}").replace(tzinfo=WARSAW)
        self.exchange = Exchange(clock=lambda: self.now, **{"flow": False, **options})

    def go_to(self, at, date=None):
        self.now = datetime.fromisoformat(f"{date or self.now.date()}T{at}").replace(tzinfo=WARSAW)
        self.exchange.advance()

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)
        self.exchange.advance()

    def bid(self, quantity, price=None, symbol="KGHM"):
        return self.exchange.submit_market(symbol, Side.BUY, quantity, price and Decimal(price))

    def ask(self, quantity, price=None, symbol="KGHM"):
        return self.exchange.submit_market(symbol, Side.SELL, quantity, price and Decimal(price))

    def trade_at(self, price, symbol="KGHM"):
        self.ask(1, price, symbol)
        self.bid(1, price, symbol)

    def place(self, side, quantity, price=None, symbol="KGHM", **fields):
        instrument = self.exchange.instrument(symbol)
        fields = {"account": DERIVATIVES if instrument.kind.is_derivative else CASH, "price": price, **fields}
        return self.exchange.place(Terms(instrument=instrument, side=side, quantity=quantity, **decimals(fields)))

    def buy(self, *arguments, **fields):
        return self.place(Side.BUY, *arguments, **fields)

    def sell(self, *arguments, **fields):
        return self.place(Side.SELL, *arguments, **fields)

    def modify(self, order, **fields):
        self.exchange.modify(order.order_id, replace(order.terms, **decimals(fields)))

    def fills(self, order):
        return [
            (each.quantity, f"{each.price:.2f}") for each in self.exchange.fills() if each.order_id == order.order_id
        ]

    def market(self, symbol="KGHM"):
        return self.exchange.market(symbol)

    def book(self, side, symbol="KGHM"):
        levels = self.market(symbol).sides[side].top(5)
        return [(size, f"{price:.2f}" if isinstance(price, Decimal) else "any") for price, size, _ in levels]

    def trades(self, symbol="KGHM"):
        return [(trade.size, f"{trade.price:.2f}") for trade in self.market(symbol).tape.trades]

    def account(self, number=CASH):
        return next(account for account in self.exchange.accounts() if account.number == number)

    def funds(self, *names, account=CASH):
        return tuple(f"{self.account(account).funds[name]:.2f}" for name in names)

    def position(self, symbol="KGHM", account=CASH):
        held = self.account(account).position(self.exchange.instrument(symbol).isin)
        return held and (held.free, held.blocked)
