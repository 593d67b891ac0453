"""The paper account across restarts."""

import json
import sys
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import pytest

from arkusz.errors import StoreError
from arkusz.model.clock import WARSAW
from arkusz.model.orders import OrderType, Side, Status, Validity
from arkusz.simulator.exchange import Exchange
from tests.arkusz.simulator.table import CASH, DERIVATIVES, Table

VERSION_1 = Path(__file__).with_name("account-v1.json")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "paper" / "account.json"


def restart(table, path, **options):
    table.exchange.close()
    return Table(state_file=path, **options)


def test_money_orders_fills_and_prices_survive(path):
    before = Table(state_file=path)
    before.exchange.count_operation(CASH)
    order = before.buy(10, "284")
    before.ask(4, "284")
    stop = before.sell(5, type=OrderType.STOP_LOSS, stop_price="282")
    after = restart(before, path)
    for view in ("fills", "news"):
        assert getattr(after.exchange, view)() == getattr(before.exchange, view)()
    assert after.account(CASH) == before.account(CASH)
    assert (after.exchange.operations_today(CASH), after.market().tape.price) == (1, 284)
    assert (after.book(Side.BUY), after.book(Side.SELL)) == ([(6, "284.00")], [])
    after.ask(6, "284")
    next_order = after.buy(9, "282")
    after.ask(1, "282")
    assert (after.fills(order), after.fills(stop)) == ([(4, "284.00"), (6, "284.00")], [(5, "282.00")])
    assert int(next_order.order_id) == int(stop.order_id) + 1


def test_a_later_day_lapses_day_orders_and_keeps_the_others(path):
    before = Table(state_file=path)
    before.exchange.count_operation(CASH)
    before.exchange.cancel(before.buy(1, "260").order_id)
    before.buy(1, "270")
    before.buy(2, "271", validity=Validity.UNTIL_DATE, expire_date=date(2026, 12, 30))
    after = restart(before, path, date="2026-12-28")
    assert [order.status for order in after.exchange.user_orders()] == [Status.EXPIRED, Status.WORKING]
    assert (after.book(Side.BUY), after.exchange.operations_today(CASH)) == ([(2, "271.00")], 0)


def test_a_contract_that_expired_between_runs_is_settled(path):
    before = Table(date="2026-12-17", state_file=path)
    before.ask(1, "2990", "FW20Z2620")
    before.buy(2, "2990", "FW20Z2620", validity=Validity.UNTIL_CANCELLED)
    after = restart(before, path)
    assert after.funds("cash", "margin", account=DERIVATIVES) == ("50190.10", "0.00")


def test_an_order_saved_in_a_call_waits_for_its_auction_again(path):
    before = Table("16:55", day=True, state_file=path)
    before.buy(1, "280", validity=Validity.CLOSING_AUCTION)
    after = restart(before, path, at="08:30", day=True)
    assert after.book(Side.BUY) == []
    after.go_to("16:50")
    assert after.book(Side.BUY) == [(1, "280.00")]


def test_nothing_is_reported_before_it_is_on_disk(path):
    table, saved = Table(state_file=path), []
    table.exchange.listeners.append(lambda reports: saved.append(json.loads(path.read_bytes())["records"]))
    table.buy(10, "280")
    table.ask(10, "280")
    assert [(len(records["orders"]), len(records["fills"])) for records in saved] == [(1, 0), (1, 1)]


def test_version_1_opens(path):
    path.parent.mkdir()
    path.write_bytes(VERSION_1.read_bytes())
    table = Table("12:00", state_file=path)
    # 20 KGHM were sold at 280, and then 4 of 10 bought at 280 on OTP.
    assert table.funds("cash", "cash_blocked", "receivables", "liabilities") == (
        "99149.36",
        "509.64",
        "5578.72",
        "784.00",
    )
    orders = table.exchange.user_orders()
    assert [(order.filled, order.status) for order in orders] == [
        (20, Status.FILLED),
        (4, Status.WORKING),
        (1, Status.FILLED),
        (0, Status.WORKING),
    ]
    assert (table.book(Side.BUY), table.position("FW20H2720", DERIVATIVES)) == ([(6, "280.00")], (-1, 0))


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b'"version": 1', b'"version": 2', "newer arkusz"),
        (b'"ledgers"', b'"ledgers', "damaged"),
        (b'"ledgers"', b'"\xff"', "damaged"),
        (b'"filled": 4', b'"filled": 400', "damaged"),
        (b"PLPZU0000011", b"PLXXX0000011", "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_named_and_left(path, old, new, reason):
    path.parent.mkdir()
    path.write_bytes(content := VERSION_1.read_bytes().replace(old, new))
    for _ in range(2):  # the second try shows that the first let go of the lock
        with pytest.raises(StoreError, match=reason) as error:
            Table(state_file=path)
    assert str(path) in str(error.value)
    assert path.read_bytes() == content


def test_one_exchange_at_a_time(path):
    first = Table(state_file=path)
    with pytest.raises(StoreError, match="in use"):
        Table(state_file=path)
    first.exchange.close()


def test_separate_accounts_number_their_orders_apart(tmp_path):
    tables = [Table(state_file=tmp_path / name) for name in "ab"] + [Table(random_numbers=True)]
    assert len({table.buy(1, "270").order_id for table in tables}) == 3


def test_the_reference_price_holds_for_the_day_across_restarts(tmp_path):
    references = []
    for seed, day in ((1, 12), (2, 12), (3, 13)):
        now = datetime(2027, 1, day, 11, tzinfo=WARSAW)
        exchange = Exchange(seed=seed, clock=lambda now=now: now, state_file=tmp_path / "account.json")
        references.append(exchange.market("KGHM").tape.reference)
        exchange.save()
        exchange.close()
    assert references[0] == references[1] != references[2]


@contextmanager
def held(path, monkeypatch):
    """On Windows, to have a file open is to stop it from being replaced."""

    def refuse(source, target):
        raise PermissionError(13, "Access is denied")

    with path.open("rb"), monkeypatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(type(path), "replace", refuse)
        yield


def test_while_another_program_holds_the_file_trading_goes_on_and_nothing_is_lost(path, monkeypatch):
    table = Table(state_file=path)
    with held(path, monkeypatch):
        table.buy(10, "270")
        table.buy(20, "271")
        table.exchange.close()
        path.with_name(".account.json.0.new").write_bytes(b'{"version": 1, "saves": 99, "rec')
        again = Table(state_file=path)
        assert [order.terms.quantity for order in again.exchange.user_orders()] == [10, 20]
    again.buy(30, "272")
    again.exchange.close()
    assert len(json.loads(path.read_bytes())["records"]["orders"]) == 3
    assert not list(path.parent.glob("*.new"))
