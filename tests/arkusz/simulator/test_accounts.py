"""Worked examples of cover, fees, settlement and margin. The cash account opens with 100 000 PLN and 50 KGHM."""

import pytest

from arkusz.model.orders import Deferred, OrderType, Status, Validity
from arkusz.simulator.refusal import RefusalError
from tests.arkusz.simulator.table import CASH, DERIVATIVES, IKE, Table

FUTURE, CALL = "FW20H2720", "OW20A273000"


def test_a_buy_holds_its_value_and_fee_until_it_is_cancelled(table):
    order = table.buy(100, "279")  # 27 900 + 0.38%
    assert table.funds("cash", "cash_blocked", "spendable") == ("71993.98", "28006.02", "71993.98")
    table.exchange.cancel(order.order_id)
    assert table.funds("cash", "cash_blocked") == ("100000.00", "0.00")


def test_the_minimum_fee_is_paid_once_for_an_order(table):
    table.buy(10, "280")
    for quantity in (1, 2, 7):  # 0.38% of 280 and of 840 is under 5; of 2 800 it is 10.64
        table.ask(quantity, "280")
    assert [str(fill.fee) for fill in table.exchange.fills()] == ["5.00", "0.00", "5.64"]
    assert (table.funds("cash", "cash_blocked"), table.position()) == (("97189.36", "0.00"), (60, 0))


@pytest.mark.parametrize(("symbol", "price", "cash"), [("ETFSP500", "130", "96741.87"), ("DS0432", "86", "78459.15")])
def test_an_etf_and_a_bond_have_their_own_fees(table, symbol, price, cash):
    table.ask(25, price, symbol)
    table.buy(25, price, symbol)  # 3 250 + 0.25%; 86% of 25 000 + 0.19%
    assert table.funds("cash") == (cash,)


def test_a_buy_without_cover_is_refused(table):
    order = table.buy(355, "280")  # 99 400 + 377.72
    with pytest.raises(RefusalError, match=r"needs 285\.00 PLN and 222\.28 PLN are free"):
        table.buy(1, "280")
    with pytest.raises(RefusalError, match="Not enough funds"):
        table.modify(order, quantity=356)
    assert order.terms.quantity == 355


def test_a_pkc_is_covered_up_to_the_static_collar(table):
    table.buy(100, type=OrderType.PKC)  # 30 800 + 117.04
    assert table.funds("cash_blocked") == ("30917.04",)


def test_a_sale_holds_its_shares_and_cannot_go_short(table):
    order = table.sell(30, "281")
    assert table.position() == (20, 30)
    with pytest.raises(RefusalError, match="sells 21 KGHM and 20 are free"):
        table.sell(21, "281")
    table.modify(order, quantity=50)
    table.bid(50, "281")
    assert table.position() is None


def test_proceeds_can_be_spent_at_once_and_are_cash_after_two_sessions():
    table = Table(date="2026-11-09")  # a Monday, and Wednesday is a holiday
    table.bid(50, "280")
    table.sell(50, "280")  # 14 000 - 53.20
    assert table.funds("cash", "receivables", "spendable") == ("100000.00", "13946.80", "113946.80")
    table.buy(400, "270")  # 108 000 + 410.40
    assert table.funds("cash_blocked", "receivables_blocked", "spendable") == ("100000.00", "8410.40", "5536.40")
    table.go_to("23:59", "2026-11-11")
    assert table.funds("cash", "receivables") == ("100000.00", "13946.80")
    table.wait(60)
    assert table.funds("cash", "receivables") == ("113946.80", "0.00")


def test_a_sale_worth_less_than_its_fee_costs_cash(table):
    for send, place in ((table.ask, table.buy), (table.bid, table.sell)):
        send(1, "2.5", "TAURONPE")
        place(1, "2.5", "TAURONPE")
    assert table.funds("cash", "receivables") == ("99990.00", "0.00")


def test_otp_buys_on_30_percent_and_the_rest_falls_due(table):
    table.buy(500, "280", deferred=Deferred.SECURED)  # of 140 000, 42 000 now, with a fee of 532
    assert table.funds("cash_blocked") == ("42532.00",)
    table.ask(500, "280")
    assert table.funds("cash", "liabilities") == ("57468.00", "98000.00")
    table.bid(100, "280")
    table.sell(100, "280")  # 28 000 - 106.40 repay the debt first
    assert table.funds("receivables", "liabilities") == ("0.00", "70106.40")
    table.go_to("09:00", "2026-12-23")
    assert table.funds("cash", "spendable", "liabilities") == ("0.00", "0.00", "12638.40")


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"account": IKE, "deferred": Deferred.UNSECURED}, "IKE account cannot"),
        ({"account": DERIVATIVES}, "on a cash account"),
        ({"account": CASH, "symbol": FUTURE}, "on the derivatives account"),
        ({"account": "123"}, "no account '123'"),
    ],
)
def test_the_wrong_account_is_refused(table, terms, reason):
    with pytest.raises(RefusalError, match=reason):
        table.buy(1, "280", **terms)


def test_the_ike_has_its_own_money(table):
    table.ask(10, "280")
    table.buy(10, "280", account=f"{IKE} PLN")
    assert (table.funds("cash", account=IKE), table.position(account=IKE)) == (("17189.36",), (10, 0))
    assert table.funds("cash") == ("100000.00",)


def test_a_short_future_takes_margin_and_pays_its_gain(table):
    def funds():
        return table.funds("cash", "cash_blocked", "margin", "portfolio_value", account=DERIVATIVES)

    table.sell(2, "3000", FUTURE)  # 8% of 2 * 20 * 3000 is 9 600, and the fee is 19.80
    assert funds() == ("40380.20", "9619.80", "0.00", "50000.00")
    table.bid(2, "3000", FUTURE)
    assert (funds(), table.position(FUTURE, DERIVATIVES)) == (("40380.20", "0.00", "9600.00", "49980.20"), (-2, 0))
    table.trade_at("2990", FUTURE)  # 10 points are 400, paid at the end of the day
    assert funds() == ("40380.20", "0.00", "9600.00", "50380.20")
    table.go_to("09:00", "2026-12-22")
    assert funds() == ("40812.20", "0.00", "9568.00", "50380.20")
    table.buy(2, "2980", FUTURE)
    table.ask(2, "2980", FUTURE)
    assert funds() == ("50760.40", "0.00", "0.00", "50760.40")


def test_with_no_margin_left_a_position_can_be_closed_but_not_grown(table):
    table.ask(10, "3000", FUTURE)
    table.buy(10, "3000", FUTURE)  # 48 000 of 49 901
    table.trade_at("2900", FUTURE)
    table.go_to("09:00", "2026-12-22")  # 20 000 are lost, and the margin is 46 400
    assert table.funds("cash", "margin_deficit", account=DERIVATIVES) == ("0.00", "16499.00")
    with pytest.raises(RefusalError, match="Not enough funds"):
        table.buy(1, "2900", FUTURE)
    assert table.sell(10, "2950", FUTURE).status is Status.WORKING
    with pytest.raises(RefusalError, match="Not enough funds"):
        table.sell(1, "2950", FUTURE)


def test_a_written_option_brings_its_premium_and_takes_margin(table):
    table.bid(1, "60", CALL)
    table.sell(1, "60", CALL)  # 600 - 9.90 come in; (60 + 250) * 10 are held
    assert table.funds("cash", "margin", account=DERIVATIVES) == ("47490.10", "3100.00")


def test_contracts_settle_in_cash_when_they_expire():
    table = Table(date="2026-12-18")
    table.ask(1, "2990", "FW20Z2620")
    table.buy(1, "2990", "FW20Z2620")
    table.ask(1, "95", "OW20L262900")
    table.buy(1, "95", "OW20L262900")
    order = table.buy(1, "2900", "FW20Z2620", validity=Validity.UNTIL_CANCELLED)
    table.go_to("09:00", "2026-12-19")
    # With the index at 3000 the future gains 200, and the call, bought for 950, pays 1 000. Each fee is 9.90.
    assert table.funds("cash", account=DERIVATIVES) == ("50230.20",)
    assert (table.account(DERIVATIVES).positions, order.status) == ((), Status.EXPIRED)
    with pytest.raises(RefusalError, match="no instrument"):
        table.exchange.instrument("FW20Z2620")
