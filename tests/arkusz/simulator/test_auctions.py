"""Worked examples of auctions, the day's phases and the collars. KGHM's reference is 280 and its tick 0.05."""

from decimal import Decimal

import pytest

from arkusz.model.market import Phase, TradingStatus
from arkusz.model.orders import OrderType, Side, Status, Validity
from arkusz.simulator.refusal import RefusalError
from tests.arkusz.simulator.table import Table


@pytest.mark.parametrize(
    ("bids", "asks", "trades"),
    [
        # At 281: 100 against 40. At 282: 100 against 90. At 283: 60 against 120.
        pytest.param({"283": 60, "282": 40}, {"281": 40, "282": 50, "282.05": 30}, [(90, "282.00")], id="most volume"),
        # 50 trade at all three prices, and leave over 30, 10 and 25.
        pytest.param(
            {"282.10": 50, "282.05": 10, "282": 20}, {"282": 50, "282.10": 25}, [(50, "282.05")], id="least imbalance"
        ),
        # 50 trade from 281 to 283. At 281 there are 30 over, and from the next tick up none.
        pytest.param({"283": 50, "281": 30}, {"281": 50}, [(50, "281.05")], id="a tick that is no one's limit"),
        pytest.param({"284": 50}, {"282": 50}, [(50, "282.00")], id="nearest the reference, from above"),
        pytest.param({"278": 50}, {"276": 50}, [(50, "278.00")], id="nearest the reference, from below"),
        pytest.param({"283": 50}, {"276": 50}, [(50, "280.00")], id="the reference itself"),
        pytest.param({None: 50}, {None: 30}, [(30, "280.00")], id="no limits at all"),
        pytest.param({"279": 50}, {"281": 50}, [], id="no price"),
    ],
)
def test_the_opening_price(morning, bids, asks, trades):
    for send, orders in ((morning.bid, bids), (morning.ask, asks)):
        for price, quantity in orders.items():
            send(quantity, price)
    morning.go_to("08:59:59")
    assert morning.trades() == []
    morning.wait(1)
    assert morning.trades() == trades


def test_an_auction_serves_no_limit_then_price_then_time(morning):
    early, late = morning.buy(10, "281"), morning.buy(10, "281")
    higher, unlimited = morning.buy(10, "282"), morning.buy(10, type=OrderType.PKC)
    morning.ask(25, "281")
    morning.go_to("09:00")
    assert [order.filled for order in (unlimited, higher, early, late)] == [10, 10, 5, 0]
    assert morning.fills(higher) == [(10, "281.00")]


def test_an_iceberg_takes_part_in_full(morning):
    order = morning.buy(200, "280", display_quantity=20)
    morning.ask(150, "280")
    morning.go_to("09:00")
    assert (morning.fills(order), morning.book(Side.BUY)) == ([(150, "280.00")], [(20, "280.00")])


def test_the_rest_of_a_pcr_becomes_a_limit_at_the_auction_price(morning):
    morning.bid(5, "308")
    order = morning.buy(10, type=OrderType.PCR)
    morning.ask(4, "308")
    morning.go_to("09:00")
    assert morning.book(Side.BUY) == [(11, "308.00")]
    morning.ask(6, "308")
    assert order.status is Status.FILLED  # ahead of the earlier limit


def test_a_stop_takes_no_part_in_the_auction_and_fires_after_it(morning):
    order = morning.buy(5, type=OrderType.STOP_LOSS, stop_price="281")
    morning.trade_at("282")
    morning.ask(5, "283")
    morning.go_to("09:00")
    assert (morning.trades(), order.status) == ([(1, "282.00"), (5, "283.00")], Status.FILLED)


def test_the_phases_of_a_day():
    table = Table("08:00", day=True)
    markets = table.market(), table.market("FW20H2720")
    for at, phases in {
        "08:29:59": (Phase.CLOSED, Phase.CLOSED),
        "08:30": (Phase.OPENING_CALL, Phase.OPENING_CALL),
        "08:45": (Phase.OPENING_CALL, Phase.CONTINUOUS),
        "09:00": (Phase.CONTINUOUS, Phase.CONTINUOUS),
        "16:50": (Phase.CLOSING_CALL, Phase.CLOSING_CALL),
        "17:00": (Phase.AT_LAST, Phase.AT_LAST),
        "17:05": (Phase.CLOSED, Phase.CLOSED),
    }.items():
        table.go_to(at)
        assert tuple(market.phase for market in markets) == phases


def test_dogrywka_trades_only_at_the_close_which_is_tomorrows_reference():
    table = Table("16:55", day=True)
    table.bid(10, "282")
    table.ask(4, "282")
    table.go_to("17:00")
    with pytest.raises(RefusalError, match=r"closing price, 282\.00"):
        table.sell(1, "281")
    with pytest.raises(RefusalError, match="only limit orders"):
        table.sell(1, type=OrderType.PKC)
    assert table.fills(table.sell(8, "282")) == [(6, "282.00")]
    tape = table.market().tape
    assert (tape.close, tape.volume) == (282, 10)
    table.go_to("08:30", "2026-12-22")
    assert (tape.reference, tape.close, tape.volume) == (282, None, 0)


def test_a_peg_ends_with_continuous_trading():
    table = Table("16:49", day=True)
    table.bid(5, "279")
    order = table.buy(5, type=OrderType.PEG)
    table.go_to("16:50")
    assert order.status is Status.EXPIRED


def test_a_sweep_stops_at_the_dynamic_collar_and_balancing_finishes_it(table):
    table.trade_at("280")  # 3% above is 288.40
    table.ask(5, "288.40")
    table.ask(5, "288.45")
    order = table.buy(10, type=OrderType.PKC)
    table.wait(29)
    assert (order.filled, table.market().status) == (5, TradingStatus.BALANCING)
    table.wait(1)
    assert table.fills(order) == [(5, "288.40"), (5, "288.45")]
    assert table.market().status is TradingStatus.TRADING


@pytest.mark.parametrize(
    ("symbol", "last", "price", "filled"),
    [("JSW", "50", "52", 1), ("JSW", "50", "52.02", 0), ("WAWEL", "480", "508", 1), ("WAWEL", "480", "510", 0)],
)
def test_smaller_companies_have_collars_of_4_and_6_percent(table, symbol, last, price, filled):
    table.trade_at(last, symbol)
    table.ask(1, price, symbol)
    assert table.buy(1, price, symbol).filled == filled


def test_wia_stops_at_the_collar_without_balancing(table):
    table.trade_at("280")
    table.ask(5, "290")
    order = table.buy(5, "290", validity=Validity.IMMEDIATE)
    assert (order.status, table.market().status) == (Status.CANCELLED, TradingStatus.TRADING)


def test_only_a_limit_through_the_static_collar_is_refused(table):
    assert [table.buy(1, "100").status, table.sell(1, "400").status] == [Status.WORKING] * 2
    with pytest.raises(RefusalError, match=r"Price exceeded static collar.*308\.00"):
        table.buy(1, "308.05")
    with pytest.raises(RefusalError, match=r"Price exceeded static collar.*252\.00"):
        table.sell(1, "251.95")
    assert table.buy(1, "308").status is Status.WORKING


def test_an_opening_beyond_the_static_collar_waits_for_balancing_to_move_it(morning):
    morning.ask(5, "315")
    order = morning.buy(5, type=OrderType.PKC)
    morning.go_to("09:00")
    assert (order.filled, morning.market().status) == (0, TradingStatus.BALANCING)
    morning.wait(30)
    assert morning.fills(order) == [(5, "315.00")]


def test_the_static_collar_moves_to_the_open(morning):
    morning.trade_at("300")
    morning.go_to("09:00")
    collar = morning.market().matcher.static_collar
    assert (collar.low, collar.high) == (Decimal(270), Decimal(330))


def test_a_suspended_market_gathers_orders_and_resumes_with_an_auction(table):
    table.exchange.set_status("KGHM", TradingStatus.SUSPENDED)
    order = table.buy(5, "283")
    table.ask(5, "282")
    table.wait(600)
    assert order.filled == 0
    table.exchange.set_status("KGHM", TradingStatus.TRADING)
    assert table.fills(order) == [(5, "282.00")]
