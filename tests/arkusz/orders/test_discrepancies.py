"""A broker that is slow, terse or contradicts itself, written by hand."""

import asyncio
import re

import pytest

from arkusz.desk import commands
from arkusz.desk.policy import Policy
from arkusz.model.orders import Status
from arkusz.model.records import Outcome
from tests.support.rig import CASH
from tests.support.scripted import ACK, BUY, KGHM, after, fill, push, relogin, report, scripted, working
from tests.support.warp import warped


def state(code):
    return f'<UserRsp UserStat="6" UserStatText="{code}"/>'


def questions(rig):
    return len(rig.server.sent("OrdStatReq"))


@pytest.mark.parametrize("acknowledgement", [report("E"), report(px="299.00")])
@warped
async def test_a_rejection_that_follows_a_modification_is_the_modifications(tmp_path, acknowledgement):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdCxlRplcReq", acknowledgement)
        rig.desk.submit(rig.intent("amend 001 price=299"))
        await rig.until(lambda: len(order.requests) == 2 and order.requests[1].answered)
        await push(rig, report("8", px="299.00", more='ExecTyp="8" Txt="Price exceeded static collar"'))
        assert (order.state, order.terms.price, order.requests[1].outcome) == (Status.WORKING, 279, Outcome.REFUSED)


@pytest.mark.parametrize(
    "answer",
    ['<ExecRpt StatReqID="9" ExecTyp="8" Stat="8"/>', report("8", more='RejRsn="98"'), report("4", number="700000002")],
)
@warped
async def test_an_answer_that_is_not_this_orders_status_changes_nothing(tmp_path, answer):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.usual["OrdStatReq"] = answer
        await push(rig, fill(3))
        await rig.until(lambda: questions(rig) == 2)
        assert (order.state, order.filled) == (Status.WORKING, 3)


@warped
async def test_an_answer_that_a_report_has_overtaken_is_not_believed(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdStatReq", after(rig, report("4"), reply=report()))
        await rig.desk.ask_status(order)
        assert order.state is Status.CANCELLED


@warped
async def test_a_question_that_fails_is_asked_again(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdCxlReq", report("4"))
        rig.server.will_reply("OrdStatReq", None, report())
        await rig.do("cancel 001")
        await push(rig, report(time="10:00:09"))
        await rig.until(lambda: order.state is Status.WORKING)


@pytest.mark.parametrize("read_only", [False, True])
@warped
async def test_a_contradiction_that_cannot_be_asked_about_is_unknown_until_a_replay(tmp_path, read_only):
    rig = scripted(tmp_path, policy=Policy(read_only=read_only))
    rig.server.replay = [report()]
    async with rig:
        (order,) = rig.state.blotter
        await push(rig, report("4"), report())
        await rig.until(lambda: order.state is Status.WORKING)
        assert "reports on it disagree" in rig.notices()
        assert questions(rig) == (0 if read_only else 3)


@warped
async def test_an_order_that_stays_in_between_is_asked_about_ever_more_rarely(tmp_path):
    rig = scripted(tmp_path)
    rig.server.replay, rig.server.usual["OrdStatReq"] = [report("6")], report("6")
    async with rig:
        await asyncio.sleep(300)
        assert 3 < questions(rig) < 9


@warped
async def test_a_replace_that_ends_the_old_id_and_starts_a_new_one_leaves_the_order_working(tmp_path):
    async with scripted(tmp_path) as rig:
        order, new = await working(rig), report(px="280.00").replace("500000001", "500000077")
        rig.server.usual["OrdStatReq"] = lambda request: new if "500000077" in request else report("C")
        await push(rig, report("C"), new)
        await rig.until(lambda: order.state is Status.WORKING)
        await relogin(rig, new, report("C"))
        assert (order.state, order.terms.price) == (Status.WORKING, 280)
        await rig.do("cancel 001")
        assert 'OrdID="500000077"' in rig.server.sent("OrdCxlReq")[0]


@pytest.mark.parametrize(
    "answer", [report("1", cum=4, px="280.00").replace('LeavesQty="6"', 'LeavesQty="10"'), report(px="280.00")]
)
@warped
async def test_a_quantity_that_was_taken_for_the_remainder_is_shown_and_warned_of(tmp_path, answer):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, fill(4), report("1", cum=4))
        rig.server.usual |= {"OrdStatReq": answer, "OrdCxlRplcReq": answer}
        await rig.do("amend 001 price=280")
        assert (order.filled, order.remaining) == (4, 10)
        assert "differ from those asked: Quantity 10 → 14" in rig.notices()


@warped
async def test_reports_repeated_after_an_outage_add_no_fill(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, fill(5), report("1", cum=5), state(2))
        rig.server.replay = [fill(5).replace("10:00:03", "10:00"), report("1", cum=5)]
        rig.server.push(state(3), *rig.server.replay)
        await rig.until(lambda: rig.desk.ready)
        assert len(order.fills) == 1


@warped
async def test_a_real_twin_of_a_fill_from_before_the_login_is_kept(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, fill(5), report("1", cum=5))
        await relogin(rig, report("1", cum=5))
        await push(rig, fill(5), report("2", cum=10))
        assert (len(order.fills), order.state) == (2, Status.FILLED)


@warped
async def test_terse_reports_take_nothing_away(tmp_path):
    async with scripted(tmp_path) as rig:
        bare = '<ExecRpt ID="6" OrdID="500000001" OrdID2="700000001" ExecTyp="0" Stat="0" CumQty="0" LeavesQty="10"/>'
        rig.server.will_reply("Order", after(rig, fill(3), reply=bare))
        order = (await rig.do(BUY)).order
        assert (order.state, order.filled, order.terms.quantity) == (Status.WORKING, 3, 10)
        await push(rig, report("4", cum=3), f'<ExecRpt ExecTyp="I" OrdID2="700000001" Side="1">{KGHM}</ExecRpt>')
        assert order.state is Status.CANCELLED


@warped
async def test_no_connection_to_the_broker_is_unknown_and_nobody_elses_order_is_taken_for_it(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("Order", '<BizMsgRej RefMsgTyp="D" BizRejRsn="7"/>')
        rig.server.replay = [
            report().replace(CASH, "800001"),
            report(number="700000002").replace("PLKGHM000017", "PLPZU0000011"),
        ]
        lost = (await rig.do(BUY)).order
        await rig.until(lambda: rig.desk.ready and len(rig.state.blotter.orders) == 3)
        assert (lost.state, rig.desk.possible_matches(lost)) == (Status.UNKNOWN, [])


@warped
async def test_an_order_that_seems_to_have_ended_can_still_be_cancelled(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, report("C"))
        assert rig.review("cancel 001").warnings == ["The order is already archived"]
        rig.server.will_reply("OrdCxlReq", report("4"))
        assert ((await rig.do("cancel 001")).outcome, order.state) == (Outcome.CONFIRMED, Status.CANCELLED)


@warped
async def test_a_modification_waits_neither_for_a_pending_one_nor_behind_a_hung_request(tmp_path):
    rig = scripted(tmp_path)
    rig.server.replay = [report(), report(number="700000002")]
    async with rig:
        rig.server.will_reply("OrdCxlRplcReq", None)
        rig.desk.submit(rig.intent("amend 001 qty=5"))
        assert "The order is modifying" in (await rig.do("amend 001 qty=6")).reason
        assert (await rig.do("amend 002 qty=6")).outcome is Outcome.NOT_SENT
        assert rig.state.throttle.used(rig.state.now().date(), CASH) == 1


@warped
async def test_unanswered_requests_hold_their_place_in_the_rate_but_not_after_a_restart(tmp_path):
    rig = scripted(tmp_path)
    rig.server.replay = [report(number=f"7000000{number}") for number in range(10, 22)]
    rig.server.usual["OrdCxlReq"] = lambda request: rig.server.push(
        report("4", number=re.search(r'OrdID2="(\d+)', request)[1])
    )
    async with rig:
        for intent in commands.parse(rig.state, "cancel all"):
            rig.desk.submit(intent)
        await asyncio.sleep(14)
        assert rig.state.throttle.wait() > 10
        await rig.stop()
        await rig.start()
        assert rig.state.throttle.wait() == 0


@warped
async def test_a_request_is_on_the_disk_before_it_leaves(tmp_path):
    async with scripted(tmp_path) as rig:
        statements = []
        rig.desk.storage.journal.database._connection.set_trace_callback(statements.append)
        rig.server.will_reply("Order", lambda request: statements.append("SENT") or ACK)
        await rig.do(BUY)
        steps = [each for each in statements if each.startswith(("PRAGMA", "COMMIT", "SENT"))]
        assert steps[:3] == ["PRAGMA synchronous = FULL", "COMMIT", "SENT"]


@warped
async def test_a_change_that_is_never_confirmed_is_asked_about_though_a_snapshot_came_between(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdCxlReq", report("6"))
        rig.server.usual["OrdStatReq"] = report()
        cancelling = rig.desk.submit(rig.intent("cancel 001"))
        await rig.until(lambda: len(order.requests) == 2 and order.requests[1].answered)
        await push(rig, report())
        assert (await cancelling).outcome is Outcome.UNKNOWN
        await rig.until(lambda: order.state is Status.WORKING)
        assert order.requests[1].outcome is Outcome.NO_EFFECT


@warped
async def test_an_acknowledged_change_is_not_given_up_on_because_a_status_lags(tmp_path):
    async with scripted(tmp_path) as rig:
        await working(rig)
        rig.server.will_reply("OrdCxlRplcReq", report("E"))
        rig.server.usual["OrdStatReq"] = report()
        amending = rig.desk.submit(rig.intent("amend 001 price=278"))
        await rig.until(lambda: questions(rig))
        await asyncio.sleep(1)  # the exchange takes its time, on the warped clock
        await push(rig, report(px="278.00"))
        assert (await amending).outcome is Outcome.CONFIRMED


@warped
async def test_a_late_rejection_beside_a_working_status_refuses_the_change_with_its_words(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdCxlRplcReq", report("E"))
        amending = rig.desk.submit(rig.intent("amend 001 price=299"))
        await rig.until(lambda: len(order.requests) == 2 and order.requests[1].answered)
        await push(rig, report(more='ExecTyp="8" Txt="Price exceeded static collar"'))
        result = await amending
        assert (result.outcome, order.state, order.terms.price) == (Outcome.REFUSED, Status.WORKING, 279)
        assert "static collar" in result.reason


@warped
async def test_a_refused_order_that_is_reported_again_stays_one_order(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("Order", report("8", more='ExecTyp="8" Txt="No funds"'))
        assert (await rig.do(BUY)).outcome is Outcome.REFUSED
        await push(rig, report("8"))
        await relogin(rig, report("8"))
        assert [(order.is_external, order.state) for order in rig.state.blotter] == [(False, Status.REJECTED)]


@warped
async def test_a_refusal_that_names_a_working_order_leaves_that_order_its_number(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("Order", report("8", more='ExecTyp="8" Txt="Duplicate"'))
        refused = (await rig.do("buy 5 KGHM 278")).order
        assert (refused.order_id, rig.state.blotter.find("700000001"), order.state) == (None, order, Status.WORKING)


@warped
async def test_an_answer_that_has_only_words_is_unknown_and_gives_them(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("Order", '<ExecRpt RejRsn="99" Txt="Try later"/>')
        result = await rig.do(BUY)
        assert (result.outcome, "Try later" in result.reason) == (Outcome.UNKNOWN, True)
