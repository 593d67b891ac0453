"""The simulator as another FIS program meets it."""

import asyncio
import re
from contextlib import asynccontextmanager
from decimal import Decimal

import pytest
from click.testing import CliRunner

from app.cli.sim import sim
from arkusz.model.orders import Side
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.fis.server import FisServer
from tests.arkusz.simulator.fis.wire import GLID, SLC, SLE, Peer, bitmap, body, fields_of, framed, gl, values
from tests.support.processes import python
from tests.support.warp import warped

CREDENTIALS = b"044let me in       "
LOGON = CREDENTIALS + b" " * 7 + gl("15") + gl("V3")
BUY = {0: "0", 1: "30", 2: "L", 3: "279.5", 4: "J", 10: "DESK4", 12: "MINE", 17: "C", 106: GLID, 1488: "1"}
KGHM = gl(GLID + "KGHM")


async def connect(port):
    peer = Peer(*await asyncio.open_connection("127.0.0.1", port))
    peer.writer.write(b"ANY SIXTEEN BYTE")
    return peer


@asynccontextmanager
async def router(*subnodes, exchange=None, **options):
    server = FisServer(exchange or Exchange(flow=False), **options)
    async with server.listen() as (port,):
        peer = await connect(port)
        peer.exchange = server.exchange
        for subnode in subnodes:
            assert (await peer.ask(1100, LOGON, subnode)).request == 1100
        if SLE in subnodes:
            peer.send(2017, b"1111100" + b" " * 11)
        try:
            yield peer
        finally:
            peer.writer.close()


def order(command, fields, stock="PLKGHM000017"):
    return b"00044O%d" % command + gl(stock) + b" " * 10 + bitmap(fields)


def question(after=0, count=100, flags=b" " * 7):
    return b"00044O%d%b %06d%05d" % (4 if after else 2, flags, after, count) + b" " * 20


def said(message, *numbers):
    fields = fields_of(message.data, head=19)
    return (message.data[7:8].decode(), *(fields.get(number) for number in numbers))


@warped
async def test_a_logon_is_echoed_with_an_id_and_the_simulators_mark():
    async with router() as peer:
        answer = await peer.ask(1100, LOGON)
        assert (answer.request, answer.data, answer.called > 0) == (1100, CREDENTIALS + b" $9000&arkusz", True)


@pytest.mark.parametrize(
    ("users", "request_number", "subnode", "reason"),
    [({44: "x"}, 1100, SLE, 10), ({}, 1100, SLC, 24), (None, 1100, 300, 9), (None, 2004, SLE, 14)],
)
@warped
async def test_a_refusal_has_its_reason(users, request_number, subnode, reason):
    async with router(users=users) as peer:
        answer = await peer.ask(request_number, LOGON, subnode)
        assert (answer.request, answer.data[19] - 32) == (1102, reason)


@pytest.mark.parametrize(
    "stream",
    [
        b"\x05\x00\x02",
        framed(body(1100, LOGON)).replace(b"\x02", b"\x01"),
        framed(body(1100, LOGON))[:-1] + b" ",
        framed(body(1100, LOGON)).replace(b"00067", b"00068"),
        framed(body(1100, b"04")),
        b"",
    ],
)
@warped
async def test_bad_framing_or_a_minute_without_a_logon_drops_the_connection_unanswered(stream):
    async with router() as peer:
        peer.writer.write(stream)
        assert await asyncio.wait_for(peer.read(), 1 if stream else 61) is None


@warped
async def test_an_order_is_acknowledged_filled_modified_by_its_changes_alone_and_cancelled():
    async with router(SLE) as peer:
        placed = await peer.ask(2000, order(0, BUY, stock="KGHM00001"))
        _kind, first, order_id = said(placed, 13, 261)
        assert said(placed, 59, 30, 10, 12, 37) == ("A", "0", "O", "DESK4", "MINE", "30")
        peer.exchange.submit_market("KGHM", Side.SELL, 12, Decimal(279))
        assert said(await peer.read(), 48, 49, 44, 37, 40) == ("R", "279.5", "12", "12", "18", "279.5000")

        modified = await peer.ask(2000, order(2, {1: "40", 13: first, 106: GLID}))
        assert said(modified, 59, 56, 261, 1, 3) == ("A", "2", first, order_id, "40", "279.5")
        assert said(await peer.ask(2000, order(1, {13: first, 106: GLID})), 67) == ("C", "1")
        cancelled = await peer.ask(2000, order(1, {13: said(modified, 13)[1], 106: GLID}))
        assert said(cancelled, 59, 30, 44) == ("A", "1", "A", "12")


@pytest.mark.parametrize(
    ("data", "kind", "reason"),
    [
        (order(0, BUY, stock="424242"), "G", "no stock"),
        (order(2, {1: "5", 13: "Z9", 106: GLID}, stock="424242"), "G", "no stock"),
        (order(0, BUY | {17: ""}), "G", "Field 17"),
        (order(0, BUY | {106: "000100000000"}), "G", "GLID"),
        (order(0, BUY | {10: "NINE CHAR"}), "G", "holds 8"),
        (order(0, BUY | {12: "\xf3"}), "G", "ASCII"),
        (order(0, BUY | {3: "2,5"}), "G", "Bad value"),
        (order(0, BUY | {2: "P"}), "G", "2=P"),
        (order(0, BUY | {3: "279.51"}), "C", "tick"),
        (order(0, BUY | {1: "9" * 15}), "C", "quantity"),
        (order(1, {13: "Z9", 106: GLID}), "C", "no order"),
    ],
)
@warped
async def test_a_bad_order_is_rejected_with_the_reason(data, kind, reason):
    async with router(SLE) as peer:
        found, command, text = said(await peer.ask(2000, data), 67, 65)
        assert (found, command, reason in text) == (kind, data[6:7].decode(), True)


@warped
async def test_replies_follow_the_subscription_and_consultations_are_chained():
    async with router(SLE) as peer:
        assert (await peer.ask(2004, question())).data[:19] == b"000044O 00000000000"
        peer.send(2017, b"0001000" + b" " * 11)
        for _ in range(3):
            peer.send(2000, order(0, BUY))
        chain = [await peer.ask(2004, question(count=2)), await peer.read(), await peer.ask(2004, question(after=2))]
        assert [(each.request, each.data[0:1], int(each.data[8:14])) for each in chain] == [
            (2004, b"1", 1),
            (2004, b"0", 2),
            (2004, b"0", 3),
        ]
        peer.send(2018, b" " * 18)
        peer.send(2040, b"")
        await peer.ask(2004, question(after=2))  # its answer shows that the two before it have been taken
        peer.exchange.submit_market("KGHM", Side.SELL, 1, Decimal(279))
        answer = await peer.ask(2008, question(flags=b"0001000"))
        assert (answer.request, answer.data[0:1], said(answer, 49)) == (2008, b"0", ("R", "1"))


@warped
async def test_references_numbers_and_fills_outlive_a_restart(tmp_path):
    async with router(SLE, exchange=Exchange(flow=False, state_file=tmp_path / "account.json")) as peer:
        _kind, number = said(await peer.ask(2000, order(0, BUY)), 13)
        _kind, number = said(await peer.ask(2000, order(2, {1: "40", 13: number, 106: GLID})), 13)
        peer.exchange.submit_market("KGHM", Side.SELL, 12, Decimal(279))
    peer.exchange.close()
    async with router(SLE, exchange=Exchange(flow=False, state_file=tmp_path / "account.json")) as peer:
        assert said(await peer.ask(2004, question()), 10, 12, 13) == (" ", "DESK4", "MINE", number)
        assert said(await peer.ask(2008, question(flags=b"0001000")), 49, 44) == ("R", "12", "12")
    peer.exchange.close()


@warped
async def test_the_slc_lists_images_and_updates_on_the_same_connection_as_the_sle():
    async with router(SLE, SLC) as peer:
        parts = [await peer.ask(5108, b"00001" + gl(GLID), SLC)]
        while parts[-1].data[:1] == b"1":
            parts.append(await peer.read())
        assert values(parts[0].data[6:])[:5] == [GLID + "KGHM", "KGHM", "KGHM00001", "PLKGHM000017", "01"]
        assert sum(int(each.data[1:6]) for each in parts) == len(peer.exchange.instruments())
        assert (await peer.ask(1001, b" " * 7 + gl(GLID + "NOPE"), SLC))[::2] == (1044, gl(GLID + "NOPE"))

        peer.exchange.submit_market("KGHM", Side.SELL, 9, Decimal("280.5"))
        quote = fields_of((await peer.ask(1001, b" " * 7 + KGHM, SLC)).data, head=1, gap=7)
        assert [quote[each] for each in (2, 3, 88, 140)] == ["280.5", "9", "PLKGHM000017", "COCO"]
        peer.send(1002, KGHM, SLC)
        depth = fields_of((await peer.ask(1005, b" " * 7 + KGHM, SLC)).data, head=1, gap=7)
        assert depth == {6: "280.5", 8: "9", 9: "1"}
        peer.exchange.submit_market("KGHM", Side.BUY, 2, None)
        assert (await peer.read())[::2] == (1007, KGHM + b"(!7")


async def test_the_command_serves_fis_from_an_account_of_its_own_which_reset_covers(home):
    async with python("from app.cli.sim import sim; sim()", "--protocol=fis", "--port=0", "--day") as line:
        peer = await connect(int(re.search(r"FIS router on 127\.0\.0\.1: port (\d+)", line)[1]))
        assert re.search(rb'9001.[0-9]{8}08[0-9]{4}\$9002"60$', (await peer.ask(1100, LOGON)).data)
        peer.writer.close()
    assert "takes --port" in CliRunner().invoke(sim, "--protocol fis --sync-port 1").output
    (home / "fis-simulator").mkdir()
    (home / "fis-simulator" / "journal.db").touch()
    CliRunner().invoke(sim, "--reset")
    moved = {f"{path.parent.name}/{path.name}" for path in home.glob("before-reset-*/*/*")}
    assert moved == {"sim-fis/account.json", "fis-simulator/journal.db"}


@warped
async def test_an_order_id_that_the_client_made_up_is_repeated_in_every_reply():
    async with router(SLE) as peer:
        own = BUY | {261: "MY-FIRST", 92: "20270112100000"}
        *accepted, number = said(await peer.ask(2000, order(0, own)), 261, 42, 13)
        assert accepted == ["A", "MY-FIRST", "100000001"]
        assert said(await peer.ask(2000, order(0, own)), 65) == ("G", "Order ID 'MY-FIRST' is in use")
        assert said(await peer.ask(2004, question()), 261, 42) == (" ", "MY-FIRST", "100000001")
        assert said(await peer.ask(2000, order(1, {13: number, 106: GLID})), 261) == ("A", "MY-FIRST")
