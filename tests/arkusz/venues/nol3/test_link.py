"""Logging in, staying connected and keeping the filter, against a NOL3 written by hand."""

import asyncio
import re
import time
from decimal import Decimal

import pytest

from arkusz.model.events import Link
from arkusz.model.orders import Side
from arkusz.model.records import Outcome
from arkusz.venues.nol3.client import Nol3Venue, Timing
from arkusz.venues.nol3.ports import Address, connect_to_first
from tests.support.rig import Rig
from tests.support.scripted import KGHM, USUAL_REPLIES, framed, push, quotes, relogin, report, scripted
from tests.support.scripting import closed_port
from tests.support.warp import warped

BID = 'Typ="0" Px="279.00" Sz="5" NumOfOrds="1" MDPxLvl="{}"'
TRADE = 'Typ="2" Px="279.50" Sz="7" Dt="20270112" Tm="10:00:00"'


def kghm(rig):
    return rig.state.quotes.by_isin["PLKGHM000017"]


def request_ids(rig):
    return [int(re.search(r'ID="(\d+)"', request)[1]) for request in rig.server.requests]


@warped
async def test_phases_are_subscribed_before_the_filter_and_ids_rise(tmp_path):
    async with scripted(tmp_path) as rig:
        tags = [re.search(r"><(\w+)", request)[1] for request in rig.server.requests]
        assert tags == ["UserReq", "TrdgSesStatReq", "MktDataReq", "MktDataReq", "SecListReq"]
    assert 'UserReqTyp="2"' in rig.server.requests[-1]
    assert request_ids(rig) == sorted(set(request_ids(rig)))


ALREADY = '<UserRsp UserReqID="1" Username="BOS" UserStat="6" UserStatText="User is already logged"/>'


def user_actions(rig):
    return [re.search(r'UserReqTyp="(\d)"', request)[1] for request in rig.server.sent("UserReq")]


@pytest.mark.parametrize(
    ("then", "depth"), [((), 5), ((ALREADY, ALREADY), None), ((None, ALREADY), None)], ids=["fresh", "again", "silent"]
)
@warped
async def test_already_logged_means_success_but_a_new_login_is_tried_for_its_replay(tmp_path, then, depth):
    rig = scripted(tmp_path)
    rig.server.will_reply("UserReq", ALREADY, *then)
    async with rig:
        assert (user_actions(rig), rig.state.link.depth) == (["1", "2", "1"], depth)


@warped
async def test_a_new_login_does_not_overtake_a_slow_logout(tmp_path):
    async def slowly(request):
        await asyncio.sleep(8)
        answered.append(user_actions(rig))
        return '<UserRsp UserStat="2"/>'

    answered = []
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("UserReq", slowly)
        await relogin(rig)
        assert answered == [["1", "2"]]


@warped
async def test_no_request_id_is_used_again_after_a_crash(tmp_path):
    class Kept(dict):
        recall, remember = dict.get, dict.__setitem__

    rig, memory = scripted(tmp_path), Kept(other="kept")
    rig.broker.client = lambda ports, quick: Nol3Venue(Address(sync_port=ports[0], async_port=ports[1]), memory)
    async with rig:
        at_the_crash = dict(memory)
        await rig.stop()
        memory.update(at_the_crash)
        await rig.start()
        assert request_ids(rig) == sorted(set(request_ids(rig)))


@pytest.mark.parametrize("last_id", [57, 123_456_789, 999_999_990])
@warped
async def test_any_remembered_request_id_is_passed_without_a_pause(tmp_path, last_id):
    remembered = [last_id]

    def strict(request):
        number = int(re.search(r'UserReqID="(\d{1,9})"', request)[1])
        if number <= remembered[0]:
            return '<BizMsgRej BizRejRsn="5" RefMsgTyp="BE" Txt="Incorrect UserReqID"/>'
        remembered[0] = 0 if 'UserReqTyp="2"' in request else number
        return USUAL_REPLIES["UserReq"]

    rig = scripted(tmp_path)
    rig.server.usual["UserReq"] = strict
    async with rig:
        assert len(rig.server.sent("UserReq")) < 55
        assert request_ids(rig)[-1] < 900_000_000
        assert not rig.desk.notices.latest


@warped
async def test_an_absent_nol3_is_named_and_tried_again_until_it_comes(tmp_path):
    async with scripted(tmp_path) as rig:
        await rig.stop_serving()
        await rig.until(lambda: "does not answer at 127.0.0.1" in rig.state.link.detail)
        assert rig.state.link.stale
        assert (await rig.do("buy 1 KGHM 279")).outcome is Outcome.DENIED
        rig.server.requests.clear()

        await rig.serve()
        await rig.until(lambda: rig.desk.ready and rig.state.link.subscribed)
        assert rig.server.sent("TrdgSesStatReq")
        assert "PLKGHM000017" in rig.server.sent("MktDataReq")[-1]
        assert "The link is lost" in rig.notices()
        assert "The link is back" in rig.notices()


@warped
async def test_a_simulator_that_has_gone_is_not_blamed_on_the_broker(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.stop_serving()
        await rig.until(lambda: "Start it again with: arkusz sim" in rig.state.link.detail)


@warped
async def test_five_seconds_of_silence_make_prices_stale_and_twenty_bring_a_new_login(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.beating = False
        await rig.until(lambda: rig.state.link.stale)
        assert time.monotonic() - rig.state.link.heard == pytest.approx(5, abs=0.1)
        assert rig.state.link.link is Link.ONLINE
        await rig.until(lambda: len(rig.server.sent("TrdgSesStatReq")) == 2)


@warped
async def test_a_state_report_is_no_disconnection_but_an_outage_ends_in_a_replay(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.push('<UserRsp UserStat="6" UserStatText="3"/>', '<UserRsp UserStat="6" UserStatText="2"/>')
        await rig.until(lambda: rig.state.link.link is Link.OFFLINE)
        assert len(rig.server.sent("UserReq")) == 1

        rig.server.replay = [report()]
        rig.server.push('<UserRsp UserStat="6" UserStatText="3"/>')
        await rig.until(lambda: rig.desk.ready and rig.state.blotter.orders)


@warped
async def test_one_refused_instrument_is_found_and_named_and_the_rest_are_kept(tmp_path):
    rig = scripted(tmp_path, watch=["KGHM", "PKOBP", "PZU"])
    rig.server.usual["MktDataReq"] = lambda request: (
        '<MktDataReqRej ReqID="1" ReqRejResn="0"/>' if "PLPKO0000016" in request else "<MktDataFull/>"
    )
    async with rig:
        assert "No quotes for PKOBP (no such instrument)" in rig.notices()
        assert re.findall(r"PL\w{10}", rig.server.sent("MktDataReq")[-1]) == ["PLKGHM000017", "PLPZU0000011"]


@warped
async def test_the_stream_goes_on_past_split_empty_and_bad_frames(tmp_path):
    async with scripted(tmp_path) as rig:
        stream = b"\0\0\0\0" + framed(b"<FIXML <") + framed("<Novelty/>") + framed(quotes(BID.format(1)))
        rig.server.beating = False
        for byte in stream:
            rig.server.write(bytes([byte]))
            await asyncio.sleep(0)
        await rig.until(lambda: kghm(rig).best(Side.BUY) == 279)
        assert rig.state.frames.problems == 3


@warped
async def test_an_oversized_frame_ends_the_login_at_once(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.write(b"\xff\xff\xff\0")
        await rig.until(lambda: "over the limit" in rig.notices(), seconds=1)
        await rig.until(lambda: rig.desk.ready)


@warped
async def test_a_new_subscription_starts_the_book_afresh_and_repeats_no_trade(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.push(quotes(BID.format(1), BID.format(2), TRADE, TRADE, subscription=4))
        rig.server.push(quotes(BID.format(1), TRADE, subscription=9), quotes('Typ="r" Px="270"', subscription=4))
        await rig.until(lambda: kghm(rig).reference)
        assert [level.depth for level in kghm(rig).levels(Side.BUY)] == [0]
        assert [trade.price for trade, _direction in kghm(rig).tape] == [Decimal("279.5")] * 2
        assert kghm(rig).bars.bars[-1].volume == 14


@warped
async def test_an_order_is_not_sent_behind_a_request_that_hangs_but_a_cancel_is(tmp_path):
    rig = scripted(tmp_path)
    rig.server.replay = [report()]
    async with rig:
        rig.server.will_reply("Order", None)
        rig.server.will_reply("OrdCxlReq", report("4", more='ExecTyp="4"'))
        hanging = rig.desk.submit(rig.intent("buy 1 KGHM 279"))
        second, cancel = await asyncio.gather(rig.do("buy 2 KGHM 279"), rig.do("cancel 001"))
        assert (second.outcome, cancel.outcome, hanging.done()) == (Outcome.NOT_SENT, Outcome.CONFIRMED, False)
        assert len(rig.server.sent("Order")) == 1


@warped
async def test_the_log_has_no_password(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.push(f'<TrdgSesStat SesSub="S">{KGHM}</TrdgSesStat>')
        logged = b"".join(entry[3] for entry in rig.state.frames.entries())
        assert b'Password="***"' in logged
        assert b'Password="BOS"' not in logged


def test_ports_come_from_flags_then_the_highest_live_registry_version_then_defaults():
    registry = {
        9: {"ncaset_psync": "0", "nca_psync": "9000"},
        8: {"ncaset_psync": "1", "nca_psync": "8000", "ncaset_pasync": "0", "nca_pasync": "8001"},
        7: {"ncaset_psync": "1", "nca_psync": "7000", "ncaset_pasync": "1", "nca_pasync": "7001"},
    }
    address = Address(registry=lambda version, name: registry[version].get(name))
    assert (address.sync_ports(), address.async_ports(8000), address.async_ports(7000)) == (
        [8000, 7000],
        [24445],
        [7001],
    )
    registry[8]["ncaset_pasync"] = "1"  # as after a login
    assert address.async_ports(8000) == [8001]
    assert Address(sync_port=5, registry=address.registry).sync_ports() == [5]
    assert Address(registry=lambda version, name: None).sync_ports() == [24444]


@warped
async def test_after_a_new_login_nothing_old_passes_for_current(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.push(
            quotes(BID.format(1), TRADE, 'Typ="7" Px="290"'), f'<TrdgSesStat Stat="IS">{KGHM}</TrdgSesStat>'
        )
        await rig.until(lambda: kghm(rig).status)
        rig.server.cut_link()
        await rig.until(lambda: rig.state.link.stale)
        await rig.until(lambda: not rig.state.link.stale)
        assert (kghm(rig).last, kghm(rig).high, kghm(rig).status, kghm(rig).best(Side.BUY)) == (None,) * 4
        rig.server.push(quotes(TRADE))
        await rig.until(lambda: kghm(rig).last)
        assert len(kghm(rig).tape) == 1


@pytest.mark.parametrize(
    ("tag", "reply"), [("MktDataReq", '<MktDataFull><ReqID ="1"/></MktDataFull>'), ("TrdgSesStatReq", b"")]
)
@warped
async def test_the_manuals_odd_acknowledgements_do_not_end_the_login(tmp_path, tag, reply):
    rig = scripted(tmp_path)
    rig.server.usual[tag] = reply
    began = time.monotonic()
    async with rig:
        assert time.monotonic() - began < 10  # on the warped clock, so it is the reply's timeout that would show
        assert len(rig.server.sent("UserReq")) == 1


@warped
async def test_a_login_without_the_investor_is_made_again_when_they_are_back(tmp_path):
    rig = scripted(tmp_path)
    async with rig:
        rig.server.will_reply("UserReq", '<UserRsp UserStat="2"/>', '<UserRsp UserStat="5"/>')
        rig.server.push('<UserRsp UserStat="2"/>')
        await rig.until(lambda: rig.state.link.link is Link.QUOTES_ONLY)
        await asyncio.sleep(60)
        rig.server.replay = [report()]
        rig.server.push('<UserRsp UserStat="6" UserStatText="3"/>')
        await rig.until(lambda: rig.desk.ready and rig.state.blotter.orders)


@warped
async def test_a_report_that_can_never_be_read_brings_one_replay_however_late_it_comes(tmp_path):
    async with scripted(tmp_path) as rig:
        for _ in range(3):
            rig.server.push(report(px="?"))
            await asyncio.sleep(15)
        assert len(rig.server.sent("TrdgSesStatReq")) == 2


@pytest.mark.parametrize("element", ["<X/>", "<Heartbeat/>", '<MktDataInc><Inc Typ="?"/></MktDataInc>', "<ExecRpt/>"])
@pytest.mark.parametrize("size", [7_600_000, 70_000])
@warped
async def test_a_frame_of_any_size_costs_a_bounded_number_of_problems_and_log_lines(tmp_path, caplog, element, size):
    async with scripted(tmp_path) as rig:
        await push(rig, element * (size // len(element)))
        assert rig.state.frames.problems <= (1 if size > 70_000 else 20_000)
        assert len(caplog.records) <= 40
        assert size == 70_000 or "more than 20000 XML tags" in caplog.text


@pytest.mark.parametrize("shares_the_request_port", [False, True])
async def test_a_stale_registry_entry_does_not_hide_a_live_one(tmp_path, shares_the_request_port):
    rig = Rig(tmp_path, quick=True)
    await rig.serve()
    with closed_port() as dead:
        ports = {9: (rig.broker.ports[0] if shares_the_request_port else dead, dead), 7: rig.broker.ports}

        def registry(version, name):
            sync, feed = ports.get(version, ("", ""))
            return str({"nca_psync": sync, "nca_pasync": feed}.get(name, int(version in ports)))

        timing = Timing(replay_quiet=0.05, replay_end=0.1)
        rig.broker.client = lambda ports, quick: Nol3Venue(Address(registry=registry), timing=timing)
        await rig.start()
        assert (await rig.place()).number
    await rig.__aexit__()


async def test_a_cancellation_is_not_lost_when_the_connection_comes_at_the_same_moment():
    async def connect(port):
        asyncio.get_running_loop().call_soon(connecting.cancel)

    async def connect_and_go_on():
        await connect_to_first([1], connect)
        await asyncio.sleep(0)

    connecting = asyncio.create_task(connect_and_go_on())
    await asyncio.wait([connecting])
    assert connecting.cancelled()
