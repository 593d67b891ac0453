"""What holds after any sequence of orders."""

from decimal import Decimal
from random import Random

import pytest

from arkusz.model.market import Phase
from arkusz.model.orders import Side, Validity
from arkusz.simulator.broker.records import UserOrder
from tests.arkusz.simulator.random_trading import SYMBOLS, act
from tests.arkusz.simulator.table import CASH, DERIVATIVES, Table

SETTINGS = [{}, {"at": "08:56", "day": True}, {"at": "16:45", "day": True}, {"at": "23:55"}]


class Witness:
    """Checks each fill against the limit in force, and keeps its own count of shares and money."""

    def __init__(self, table):
        self.terms = {}
        self.bought = dict.fromkeys(SYMBOLS, 0)
        self.paid = dict.fromkeys(SYMBOLS, Decimal(0))
        self.filled = {}
        table.exchange.listeners.append(self.hear)

    def hear(self, reports):
        for report in reports:
            if isinstance(report, UserOrder):
                self.terms[report.order_id] = report.terms
                assert report.filled == self.filled.get(report.order_id, 0) <= report.terms.quantity
                if report.terms.validity is Validity.FILL_OR_KILL and not report.leaves:
                    assert report.filled in (0, report.terms.quantity)
                continue
            limit, symbol, signed = self.terms[report.order_id].price, report.instrument.symbol, report.side.sign
            assert limit is None or (limit - report.price) * signed >= 0
            self.filled[report.order_id] = self.filled.get(report.order_id, 0) + report.quantity
            self.bought[symbol] += signed * report.quantity
            self.paid[symbol] += signed * report.quantity * report.price * (1 if symbol == "KGHM" else 20) + report.fee


def check_book(market):
    bid, ask = market.sides[Side.BUY].first, market.sides[Side.SELL].first
    if bid and ask and market.trading is Phase.CONTINUOUS:
        assert bid.limit < ask.limit
    assert all(0 < order.shown <= order.leaves for side in market.sides.values() for order in side)


@pytest.mark.parametrize("seed", range(16))
def test_books_never_cross_limits_hold_and_nothing_is_made_or_lost(seed):
    table, random = Table(**SETTINGS[seed % len(SETTINGS)]), Random(seed)
    witness, markets = Witness(table), [table.market(symbol) for symbol in SYMBOLS]
    opening = table.account(CASH).funds["portfolio_value"] - 50 * 280
    everyone = set()
    submit = table.exchange.submit_market
    table.exchange.submit_market = lambda *arguments: everyone.add(submit(*arguments))
    for _ in range(400):
        act(table, random)
        everyone.update(table.exchange.user_orders())
        for market in markets:
            check_book(market)
        assert all(position.free >= 0 for position in table.account(CASH).positions)
    for market in markets:
        orders = [order for order in everyone if order.terms.instrument == market.listing.instrument]
        bought, sold = (sum(order.filled for order in orders if order.terms.side is side) for side in Side)
        assert bought == sold == sum(bar.volume for bar in market.tape.bars()) > 0
        assert set(market.orders()) == {order for order in orders if order.leaves}
    shares, contracts = 50 + witness.bought["KGHM"], witness.bought["FW20H2720"]
    assert (sum(table.position() or ()), sum(table.position("FW20H2720", DERIVATIVES) or ())) == (shares, contracts)
    assert [table.account(number).funds["portfolio_value"] for number in (CASH, DERIVATIVES)] == [
        opening - witness.paid["KGHM"] + shares * markets[0].tape.price,
        50_000 - witness.paid["FW20H2720"] + contracts * 20 * markets[1].tape.price,
    ]
