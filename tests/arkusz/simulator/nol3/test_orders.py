"""Orders on the wire: the three shapes of report, the IDs, the limits and the faults."""

import asyncio
from collections import Counter
from datetime import date, time
from decimal import Decimal

import pytest

from arkusz.model.orders import Deferred, OrderType, Status, Validity
from arkusz.simulator.faults import Fault, Faults
from tests.arkusz.simulator.nol3.wire import KGHM, elements, first, framed, order, read_frame

NAMED = '<Instrmt Sym="KGHM" ID="PLKGHM000017" Src="4"/>'


def cancel(ids, more='Acct="00-55-000001" Side="1"'):
    return f'<OrdCxlReq ID="9" {ids} {more}>{KGHM}<OrdQty Qty="10"/></OrdCxlReq>'


async def test_acknowledgement_snapshot_and_fill(table, client):
    ids = 'OrdID="600000001" OrdID2="100000001" ExecID="0"'
    terms = 'Acct="00-55-000001" Side="1" OrdTyp="L" TmInForce="0" Px="279.00" TxnTm="20261221-11:00:00"'
    assert await client.ask(order(named='<Instrmt Sym="KGHM"/>')) == (
        f'<ExecRpt ID="7" {ids} ExecTyp="0" Stat="0" {terms} CumQty="0" LeavesQty="10" MinQty="0" DefPayTyp="N"'
        f' Ccy="PLN">{NAMED}<OrdQty Qty="10"/><DsplyInstr DisplayQty="0"/></ExecRpt>'
    )
    assert '<Fund name="CashBlocked" value="2800.60"/>' in await client.caught_up()
    table.ask(4, "279")
    fill, snapshot, statement = await client.until("<Statement")
    assert fill == (
        '<ExecRpt ExecTyp="F" ExecID="100000001" OrdID2="100000001" Side="1" Acct="00-55-000001" Px="279.00"'
        f' TxnTm="20261221-11:00:00" NetMny="1121.00">{NAMED}<OrdQty Qty="4"/><Comm CommTyp="3" Comm="5.00"/></ExecRpt>'
    )
    assert snapshot == (
        f'<ExecRpt {ids} Stat="1" {terms} CumQty="4" LeavesQty="6" MinQty="0" DefPayTyp="N" NetMny="1121.00">'
        f'{NAMED}<OrdQty Qty="10"/><Comm CommTyp="3" Comm="5.00"/><DsplyInstr DisplayQty="0"/></ExecRpt>'
    )
    assert f'<Position Acc110="54" Acc120="0">{NAMED}</Position>' in statement


@pytest.mark.parametrize(
    ("attributes", "children", "expected"),
    [
        ('OrdTyp="1" TmInForce="f"', "", {"type": OrderType.PKC, "validity": Validity.NEXT_AUCTION}),
        ('OrdTyp="K" TmInForce="7"', "", {"type": OrderType.PCRO}),
        ('OrdTyp="G" StopPx="279.00"', "", {"type": OrderType.PEG_LIMIT, "price": Decimal(279), "stop_price": None}),
        ('OrdTyp="3" StopPx="285.00" TmInForce="t" ExpireTm="16:50"', "", {"expire_time": time(16, 50)}),
        ('OrdTyp="L" Px="270.00" TmInForce="6" ExpireDt="20270115"', "", {"expire_date": date(2027, 1, 15)}),
        ('OrdTyp="L" Px="270.00" DefPayTyp="T"', '<DsplyInstr DisplayQty="20"/>', {"deferred": Deferred.UNSECURED}),
        (
            'OrdTyp="E"',
            '<TrgrInstr TrgrTyp="4" TrgrActn="1" TrgrPx="285.000000" TrgrPxTyp="2"/>',
            {"trigger_price": 285},
        ),
    ],
)
async def test_terms_are_read_and_reported_back(table, client, attributes, children, expected):
    table.bid(1, "275")
    reply = await client.ask(order(attributes, quantity=200, more=children))
    assert all(part in reply for part in (*attributes.split(), children))
    terms = table.exchange.user_orders()[0].terms
    assert {name: getattr(terms, name) for name in expected} == expected


@pytest.mark.parametrize("ids", ['OrdID="600000001"', 'OrdID2="100000001"', 'OrigID="7"'])
async def test_any_one_id_names_an_order(client, ids):
    await client.ask(order())
    replaced = await client.ask(order(f'{ids} Typ="L" Px="278.5"', quantity=12).replace("Order", "OrdCxlRplcReq"))
    assert {"OrdID2": "100000001", "Px": "278.50", "LeavesQty": "12"}.items() <= first(replaced, "ExecRpt").items()
    assert first(await client.ask(cancel(ids)), "ExecRpt")["Stat"] == "4"
    status = first(await client.ask(f'<OrdStatReq StatReqID="11" {ids}/>'), "ExecRpt")
    assert (status["StatReqID"], status["ExecTyp"], status["Stat"]) == ("11", "I", "4")
    reject = '<BizMsgRej BizRejRsn="0" RefMsgTyp="F" Txt="Order 100000001 is already cancelled"/>'
    assert await client.ask(cancel(ids)) == reject
    assert [report["Stat"] for report in elements(await client.caught_up(), "ExecRpt")] == ["0", "0", "4"]


@pytest.mark.parametrize(
    "request_text",
    [cancel('OrdID="600000002" OrdID2="100000001"'), cancel('OrdID2="100000001"', 'Side="2"'), cancel("")],
)
async def test_a_cancel_that_does_not_fit_the_order_is_refused(table, client, request_text):
    placed = table.buy(10, "279")
    assert first(await client.ask(request_text), "BizMsgRej")["RefMsgTyp"] == "F"
    assert placed.status is Status.WORKING


async def test_an_expiry_is_pushed(table, client):
    table.buy(1, "270", validity=Validity.UNTIL_TIME, expire_time=time(11, 1))
    table.now = table.now.replace(minute=1)  # the server's own ticking must notice
    assert 'Txt="Its validity ran out"' in (await client.until('Stat="81"'))[-1]


async def test_the_thirteenth_operation_in_ten_seconds_is_refused(table, client):
    replies = [await client.ask(order()) for _ in range(12)] + [await client.ask(cancel('OrdID2="100000001"'))]
    assert ["<ExecRpt" in reply for reply in replies] == [True] * 12 + [False]
    assert "12 operations in 10 seconds" in replies[-1]
    assert "<ExecRpt" in await client.ask('<OrdStatReq StatReqID="1" OrdID2="100000001"/>')


async def test_the_window_moves_on(serve):
    client = await serve(operations_per_window=1, window_seconds=0.02)
    await client.ask(order())
    async with asyncio.timeout(10):
        while "limit" in (reply := await client.ask(order())):
            pass
    assert first(reply, "ExecRpt")["OrdID2"] == "100000002"


async def test_an_account_has_2000_operations_a_day(table, client):
    for _ in range(1999):
        table.exchange.count_operation("00-55-000001")
    assert "<ExecRpt" in await client.ask(order())
    assert "2000 operations a day" in await client.ask(order())
    assert "<ExecRpt" in await client.ask(order().replace("00-55-000001", "800001"))
    table.go_to("00:00", "2026-12-22")
    assert "<ExecRpt" in await client.ask(order())


@pytest.mark.parametrize(
    ("fault", "carried_out", "answered", "link_cut"),
    [
        (Fault.NONE, True, True, False),
        (Fault.CUT_BEFORE, False, False, False),
        (Fault.CUT_AFTER, True, False, False),
        (Fault.CUT_LINK, True, True, True),
        (Fault.CUT_BOTH, True, False, True),
        (Fault.LATE_REPLY, True, True, False),
        (Fault.LATE_EFFECT, True, True, False),
    ],
)
async def test_a_scripted_fault_befalls_one_request(table, serve, fault, carried_out, answered, link_cut):
    client = await serve(faults=Faults(delay=0.01))
    client.server.faults.script.append(fault)
    assert (bool(await client.ask(order())), len(table.exchange.user_orders())) == (answered, carried_out)
    if link_cut:
        assert b"ExecRpt" not in await client.link.read()
    else:
        assert ("<ExecRpt" in await client.caught_up()) == carried_out
    assert "<ExecRpt" in await client.ask(order())


@pytest.mark.parametrize(
    ("fault", "carried_out"),
    [(Fault.DROP_BEFORE, False), (Fault.DROP_REPLY, True), (Fault.LATE_EFFECT, False), (Fault.LATE_REPLY, True)],
)
async def test_a_dropped_or_late_request_leaves_its_connection_open_and_silent(serve, fault, carried_out):
    client = await serve(faults=Faults(delay=60))
    client.server.faults.script.append(fault)
    reply = asyncio.create_task(read_frame(await client.send(framed(order()))))
    while client.server.faults.script:
        await client.ask('<TrdgSesStatReq ReqID="1" SubReqTyp="2"/>')
    assert (("<ExecRpt" in await client.caught_up()), reply.done()) == (carried_out, False)
    reply.cancel()


def test_random_faults_follow_their_seed_and_rates():
    def drawn(**options):
        faults = Faults(**options)
        return [faults.next() for _ in range(1000)]

    assert drawn(seed=3, cut_rate=0.5) == drawn(seed=3, cut_rate=0.5) != drawn(seed=4, cut_rate=0.5)
    assert set(drawn()) == {Fault.NONE}
    dropped = Counter(drawn(drop_rate=0.2))
    assert 150 < dropped[Fault.DROP_BEFORE] + dropped[Fault.DROP_REPLY] == 1000 - dropped[Fault.NONE] < 250
    assert set(drawn(cut_rate=0.2, drop_rate=0.2, delay_rate=0.2)) == set(Fault)
