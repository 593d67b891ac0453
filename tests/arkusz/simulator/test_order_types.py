"""Worked examples of each order type in continuous trading."""

import pytest

from arkusz.model.market import TradingStatus
from arkusz.model.orders import OrderType, Side, Status, Validity
from arkusz.simulator.refusal import RefusalError, RejectReason


def test_a_limit_trades_at_the_resting_prices_best_first_and_the_rest_stays(table):
    table.ask(10, "280.10")
    table.ask(5, "280.00")
    table.ask(50, "280.20")
    order = table.buy(20, "280.10")
    assert table.fills(order) == [(5, "280.00"), (10, "280.10")]
    assert (table.book(Side.BUY), table.book(Side.SELL)) == ([(5, "280.10")], [(50, "280.20")])


def test_an_order_waits_its_turn_and_fills_in_parts(table):
    table.bid(30, "279")
    order = table.buy(10, "279")
    table.bid(30, "279")
    table.ask(25, "279")
    assert order.filled == 0
    table.ask(9, "279")  # 5 finish the order ahead
    table.ask(20, "278")
    assert (table.fills(order), order.status) == ([(4, "279.00"), (6, "279.00")], Status.FILLED)
    assert table.book(Side.BUY) == [(16, "279.00")]


@pytest.mark.parametrize(
    ("changes", "filled"),
    [([{"quantity": 8}], 5), ([{"quantity": 11}], 0), ([{"price": "278"}, {"price": "279"}], 0)],
)
def test_only_a_smaller_quantity_keeps_its_place(table, changes, filled):
    order = table.buy(10, "279")
    table.bid(10, "279")
    for change in changes:
        table.modify(order, **change)
    table.ask(5, "279")
    assert order.filled == filled


def test_a_modified_quantity_is_the_total_and_a_new_price_can_trade(table):
    table.ask(4, "280")
    table.ask(20, "281")
    order = table.buy(10, "280")
    with pytest.raises(RefusalError, match="4 are already filled"):
        table.modify(order, quantity=4)
    with pytest.raises(RefusalError, match="Only prices, quantities"):
        table.modify(order, side=Side.SELL)
    table.modify(order, quantity=7, price="281")
    assert (table.fills(order), order.status) == ([(4, "280.00"), (3, "281.00")], Status.FILLED)
    with pytest.raises(RefusalError, match="already filled"):
        table.exchange.cancel(order.order_id)


def test_pkc_sweeps_and_the_rest_stands_ahead_of_every_limit(table):
    table.bid(10, "279")
    table.ask(5, "280")
    table.ask(5, "281")
    order = table.buy(16, type=OrderType.PKC)
    assert table.book(Side.BUY) == [(6, "any"), (10, "279.00")]
    table.ask(2, "279")  # the last price, 281, is the best for the seller
    table.ask(4, "282")  # and now the seller's own limit is
    assert table.fills(order) == [(5, "280.00"), (5, "281.00"), (2, "281.00"), (4, "282.00")]


def test_a_resting_pkc_pays_no_less_than_the_bid_behind_it(table):
    order = table.buy(5, type=OrderType.PKC)
    table.bid(5, "283")
    table.ask(5)
    assert table.fills(order) == [(5, "283.00")]


def test_pcr_takes_the_best_price_only_and_becomes_a_limit(table):
    with pytest.raises(RefusalError, match="opposite side"):
        table.buy(12, type=OrderType.PCR)
    table.ask(5, "280")
    table.ask(50, "280.05")
    order = table.buy(12, type=OrderType.PCR)
    assert (table.fills(order), table.book(Side.BUY)) == ([(5, "280.00")], [(7, "280.00")])


def test_a_stop_loss_is_hidden_until_a_trade_reaches_it(table):
    order = table.sell(10, type=OrderType.STOP_LOSS, stop_price="278")
    table.bid(4, "277.50")
    table.bid(50, "277")
    table.trade_at("278.05")
    assert (order.filled, table.book(Side.SELL)) == (0, [])
    table.trade_at("278")
    assert table.fills(order) == [(4, "277.50"), (6, "277.00")]


def test_a_stop_limit_becomes_a_limit_and_can_set_off_the_next(table):
    second = table.buy(10, "282", type=OrderType.STOP_LIMIT, stop_price="281.50")
    first = table.buy(3, "282", type=OrderType.STOP_LIMIT, stop_price="281")
    table.ask(5, "281.50")
    table.ask(50, "283")
    table.trade_at("281")
    assert (table.fills(first), table.fills(second)) == ([(3, "281.50")], [(2, "281.50")])
    assert table.book(Side.BUY) == [(8, "282.00")]
    with pytest.raises(RefusalError, match="has fired"):
        table.modify(second, stop_price="282")


def test_a_stop_touched_in_the_middle_of_a_sweep_fires(table):
    order = table.sell(1, type=OrderType.STOP_LOSS, stop_price="279")
    table.bid(1, "275")
    table.ask(1, "279")
    table.ask(1, "281")
    table.bid(2, "281")
    assert table.fills(order) == [(1, "275.00")]


def test_a_stop_that_already_holds_is_refused(table):
    with pytest.raises(RefusalError, match="buy stop must be above"):
        table.buy(1, type=OrderType.STOP_LOSS, stop_price="280")


def test_a_peg_follows_its_side_from_the_back_of_the_queue_and_lapses_alone(table):
    with pytest.raises(RefusalError, match="own side"):
        table.buy(10, type=OrderType.PEG)
    table.bid(5, "279")
    order = table.buy(10, type=OrderType.PEG)
    table.bid(5, "279.50")
    assert table.book(Side.BUY) == [(15, "279.50"), (5, "279.00")]
    table.ask(7, "279.50")
    assert (table.fills(order), table.book(Side.BUY)) == ([(2, "279.50")], [(13, "279.00")])
    table.ask(5, "279")
    assert (order.status, order.filled, table.book(Side.BUY)) == (Status.EXPIRED, 2, [])


def test_a_peg_with_a_limit_stops_there(table):
    table.ask(5, "282")
    table.sell(10, "281", type=OrderType.PEG_LIMIT)
    assert table.book(Side.SELL) == [(15, "282.00")]
    table.ask(5, "280")
    assert table.book(Side.SELL) == [(5, "280.00"), (10, "281.00"), (5, "282.00")]


@pytest.mark.parametrize(("minimum", "filled", "status"), [(8, 8, Status.WORKING), (9, 0, Status.CANCELLED)])
def test_a_minimum_quantity_must_trade_at_once(table, minimum, filled, status):
    table.ask(5, "280")
    table.ask(3, "280.50")
    table.ask(50, "281")
    order = table.buy(20, "280.50", min_quantity=minimum)
    assert (order.filled, order.status) == (filled, status)


def test_an_iceberg_shows_one_slice_and_each_new_one_joins_the_back(table):
    order = table.buy(200, "279", display_quantity=50)
    other = table.bid(30, "279")
    assert table.book(Side.BUY) == [(80, "279.00")]
    table.ask(90, "279")  # 50 of the slice, the other order's 30, 10 of the next slice
    assert (table.fills(order), other.filled) == ([(50, "279.00"), (10, "279.00")], 30)
    assert table.book(Side.BUY) == [(40, "279.00")]
    with pytest.raises(RefusalError, match="50 000 PLN"):
        table.buy(100, "279", display_quantity=50)


def test_ddm_waits_at_the_broker_until_its_price_trades(table):
    order = table.buy(10, "281", trigger_price="282")
    table.trade_at("281.95")
    assert table.book(Side.BUY) == []
    table.trade_at("282")
    assert table.book(Side.BUY) == [(10, "281.00")]
    with pytest.raises(RefusalError, match="trigger cannot be changed"):
        table.modify(order, trigger_price="283")


def test_ddm_fires_at_once_if_its_condition_holds(table):
    table.bid(10, "279")
    assert table.fills(table.sell(10, "279", trigger_price="285")) == [(10, "279.00")]


def test_ddm_that_the_exchange_will_not_take_ends_rejected(table):
    order = table.buy(10, type=OrderType.PCR, validity=Validity.IMMEDIATE, trigger_price="281")
    table.trade_at("281")
    assert (order.status, order.note) == (Status.REJECTED, "A PCR order needs an order on the opposite side")
    assert table.funds("cash_blocked") == ("0.00",)


@pytest.mark.parametrize(("symbol", "price"), [("KGHM", "280.02"), ("PEKAO", "270.05"), ("FW20H2720", "3000.5")])
def test_a_price_off_the_instruments_own_tick_is_refused(table, symbol, price):
    with pytest.raises(RefusalError) as refusal:
        table.buy(1, price, symbol)
    assert refusal.value.reason is RejectReason.OFF_TICK
    assert table.exchange.user_orders() == []


def test_an_index_cannot_be_traded(table):
    with pytest.raises(RefusalError, match="index cannot"):
        table.buy(1, "3000", "WIG20")


def test_a_halt_refuses_all_but_a_cancel(table):
    order = table.buy(10, "279")
    table.exchange.set_status("KGHM", TradingStatus.HALTED)
    for attempt in (lambda: table.buy(1, "279"), lambda: table.modify(order, quantity=5)):
        with pytest.raises(RefusalError, match="halted"):
            attempt()
    assert table.exchange.cancel(order.order_id).status is Status.CANCELLED
