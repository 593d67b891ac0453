"""Logging on, staying on, and what the desk is told when a server goes."""

import asyncio

import pytest

from arkusz.errors import VenueError
from arkusz.model.events import Link
from arkusz.model.instruments import Instrument, InstrumentQuery, Kind
from arkusz.model.market import TradingStatus
from arkusz.model.orders import Operation, Side, Status
from arkusz.model.records import Outcome
from arkusz.simulator.faults import Fault
from arkusz.simulator.fis import router
from arkusz.venues.fis.framing import Server
from arkusz.venues.protocol import OrderRef
from tests.arkusz.simulator.fis.wire import body, fields_of
from tests.support.rig import Rig
from tests.support.warp import warped

KGHM = "PLKGHM000017"


def rig_with(folder, settings=None, **server):
    rig = Rig(folder, "fis", **server)
    client = rig.broker.client
    rig.broker.client = lambda ports, quick: client(ports, **settings or {})
    return rig


def sent(rig, request):
    return [each for each in rig.server.requests if each[24:29] == b"%05d" % request]


async def end_of(rig):
    await rig.start(wait=False)
    with pytest.raises(VenueError) as ended:
        await rig.running
    rig.running = None
    await rig.stop()
    return str(ended.value)


@warped
async def test_a_session_from_logon_to_logoff(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        assert rig.state.link.simulated
        await rig.stop()
        await asyncio.sleep(0.1)
        first, *rest = [each for each in rig.server.requests if each[1:2] == b" "]
        assert [int(each[24:29]) for each in (first, *rest)] == [1100, 2017, 2004, 2008, 2018, 1102]
        assert (first[17:22], {each[17:22] for each in rest}) == (b"00000", {b"01000"})


@warped
async def test_a_refused_password_is_tried_once_between_both_servers(tmp_path):
    rig = rig_with(tmp_path, users={1: "another"})
    async with rig.broker.listen():
        assert "wrong password, says the SLE; code 10). It is not tried again" in await end_of(rig)
        assert len(sent(rig, 1100)) == 1


@warped
async def test_a_password_that_stops_working_is_not_tried_again_and_the_quotes_go_on(tmp_path):
    async with rig_with(tmp_path, users={1: "open sesame"}) as rig:
        rig.server.users = {1: "another"}
        rig.server.cut_link(Server.SLE)
        await asyncio.sleep(100)
        assert (len(sent(rig, 1100)), rig.state.link.link, rig.state.link.stale) == (3, Link.QUOTES_ONLY, False)


@warped
async def test_a_router_that_hangs_up_on_logons_is_given_three(tmp_path):
    async def hang_up(reader, writer):
        logons.append(await reader.read(200))
        writer.close()

    logons, rig = [], rig_with(tmp_path)
    async with await asyncio.start_server(hang_up, "127.0.0.1", 0) as server:
        rig.broker.ports = (server.sockets[0].getsockname()[1],)
        assert "3 logons have failed" in await end_of(rig)
        assert len(logons) == 3


@warped
async def test_a_logon_is_waited_for_a_minute(tmp_path):
    rig = rig_with(tmp_path)
    rig.server.hung = set(Server)
    async with rig.broker.listen():
        await rig.start(wait=False)
        await asyncio.sleep(59)
        assert (rig.state.link.link, len(sent(rig, 1100))) == (Link.CONNECTING, 1)
        await asyncio.sleep(2)
        assert rig.state.link.link is Link.OFFLINE
        rig.server.hung = set()
        await rig.until(lambda: rig.desk.ready, 70)
        await rig.stop()


@pytest.mark.parametrize(("reason", "words"), [(b" ", "no reason given"), (b"2", "trouble on the link")])
@warped
async def test_a_session_that_the_server_ends_is_opened_again(tmp_path, reason, words):
    async with Rig(tmp_path, "fis") as rig:
        rig.server.push(body(1102, b"001open sesame     " + reason))
        await rig.until(lambda: "The link is back" in rig.notices())
        assert words in rig.notices()
        assert not any(b"sesame" in entry[3] for entry in rig.state.frames.entries())


@warped
async def test_a_quiet_market_is_not_stale(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        rig.others("buy", 1, "280")
        rig.others("sell", 1, "280")
        for _ in range(60):
            await asyncio.sleep(0.5)
            assert not rig.state.link.stale
        assert (rig.state.quotes.by_isin[KGHM].trades_seen, len(sent(rig, 1100))) == (1, 2)


@warped
async def test_a_dead_slc_is_stale_while_orders_still_go(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        rig.server.hung = {Server.SLC}
        await asyncio.sleep(4)
        await rig.place()
        await asyncio.sleep(1.1)
        assert (rig.state.link.link, rig.state.link.stale) == (Link.ONLINE, True)
        await rig.until(lambda: "The SLC has sent nothing" in rig.state.link.quotes_refusal)
        rig.server.cut_link(Server.SLE)
        await rig.until(lambda: "The link is back" in rig.notices())
        assert rig.state.link.stale
        rig.others("buy", 7, "279.5")
        rig.server.hung = set()
        await rig.until(lambda: not rig.state.link.stale and rig.state.link.subscribed, 70)
        assert [each.size for each in rig.state.quotes.by_isin[KGHM].levels(Side.BUY)] == [7, 10]


@warped
async def test_a_dead_sle_shows_while_quotes_still_come(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        order = await rig.place()
        rig.server.hung = {Server.SLE}
        rig.others("sell", 10, "279")
        await rig.until(lambda: rig.state.link.link is Link.QUOTES_ONLY, 16)
        assert (rig.state.link.stale, rig.state.quotes.by_isin[KGHM].last) == (False, 279)
        assert (await rig.do(f"cancel {order.number}")).outcome is Outcome.NOT_SENT
        rig.server.hung = set()
        await rig.until(lambda: order.state is Status.FILLED and order.fills, 70)


@warped
async def test_only_the_simulator_is_sent_orders_with_the_defaults(tmp_path, monkeypatch):
    monkeypatch.setattr(router, "_identity", lambda exchange: {})
    rig = rig_with(tmp_path, {"user": 12})
    number = rig.place_elsewhere().order_id
    async with rig.broker.listen():
        await rig.start(wait=False)
        await rig.until(lambda: rig.state.link.reconciled and rig.desk.state.link.listing_tried)
        for command in ("buy 10 KGHM 279", f"cancel {number}"):
            assert "[fis] lacks: account, fields" in (await rig.do(command)).reason
        assert (rig.state.link.simulated, sent(rig, 2000)) == (False, [])
        await rig.stop()
    async with rig_with(tmp_path, {"user": 12, "account": "A-17", "fields": {"1449": "2", "17": "P"}}) as rig:
        await rig.place()
        (order,) = (each[32:-3] for each in sent(rig, 2000))
        assert (order[:5], [fields_of(order)[each] for each in (10, 17, 1449)]) == (b"00012", ["A-17", "P", "2"])


@warped
async def test_local_stock_codes(tmp_path):
    async with rig_with(tmp_path, {"stock_code": "local"}) as rig:
        await rig.place()
        await rig.stop()
        (tmp_path / "journal.db").unlink()
        await rig.start()
        assert [order.terms.instrument.symbol for order in rig.state.blotter] == ["KGHM"]
        assert sent(rig, 2000)[0][39:49] == b")KGHM00001"


@warped
async def test_a_value_that_does_not_fit_is_not_sent(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        terms = rig.intent("buy 10 KGHM 279").terms
        answer = await rig.desk.venue.send(Operation.NEW, OrderRef(None, None, terms, "R" * 17), terms)
        assert (type(answer).__name__, "holds 16" in answer.reason, sent(rig, 2000)) == ("NotSent", True, [])


@warped
async def test_a_lost_order_is_known_by_its_reference_and_never_by_its_terms(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        rig.server.faults.script += [Fault.DROP_BEFORE, Fault.DROP_REPLY, Fault.DROP_REPLY]
        commands = ("buy 10 KGHM 279", "buy 10 KGHM 279", "buy 100000 KGHM 279")
        sending = [rig.desk.submit(rig.intent(each)) for each in commands]
        await rig.until(lambda: rig.broker.received(Operation.NEW) == 3)
        rig.place_elsewhere()
        orders = [result.order for result in await asyncio.gather(*sending)]
        await rig.agree()
        assert [each.state for each in orders] == [Status.UNKNOWN, Status.WORKING, Status.REJECTED]
        assert orders[1].order_id == rig.exchange.user_orders()[0].order_id


@warped
async def test_a_book_longer_than_a_page_is_read_whole(tmp_path):
    rig = Rig(tmp_path, "fis")
    for _ in range(260):
        rig.place_elsewhere(1)
    rig.others("sell", 260, "279")
    async with rig:
        assert [len(order.fills) for order in rig.state.blotter] == [1] * 260


@warped
async def test_the_filter_changes_and_one_bad_instrument_costs_only_itself(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        venue, future = rig.desk.venue, next(each for each in rig.exchange.instruments() if each.kind is Kind.FUTURE)
        (listed,) = await venue.instruments(InstrumentQuery(symbol=future.symbol))
        rig.desk.watchlist.replace([listed])
        await rig.until(lambda: rig.state.link.subscribed)
        assert (listed.kind, len(sent(rig, 1002)), len(sent(rig, 1006))) == (Kind.FUTURE, 2, 2)
        assert rig.state.quotes.by_isin[future.isin].reference
        known = rig.exchange.instruments()
        rig.exchange.instruments = lambda: [each for each in known if each.symbol != "PZU"]
        venue.watch([listed, Instrument("PLPZU0000011", "PZU"), Instrument("PL0", "NOSUCH")])
        await rig.until(lambda: "NOSUCH (the SLC does not list it" in rig.notices())
        assert "PZU (the SLC does not know it)" in rig.notices()


@warped
async def test_a_halt_blocks_orders(tmp_path):
    async with Rig(tmp_path, "fis") as rig:
        rig.exchange.set_status("KGHM", TradingStatus.HALTED)
        await rig.until(lambda: rig.state.quotes.by_isin[KGHM].status is TradingStatus.HALTED)
        assert (await rig.do("buy 10 KGHM 279")).outcome is Outcome.DENIED


@pytest.mark.parametrize("wanted", [True, False])
@warped
async def test_an_order_can_carry_our_own_id_and_the_time(tmp_path, wanted):
    async with rig_with(tmp_path, {"send_order_id": wanted, "send_time": wanted}) as rig:
        order = await rig.place()
        (request,) = sent(rig, 2000)
        assert (order.number == order.client_order_id, b".202701121000" in request) == (wanted, wanted)
        assert (await rig.do(f"amend {order.number} qty=11")).outcome == "confirmed"
        assert (await rig.do("cancel all")).outcome == "confirmed"
        assert list(rig.state.blotter) == [order]
