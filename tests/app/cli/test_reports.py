import json
import os
import re
import signal
import sys
from contextlib import AsyncExitStack, closing
from decimal import Decimal
from pathlib import Path

import pytest

import arkusz
from app.cli.output import to_json
from arkusz.api.snapshots import plain
from arkusz.model.instruments import Instrument
from arkusz.session.opening import open_preferences
from tests.support.scripted import fill, quotes, report
from tests.support.scripting import Simulated, closed_port, command_process

pytestmark = pytest.mark.usefixtures("both_ways")


async def test_quote_prints_a_table_or_json_and_leaves_the_saved_filter(run, broker):
    saved = [Instrument("PLPZU0000011", "PZU")]
    with closing(open_preferences()) as preferences:
        preferences.save_list("main", saved)
    table = await run(broker.ports, "quote", "kgh,PKOBP", "KGHM", "--read-only")
    mode, _headings, kghm, pkobp = (line.split() for line in table.out.splitlines())
    assert (mode, kghm[:6]) == (["PAPER"], ["KGHM", "280.00", "0.00", "279.90", "280.10", "1"])
    assert pkobp[:5] == ["PKOBP", "-", "-", "-", "-"]
    [quote] = (await run(broker.ports, "quote", "KGHM", "--json")).json
    assert (quote["last"], quote["phase"], quote["stale"]) == ("280.00", "continuous", False)
    assert quote["bids"] == [{"price": "279.90", "size": 100, "orders": 1, "label": None}]
    with closing(open_preferences()) as preferences:
        assert preferences.instruments("main") == saved
    assert (table.status, table.err, broker.received()) == (0, "", 0)


async def test_a_symbol_with_no_quote_gets_no_row_and_fails_the_command(run, script, hurried):
    def answer(request):
        if "PLKGHM" in request:
            script.push(quotes('Typ="2" Px="276.050000" Sz="1"'))
        return '<MktDataFull ReqID="-1"/>'

    script.usual["MktDataReq"] = answer
    ran = await run(script.ports, "quote", "KGHM", "PZU", "--json")
    assert [(each["symbol"], each["last"]) for each in ran.json] == [("KGHM", "276.05")]
    assert (ran.status, ran.err) == (1, "arkusz: No quotes for PZU (none has come)\n")


async def test_errors_are_one_line_and_nothing_else(run, broker):
    with closed_port() as port:
        absent = await run((port, port), "orders", "--json")
    unlisted = await run(broker.ports, "quote", "KGHM", "NOSUCH")
    for ran, words in ((absent, "NOL3 does not answer"), (unlisted, "No instrument is called 'NOSUCH'")):
        assert (ran.status, ran.out, ran.err.count("\n")) == (1, "", 1)
        assert words in ran.err
    assert (await run(broker.ports, "quote", ",")).status == 2


async def test_orders_fills_statement_and_news(run, broker):
    assert (await run(broker.ports, "fills", "--json")).json == []
    number = broker.place_elsewhere(10, "280.10").order_id
    broker.exchange.publish_news("[ESPI] Żabka [/b]", "Text")
    [order], [filled], accounts, [news] = [
        (await run(broker.ports, *command.split(), "--json")).json
        for command in ("orders", "fills", "statement", "news --limit 1")
    ]
    assert (order["number"], order["status"], order["price"], order["side"]) == (number, "filled", "280.10", "buy")
    assert (filled["order_number"], filled["quantity"], filled["price"], filled["fee"]) == (
        number,
        10,
        "280.10",
        "10.64",
    )
    assert accounts[0]["funds"]["cash"] == "97188.36"
    assert {each["symbol"]: each["quantity"] for each in accounts[0]["positions"]}["KGHM"] == 60
    assert (news["headline"], news["body"]) == ("[ESPI] Żabka [/b]", "Text")
    for command, words in {
        "orders": "filled 10/10 280.10 BUY 10 KGHM, limit 280.10",
        "fills": "BUY KGHM 10 280.10 10.64",
        "statement": "Free cash 97 188.36",
        "news": "[ESPI] Żabka [/b]",
    }.items():
        ran = await run(broker.ports, command, "--read-only")
        assert words in " ".join(ran.out.split())
        assert (ran.status, ran.err) == (0, "")


async def test_fills_that_the_broker_does_not_repeat_are_said_to_be_missing(run):
    async with (broker := Simulated(replay_fills=False)).listen():
        number = broker.place_elsewhere(10, "280.10").order_id
        ran = await run(broker.ports, "fills", "--json")
    assert ran.json == []
    assert f"not listed every fill of these orders: {number}" in ran.err


async def test_an_unreadable_report_is_not_passed_over_in_silence(run, script):
    script.replay = [report(), fill("many", number="700000002")]
    ran = await run(script.ports, "orders")
    assert ran.out.startswith("LIVE\n")
    assert "700000001" in ran.out
    assert "An order report could not be read" in ran.err


def test_decimals_are_plain_and_exact():
    numbers = ("276.050000", "4182", "1E+3", "0.0000001", "-0.00", "123456789012345.0123456789")
    assert json.loads(to_json([plain(Decimal(each)) for each in numbers])) == [
        *("276.05", "4182.00", "1000.00", "0.0000001", "0.00", "123456789012345.0123456789")
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
async def test_follow_marks_stale_quotes_and_ends_quietly_on_ctrl_c():
    async with AsyncExitStack() as running:
        async with (broker := Simulated()).listen():
            process = await running.enter_async_context(command_process(broker.ports, "quote", "KGHM", "--follow"))
            assert json.loads(await process.stdout.readline())["stale"] is False
        while not (quote := json.loads(await process.stdout.readline()))["stale"]:
            pass
        assert quote["last"] == "280.00"
        assert b"The link is lost" in await process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (await process.stderr.read(), await process.wait()) == (b"", 0)


async def test_follow_ends_quietly_when_its_reader_has_gone(run, broker, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", encoding="utf-8") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        ran = await run(broker.ports, "quote", "KGHM", "--follow")
    assert (ran.status, ran.err) == (0, "")
    assert b'UserReqTyp="2"' in broker.server.requests[-1]


def test_the_docs_list_the_fields_of_the_json():
    page = (Path(__file__).parents[3] / "docs" / "shell.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\w+) \| (.*)", page.split("## JSON")[1].split("| Code |")[0], re.MULTILINE)[1:]
    listed = {name: re.findall(r"`(\w+)`", fields.partition(".")[0]) for name, fields in rows}
    listed["Order"] = listed["Terms"] + listed["Order"]
    assert listed == {name: list(getattr(arkusz, name).__struct_fields__) for name in listed}


def test_the_docs_list_the_codes_of_the_json():
    page = (Path(__file__).parents[3] / "docs" / "shell.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| An? .*? \| (.*)", page.split("| Code |")[1].split("##")[0], re.MULTILINE)
    codes = (arkusz.Status, arkusz.Phase, arkusz.TradingStatus, arkusz.Kind, arkusz.AccountKind)
    assert [re.findall(r"`(\w+)`", row) for row in rows] == [list(each) for each in codes]
