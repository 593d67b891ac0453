"""Worked examples of each validity."""

from datetime import date, time

import pytest

from arkusz.model.market import Phase
from arkusz.model.orders import OrderType, Side, Status, Validity
from arkusz.simulator.refusal import RefusalError
from tests.arkusz.simulator.table import Table


@pytest.mark.parametrize(
    ("day", "terms", "last_second"),
    [
        (True, {}, ("17:04:59", "2026-12-21")),
        (False, {}, ("23:59:59", "2026-12-21")),
        (True, {"validity": Validity.UNTIL_TIME, "expire_time": time(14, 30)}, ("14:29:59", "2026-12-21")),
        (True, {"validity": Validity.UNTIL_DATE, "expire_date": date(2026, 12, 23)}, ("17:04:59", "2026-12-23")),
        (False, {"validity": Validity.UNTIL_DATE, "expire_date": date(2026, 12, 23)}, ("23:59:59", "2026-12-23")),
        (True, {"validity": Validity.UNTIL_CANCELLED}, ("17:04:59", "2027-12-21")),
    ],
)
def test_an_order_lapses_on_the_second_and_frees_its_funds(day, terms, last_second):
    table = Table(day=day)
    order = table.buy(10, "270", **terms)
    table.go_to(*last_second)
    assert (order.status, table.book(Side.BUY)) == (Status.WORKING, [(10, "270.00")])
    table.wait(1)
    assert (order.status, table.book(Side.BUY), table.funds("cash")) == (Status.EXPIRED, [], ("100000.00",))


def test_a_new_expiry_date_holds(table):
    order = table.buy(10, "270", validity=Validity.UNTIL_DATE, expire_date=date(2026, 12, 21))
    table.modify(order, expire_date=date(2026, 12, 22))
    table.go_to("12:00", "2026-12-22")
    assert order.status is Status.WORKING


def test_an_order_given_after_the_close_is_for_the_next_session():
    table = Table("18:00", day=True)
    order = table.buy(10, "280")
    with pytest.raises(RefusalError, match="session of that date is over"):
        table.buy(1, "280", validity=Validity.UNTIL_DATE, expire_date=date(2026, 12, 21))
    table.go_to("08:40", "2026-12-22")
    table.ask(10, "280")
    table.go_to("09:00")
    assert table.fills(order) == [(10, "280.00")]


def test_wia_takes_what_there_is(table):
    table.ask(6, "280")
    order = table.buy(10, "280", validity=Validity.IMMEDIATE)
    assert (order.filled, order.status, table.book(Side.BUY)) == (6, Status.CANCELLED, [])


@pytest.mark.parametrize(("quantity", "filled", "status"), [(10, 10, Status.FILLED), (11, 0, Status.CANCELLED)])
def test_wla_takes_all_or_nothing(table, quantity, filled, status):
    table.ask(6, "280")
    table.ask(4, "281")
    table.ask(9, "282")
    order = table.buy(quantity, "281", validity=Validity.FILL_OR_KILL)
    assert (order.filled, order.status) == (filled, status)


def test_wla_counts_what_an_iceberg_hides(table):
    table.buy(200, "280", display_quantity=10)
    assert table.sell(25, "280", validity=Validity.FILL_OR_KILL).status is Status.FILLED


@pytest.mark.parametrize(
    "terms",
    [
        {"price": "280", "validity": Validity.IMMEDIATE},
        {"price": "280", "validity": Validity.FILL_OR_KILL},
        {"price": "280", "min_quantity": 5},
        {"type": OrderType.PEG},
    ],
)
def test_a_call_refuses_what_needs_continuous_trading(morning, terms):
    with pytest.raises(RefusalError, match="while an auction is called"):
        morning.buy(10, **terms)


def test_pcro_for_the_open_trades_there_and_the_rest_lapses(morning):
    order = morning.buy(10, type=OrderType.PCRO, validity=Validity.OPENING_AUCTION)
    morning.ask(6, "281")
    morning.go_to("09:00")
    assert (morning.fills(order), order.status) == ([(6, "281.00")], Status.EXPIRED)


def test_wnz_sits_out_the_open_and_the_day_and_trades_at_the_close(morning):
    order = morning.buy(10, "281", validity=Validity.CLOSING_AUCTION)
    morning.ask(6, "281")
    morning.go_to("16:49:59")
    assert (order.filled, morning.book(Side.BUY)) == (0, [])
    morning.go_to("16:50")
    assert morning.book(Side.BUY) == [(10, "281.00")]
    morning.go_to("17:00")
    assert (morning.fills(order), order.status) == ([(6, "281.00")], Status.EXPIRED)


def test_wnf_joins_a_balancing(table):
    order = table.sell(10, "289", validity=Validity.NEXT_AUCTION)
    table.trade_at("280")
    assert table.book(Side.SELL) == []
    table.ask(5, "290")
    table.bid(4, "290")
    table.wait(30)
    # 4 trade from 289 to 290. Below 290 the imbalance is 6 and not 11, and 289 is the nearest to 280.
    assert (table.fills(order), order.status) == ([(4, "289.00")], Status.EXPIRED)


def test_a_market_that_never_closes_still_holds_the_auction_that_an_order_waits_for(table):
    order = table.buy(10, type=OrderType.PCRO, validity=Validity.CLOSING_AUCTION)
    table.ask(20, "281")
    table.go_to("16:59:59")
    assert order.filled == 0
    table.wait(1)
    assert (table.fills(order), table.market().phase) == ([(10, "281.00")], Phase.CONTINUOUS)
