import json
import os
import signal
import sys

import pytest

from arkusz import Operation
from arkusz.simulator.faults import Fault
from tests.support.holding import alone
from tests.support.scripted import report
from tests.support.scripting import command_process, eventually, write_settings

pytestmark = pytest.mark.usefixtures("both_ways")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a pty or a signal")


async def test_a_relative_price_gets_its_quote_and_the_order_is_confirmed(run, broker):
    ran = await run(broker.ports, "do", "buy 10 KGHM ask+2", "--yes")
    [order] = broker.exchange.user_orders()
    assert (ran.status, ran.err) == (0, "")
    assert ran.out.splitlines() == [
        "PAPER  BUY 10 KGHM, limit 280.20, for the day",
        "Value 2 802.00 PLN   Fee ≈ 10.65 PLN   Account 00-55-000001",
        f"Order {order.order_id} confirmed: filled, 10 of 10 filled",
    ]


async def test_an_order_from_elsewhere_is_amended_with_json_alone_on_the_output(run, broker):
    order = broker.place_elsewhere(10)
    ran = await run(broker.ports, "do", "amend", order.order_id[-3:], "price=bid-1", "--yes", "--json")
    [result] = ran.json
    assert (ran.status, result["outcome"], result["order"]["price"]) == (0, "confirmed", "279.85")
    assert "Limit 279.00 → 279.85" in ran.err


async def test_a_y_in_a_pipe_sends_nothing(run, broker):
    ran = await run(broker.ports, "do", "buy 10 KGHM 200", "--json")
    assert (ran.status, ran.json[0]["outcome"], broker.received()) == (3, "not_sent", 0)
    assert "! Far from the market" in ran.err
    assert "add --yes" in ran.err


@posix_only
@pytest.mark.parametrize(("typed", "status", "sent"), [(b"Y\n", 0, 1), (b"\n", 3, 0), (b"yy\n", 3, 0), (b"\x04", 3, 0)])
async def test_on_a_terminal_only_a_y_typed_after_the_review_sends(broker, typed, status, sent):
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"y\ny")
    async with command_process(broker.ports, "do", "buy 10 KGHM 279", stdin=terminal) as process:
        assert b"BUY 10 KGHM" in await process.stderr.readuntil(b"Send? [y/N]")
        os.write(keyboard, typed)
        assert (await process.wait(), broker.received()) == (status, sent)
    os.close(keyboard)
    os.close(terminal)


@pytest.mark.parametrize(
    ("arguments", "status", "words", "sent"),
    [
        (["sell 51 KGHM 281"], 3, "Order refused (Not enough securities", 1),
        (["buy 101 KGHM 279"], 3, "denied locally (The quantity is over your limit", 0),
        (["buy 1 KGHM 279", "--read-only"], 3, "read-only", 0),
        (["buy 1 KGHM"], 1, "Add a price", 0),
        ([], 2, "Missing argument", 0),
    ],
)
async def test_each_failure_has_its_status_and_one_line(run, broker, home, arguments, status, words, sent):
    write_settings(home, "[limits]\nmax_quantity = 100\n")
    ran = await run(broker.ports, "do", *arguments, "--yes")
    assert (ran.status, ran.err.count("\n"), broker.received()) == (status, 1, sent)
    assert words in ran.err


async def test_an_unknown_order_exits_4_and_is_mentioned_by_later_runs(run, broker, hurried):
    broker.server.faults.script.append(Fault.CUT_BEFORE)
    ran = await run(broker.ports, "do", "buy 10 KGHM 279", "--yes")
    assert (ran.status, broker.received(Operation.NEW)) == (4, 1)
    assert "check with the broker before you repeat it" in ran.err
    for command in (["do", "buy 1 PZU 70"], ["orders"]):
        assert "1 earlier order is unknown" in (await run(broker.ports, *command)).err


async def test_cancel_all_shows_progress_and_exits_with_the_worst(run, broker, hurried):
    orders = [broker.place_elsewhere(quantity) for quantity in (1, 2, 3)]
    broker.server.faults.script.extend([Fault.NONE, Fault.CUT_BEFORE])
    ran = await run(broker.ports, "do", "cancel all", "--yes", "--json")
    assert [each["review"]["number"] for each in ran.json] == [each.order_id for each in orders]
    assert (ran.status, [each["outcome"] for each in ran.json]) == (4, ["confirmed", "unknown", "confirmed"])
    assert all(f"[{done}/3] Cancel" in ran.err for done in (1, 2, 3))


async def test_cancel_all_exits_0_only_if_no_order_stays_open(run, broker, hurried):
    ran = await run(broker.ports, "do", "cancel all", "--json")
    assert (ran.status, ran.json) == (0, [])
    broker.server.faults.script.append(Fault.CUT_BEFORE)
    await run(broker.ports, "do", "buy 10 KGHM 279", "--yes")
    broker.place_elsewhere(3)
    for outcomes in (["confirmed", "denied"], ["denied"]):
        ran = await run(broker.ports, "do", "cancel all", "--yes", "--json")
        assert (ran.status, [each["outcome"] for each in ran.json]) == (3, outcomes)
        assert [each["live"] for each in ran.json] == [False] * len(outcomes)


async def test_a_crash_after_sending_is_unknown_and_not_a_plain_error(run, broker, monkeypatch):
    def crash(*_arguments):
        raise ZeroDivisionError

    monkeypatch.setattr("arkusz.orders.reconciliation.Reconciler.on_answer", crash)
    ran = await run(broker.ports, "do", "buy 10 KGHM 279", "--yes")
    assert (ran.status, broker.received()) == (4, 1)
    assert "ZeroDivisionError" in ran.err


async def test_a_closed_output_does_not_change_the_status(run, broker, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", encoding="utf-8") as out, os.fdopen(os.dup(writing), "w", encoding="utf-8") as err:
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            ran = await run(broker.ports, "do", "buy 10 KGHM 279", "--yes", "--json")
        assert (ran.status, broker.received()) == (0, 1)


@posix_only
async def test_ctrl_c_after_sending_is_unknown(broker):
    broker.server.faults.script.append(Fault.DROP_BEFORE)
    async with command_process(broker.ports, "do", "buy 10 KGHM 279", "--yes", "--json") as process:
        await eventually(broker.received)
        process.send_signal(signal.SIGINT)
        out, err = await process.communicate()
    assert (process.returncode, json.loads(out)[0]["outcome"], broker.received()) == (4, "unknown", 1)
    assert b"arkusz stopped before the answer came" in err
    assert b"Traceback" not in err


FULL_DISK = """
import resource
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
"""


@posix_only
@pytest.mark.parametrize("used_before", [False, True])
@alone
async def test_on_a_full_disk_a_cancel_goes_and_a_new_order_does_not(run, broker, used_before):
    broker.place_elsewhere(3)
    if used_before:
        await run(broker.ports, "do", "buy 10 KGHM 279", "--yes")
    for command, status in (("buy 1 KGHM 279", 3), ("cancel all", 0)):
        async with command_process(broker.ports, "do", command, "--yes", before=FULL_DISK) as process:
            _out, err = await process.communicate()
        assert (process.returncode, b"The journal cannot be written" in err, b"Traceback" in err) == (
            status,
            True,
            False,
        )
    assert [order.status for order in broker.exchange.user_orders()] == ["cancelled"] * (1 + used_before)


@pytest.mark.parametrize("name", ["preferences.db", "nol3/journal.db", "nol3-simulator/market.db", "."])
@alone
async def test_no_damaged_file_stops_a_cancel_and_each_is_left_as_it_is(run, broker, home, name):
    order, path = broker.place_elsewhere(3), home / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"not a database" * 20)
    assert (await run(broker.ports, "do", "buy 1 KGHM 279", "--yes")).status == 1
    assert (await run(broker.ports, "do", f"cancel {order.order_id}", "--yes")).status == 0
    assert (order.status, path.read_bytes()) == ("cancelled", b"not a database" * 20)


async def test_a_cancel_waits_for_neither_the_filter_nor_the_instrument_list(run, script):
    script.replay, script.usual["OrdCxlReq"] = [report()], report("4")
    script.usual |= {"SecListReq": None, "OrdStatReq": report("4")}
    script.will_reply("OrdCxlReq", lambda request: script.push(report("4")) or report("4"))
    assert (await run(script.ports, "do", "cancel all", "--yes")).status == 0


async def test_cancel_all_is_unknown_if_a_report_could_not_be_read(run, script):
    script.replay = [report(), report(number="700000002", px="?")]
    script.will_reply("OrdCxlReq", lambda request: script.push(report("4")) or report("4"))
    ran = await run(script.ports, "do", "cancel all", "--yes")
    assert (ran.status, len(script.sent("OrdCxlReq"))) == (4, 1)
    assert "Check your orders with the broker" in ran.err


async def test_the_review_of_a_future_shows_its_multiplier(run, broker, home):
    future = next(each.symbol for each in broker.exchange.instruments() if each.symbol.startswith("FKGH"))
    assert "Multiplier 100" in (await run(broker.ports, "do", f"buy 1 {future} 280")).out
    write_settings(home, '[multipliers]\nkgh = "102,60"\n')
    ran = await run(broker.ports, "do", f"buy 1 {future} 280", "--json")
    assert (ran.json[0]["review"]["multiplier"], ran.json[0]["review"]["value"]) == ("102.6", "28728.00")


async def test_a_plan_that_needs_watching_goes_only_to_a_running_holder(run, broker, both_ways):
    for command in ("buy 5 KGHM 279 sl=270", "protect 10 KGHM sl=270 tp=290"):
        ran = await run(broker.ports, "do", command, "--yes")
        assert (ran.status, "needs watching" in ran.err) == ((0, False) if both_ways == "guest" else (3, True))
    assert broker.received() == 2 * (both_ways == "guest")


async def test_a_plain_stop_needs_no_holder_and_cancelling_it_ends_its_plan(run, broker):
    ran = await run(broker.ports, "do", "protect KGHM sl=270", "--yes")
    assert (ran.status, ran.err) == (0, "")
    assert "Stop 270.00: -551.30 PLN" in ran.out
    [plan] = (await run(broker.ports, "plans", "--json")).json
    assert (plan["quantity"], plan["stop"], plan["stop_limit"]) == (50, "270.00", "267.30")
    assert "stop in place" in (await run(broker.ports, "plans")).out
    assert (await run(broker.ports, "do", "cancel", plan["stop_order"], "--yes")).status == 0
    assert ((await run(broker.ports, "plans", "--json")).json, broker.received()) == ([], 2)
