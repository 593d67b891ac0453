"""Framing, login, the replay, and requests that are wrong."""

import re
import struct
from contextlib import suppress
from random import Random

import pytest

from arkusz.errors import ArkuszError, StoreError
from arkusz.simulator.nol3.server import Nol3Server
from arkusz.simulator.sockets import MAX_UNREAD
from tests.arkusz.simulator.nol3.wire import (
    KGHM,
    LOG_IN,
    LOG_OUT,
    ROOT,
    Client,
    elements,
    first,
    framed,
    order,
    read_frame,
    subscription,
)
from tests.arkusz.simulator.table import Table


async def test_a_connection_carries_one_reply_byte_for_byte(serve):
    client = await serve(log_in=False)
    reader = await client.send(framed(LOG_IN.format(0)) + framed(LOG_OUT.format(1)))
    reply = b'<UserRsp UserReqID="0" Username="BOS" MktDepth="5" UserStat="1" Simulator="arkusz"/>'
    assert await reader.read() == b"\x86\0\0\0" + ROOT + reply + b"</FIXML>\0"
    assert list(client.server.requests) == [framed(LOG_IN.format(0))[4:-1]]


async def test_a_request_may_lack_its_nul_be_indented_and_come_in_pieces(serve):
    client = await serve(log_in=False)
    body = b'<?xml version="1.0"?>\r\n' + ROOT + b"\r\n  " + LOG_IN.format(1).encode() + b"\r\n</FIXML>"
    reader, writer = await client.connect(client.sync_port)
    writer.write(struct.pack("<I", len(body)))
    assert "Log in first" in await client.ask(order())  # and meanwhile others are served
    writer.write(body)
    assert first(await read_frame(reader), "UserRsp")["UserStat"] == "1"


async def test_a_dead_clients_login_and_last_id_remain_until_a_logout(serve):
    client = await serve(log_in=False)
    await client.ask(LOG_IN.format(500))
    assert await client.ask(LOG_IN.format(3)) == '<BizMsgRej BizRejRsn="5" RefMsgTyp="BE" Txt="Incorrect UserReqID"/>'
    assert await client.ask(LOG_IN.format(501)) == (
        '<UserRsp UserReqID="501" Username="BOS" UserStat="6"'
        ' UserStatText="User is already logged" Simulator="arkusz"/>'
    )
    assert 'UserStat="1"' in await client.ask('<UserReq UserReqID="502" UserReqTyp="4" Username="BOS"/>')
    assert 'UserStat="2"' in await client.ask(LOG_OUT.format(503))
    assert "Incorrect UserReqID" in await client.ask(LOG_IN.format(1_000_000_000))
    assert 'UserStat="4"' in await client.ask(LOG_IN.format(1).replace('Password="BOS"', 'Password="x"'))
    assert 'UserStat="1"' in await client.ask(LOG_IN.format(1))


async def test_a_played_day_tells_its_clock(serve):
    client = await serve(Table("08:31:05", day=True, speed=60).exchange, log_in=False)
    reply = await client.ask(LOG_IN.format(1))
    assert reply.endswith('Simulator="arkusz" SimTime="20261221-08:31:05" SimSpeed="60"/>')


@pytest.mark.parametrize(("replay_fills", "reports"), [(True, 2), (False, 1)])
async def test_each_link_and_each_login_begin_with_a_replay(table, serve, replay_fills, reports):
    table.buy(10, "280")
    table.ask(4, "280")
    client = await serve(replay_fills=replay_fills)
    old_link, replay = client.link, await client.open_link()
    tags = [re.match(r"<(\w+)", frame)[1] for frame in replay]
    assert tags == ["Statement", *["ExecRpt"] * reports, *["News"] * 4, "ApplMsgRpt"]
    assert [each["Acct"] for each in elements(replay[0], "Statement")] == ["00-55-000001", "00-22-000001", "800001"]
    assert await read_frame(old_link) is None
    await client.ask(LOG_OUT.format(2))
    await client.ask(LOG_IN.format(1))
    assert (await client.until("<ApplMsgRpt"))[:-1] == replay[:-1]


async def test_heartbeats(serve):
    client = await serve(heartbeat_seconds=0.01)
    assert [await read_frame(client.link) for _ in range(2)] == ["<Heartbeat/>"] * 2


async def test_news_is_in_windows_1250(table, client):
    table.exchange.publish_news("[ESPI] Żółć & <co>", "Łąka > 1")
    frame = await client.link.readuntil(b"</FIXML>\0")
    assert b'<News OrigTm="20261221-11:00:00" Headline="[ESPI] \xaf\xf3\xb3\xe6 &amp; &lt;co&gt;">' in frame
    assert b"<![CDATA[\xa3\xb9ka > 1]]></News>" in frame
    table.exchange.publish_news("a\x01b", "]]> 日")
    assert 'Headline="ab">]]&gt; &#26085;</News>' in await client.caught_up()


@pytest.mark.parametrize(
    ("request_bytes", "reason"),
    [
        (b"\0\0\0\0", "5"),
        (b"GET / HTTP/1.1\r\n\r\n", "5"),
        (framed(""), "5"),
        (framed("<Order"), "5"),
        (framed("<a>" * 500 + "</a>" * 500), "5"),
        (framed("<Nonsense/>"), "3"),
        (framed('<SecListReq ReqID="1" ListReqTyp="0"><Instrmt Sym=""/></SecListReq>'), "5"),
        (framed(order(quantity="1.5")), "5"),
        (framed(order('OrdTyp="Z"')), "5"),
        (framed(order('OrdTyp="L" Px="NaN"')), "5"),
        (framed(order('OrdTyp="L" Px="-1"')), "0"),
        (framed(order(named='<Instrmt Sym="NOSUCH"/>')), "2"),
        (framed(order('OrdTyp="L" Px="279.01"')), "18"),
        (framed('<OrdCxlReq ID="1" OrdID2="5"/>'), "1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
async def test_a_bad_request_gets_a_reject(table, client, request_bytes, reason):
    reject = first(await client.ask(request_bytes), "BizMsgRej")
    assert (reject["BizRejRsn"], bool(reject["Txt"]), table.exchange.user_orders()) == (reason, True, [])


async def test_no_value_in_any_attribute_harms_the_server(table, serve):
    client, random = await serve(operations_per_window=1000), Random(1)
    number = table.buy(10, "270").order_id
    terms = 'OrdTyp="4" Px="282" StopPx="281" TmInForce="6" ExpireDt="20261230" MinQty="0" DefPayTyp="N"'
    requests = [
        order(terms, more='<DsplyInstr DisplayQty="0"/><TrgrInstr TrgrPx="281"/>'),
        order('OrdTyp="L" Px="270" TmInForce="t" ExpireTm="16:00"'),
        order(f'OrdID2="{number}" OrdTyp="L" Px="271"').replace("Order", "OrdCxlRplcReq"),
        f'<OrdStatReq StatReqID="1" OrdID="0" OrdID2="{number}" Side="1">{KGHM}</OrdStatReq>',
        f'<SecListReq ReqID="1" ListReqTyp="0">{KGHM}</SecListReq>',
        f'<SimBarsReq ReqID="1">{KGHM}</SimBarsReq>',
        subscription("KGHM", types="0"),
    ]
    values = [
        "",
        "0",
        "1",
        "2",
        "-1",
        "K",
        "G",
        "9" * 15,
        "9" * 400,
        "0.0000000001",
        "1e9",
        "ż",
        "&#0;",
        "99991231",
        "25:61",
    ]
    for _ in range(300):
        request = random.choice(requests)
        spot = random.choice(list(re.finditer(r'="([^"]*)"', request)))
        assert await client.ask(request[: spot.start(1)] + random.choice(values) + request[spot.end(1) :])


async def test_a_client_that_stops_reading_is_dropped(client):
    pushed = 3 * MAX_UNREAD
    for _ in range(pushed // 2**20):
        client.server.push(b"x" * 2**20)
    received = 0
    with suppress(ConnectionError):
        while data := await client.link.read(2**20):
            received += len(data)
    assert received < pushed
    assert "<Statement" in (await client.open_link())[0]


async def test_a_port_in_use_is_named(table, client):
    with pytest.raises(ArkuszError, match=rf"cannot listen on 127\.0\.0\.1:{client.sync_port}"):
        async with Nol3Server(table.exchange).listen(async_port=client.sync_port):
            pytest.fail("it listens")


async def test_an_order_that_cannot_be_saved_is_not_acknowledged_and_stops_the_server(tmp_path):
    path = tmp_path / "account.json"
    server, replies = Nol3Server(Table(state_file=path).exchange), []
    path.unlink()
    path.mkdir()
    with pytest.raises(StoreError, match="cannot be saved"):
        async with server.listen() as ports:
            await Client(ports).ask(LOG_IN.format(1))
            replies.append(await Client(ports).ask(order()))
            await server.stopped()
    assert replies == [None]


async def test_a_status_request_after_a_logout_does_not_raise_the_id_of_the_next_login(serve):
    client = await serve(log_in=False)
    for request in (LOG_IN.format(7), LOG_OUT.format(8), '<UserReq UserReqID="9" UserReqTyp="4" Username="BOS"/>'):
        await client.ask(request)
    assert 'UserStat="1"' in await client.ask(LOG_IN.format(1))


async def test_a_statement_has_every_fund_that_real_ones_have(serve):
    statement = (await (await serve()).open_link())[0]
    funds = {
        kind: set(re.findall(r'name="(\w+)"', body))
        for kind, body in re.findall(r'<Statement [^>]*type="(.)" ike="N">(.*?)</Statement>', statement)
    }
    both = {"Cash", "CashBlocked", "SecValueSum", "PortfolioValue"}
    margin = "Deposit BlockedDeposit FreeDeposit SecSafeties SecSafetiesUsed OptionBonus"
    cash = "Recivables RecivablesBlocked CashRecivables MaxBuy MaxOtpBuy Liabilities LiabilitiesLimitMax"
    assert funds["P"] >= both | set(margin.split())
    assert funds["M"] >= both | set(cash.split())
