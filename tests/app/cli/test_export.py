import csv
from contextlib import closing
from datetime import datetime
from decimal import Decimal

import pytest

from arkusz.model.clock import WARSAW
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.orders import Side, Status, Terms
from arkusz.model.records import Order
from arkusz.store.journal import Journal

pytestmark = pytest.mark.usefixtures("both_ways")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


def cells(path, *columns):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


async def test_each_export_from_a_broker(run, broker, out):
    await run(broker.ports, "do", "buy 3 KGHM 280,10", "--yes")
    broker.place_elsewhere(7)

    assert (await run(broker.ports, "export", "orders", str(out), "--from", "2020-01-01")).status == 0
    assert cells(out, "Quantity", "Limit", "Status", "Filled", "Account", "Venue") == [
        ("3", "280.10", "filled", "3", "00-55-000001", "nol3-simulator"),
        ("7", "279.00", "working", "0", "00-55-000001", "nol3-simulator"),
    ]
    await run(broker.ports, "export", "fills", str(out), "--from", "2020-01-01")
    assert cells(out, "Symbol", "Side", "Quantity", "Price", "Value") == [("KGHM", "BUY", "3", "280.10", "840.30")]
    await run(None, "export", "fills", str(out), "--from", "2020-01-01", "--offline", "--simulator")
    assert cells(out, "Quantity", "Venue") == [("3", "nol3-simulator")]
    await run(broker.ports, "export", "positions", str(out))
    assert cells(out, "Symbol", "Quantity", "Value", "Average cost", "Open result")[0] == (
        "KGHM",
        "53",
        "14845.30",
        "",
        "",
    )


def order(number, placed, fills, status, reported):
    def at(day):
        return datetime(2026, 2, day, 10, tzinfo=WARSAW)

    shared = {"account": "007 PLN", "instrument": Instrument("PL1", "=BOND", Kind.BOND), "side": Side.SELL}
    made = [
        Fill(order_id=number, execution_id="1", quantity=1, price=Decimal(day), time=at(day), **shared) for day in fills
    ]
    times = {"created": at(placed), "updated": at(max([placed, *fills])), "stamp": placed}
    terms = Terms(quantity=5, **shared)
    return Order(
        client_order_id=number,
        order_id=number,
        terms=terms,
        status=status,
        fills=made,
        reported_filled=reported,
        **times,
    )


async def test_offline_by_days(local, home, out):
    assert "no journal of paper" in (await local("export", "fills", out, "--offline")).err
    with closing(Journal(home / "paper" / "journal.db")) as journal:
        resting, ended = order("1", 1, [], Status.WORKING, 0), order("2", 2, [], Status.CANCELLED, 0)
        journal.save([resting, ended, order("3", 2, [2, 3, 4], Status.FILLED, 5), order("4", 9, [], Status.WORKING, 0)])
    day = ("--offline", "--from", "03.02.2026", "--to", "2026-02-03")

    await local("export", "orders", out, *day)
    assert cells(out, "Order number", "Account", "Symbol", "Average price") == [(n, "'007", "'=BOND", "") for n in "13"]
    ran = await local("export", "fills", out, *day)
    assert cells(out, "Date", "Time", "Price", "Value", "Fee") == [("2026-02-03", "10:00:00", "3", "", "")]
    assert ran.err == "arkusz: Order 3: the broker counts 5 filled, and the fills seen here make 3\n"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["positions", "--offline"], 2, "current statement"),
        (["fills", "--simulator"], 2, "goes with --offline"),
        (["fills", "--offline", "--venue", "nol3", "--sync-port", "1"], 2, "add --simulator"),
        (["fills", "--from", "soon"], 1, "is not a date"),
        (["fills", "--from", "2026-02-04", "--to", "2026-02-03"], 1, "is after --to"),
    ],
)
async def test_a_mistake_leaves_the_old_file(local, out, arguments, status, cause):
    out.write_bytes(b"old")
    ran = await local("export", arguments[0], out, *arguments[1:])
    assert ran.status == status and cause in ran.err and out.read_bytes() == b"old"
