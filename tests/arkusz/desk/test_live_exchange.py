"""What only a live account meets: the session that an order is for, and the exchange's new system."""

import asyncio

import pytest

from arkusz.desk.policy import Mode, Policy
from arkusz.model.orders import Status
from arkusz.model.records import Outcome
from arkusz.model.wording import describe
from tests.support.rig import Rig
from tests.support.scripted import ACK, BUY, push, report, scripted
from tests.support.warp import skip_to, warped

LIVE = Policy(mode=Mode.LIVE)


@pytest.mark.parametrize(
    ("days", "clock", "words", "session", "told"),
    [
        (0, "07:00", "", "2027-01-12", False),
        (0, "17:04", "", "2027-01-12", False),
        (0, "17:06", "", "2027-01-13", True),
        (4, "10:00", "", "2027-01-18", True),
        (72, "18:00", "", "2027-03-30", True),  # the evening before Good Friday
        (0, "10:00", "session=2027-01-14", "2027-01-14", True),
        (4, "10:00", "sesja=19.01.2027", "2027-01-19", True),
    ],
)
@warped
async def test_an_order_names_its_session_and_the_review_says_so(tmp_path, days, clock, words, session, told):
    skip_to(days, clock)
    async with scripted(tmp_path, policy=LIVE) as rig:
        rig.server.will_reply("Order", ACK)
        review = rig.review(f"{BUY} {words}")
        assert (session in " ".join([describe(review.intent.terms), *review.warnings])) is told
        await rig.desk.send(review.intent)
        assert f'TrdDt="{session.replace("-", "")}"' in rig.server.sent("Order")[0]


@pytest.mark.parametrize(
    ("words", "denial"),
    [
        ("session=2027-01-11", "The session is from 2027-01-12 to a year ahead"),
        ("session=2028-02-01", "The session is from 2027-01-12 to a year ahead"),
        ("session=2027-01-15 until=2027-01-14", "That date is before the order's session, 2027-01-15"),
    ],
)
@warped
async def test_a_session_that_cannot_be(tmp_path, words, denial):
    async with scripted(tmp_path, policy=LIVE) as rig:
        assert (await rig.do(f"{BUY} {words}")).reason == denial
        assert "calendar has no session on 2027-01-16" in str(rig.review(f"{BUY} session=2027-01-16").warnings)
        assert rig.server.sent("Order") == []


@warped
async def test_a_review_does_not_go_to_another_session_than_it_was_made_for(tmp_path):
    skip_to(0, "17:04")
    async with scripted(tmp_path, policy=LIVE) as rig:
        review = rig.review(BUY)
        await asyncio.sleep(90)
        assert (await rig.desk.send(review.intent)).reason == "The session has closed since this was prepared"


@warped
async def test_a_chosen_session_outlasts_reports_and_nights_and_goes_with_a_modification(tmp_path):
    async with scripted(tmp_path, policy=LIVE) as rig:
        rig.server.will_reply("Order", ACK)
        await rig.do(f"{BUY} session=2027-01-14")
        await push(rig, report(px="278.00", time="10:00:09"))
        rig.server.will_reply("OrdCxlRplcReq", report(px="277.00", time="10:00:20", more='ExecTyp="5"'))
        assert (await rig.do("amend 001 price=277")).outcome is Outcome.CONFIRMED
        assert 'TrdDt="20270114"' in rig.server.sent("OrdCxlRplcReq")[0]
        await rig.stop()
        skip_to(1)
        await rig.start()
        assert [order.state for order in rig.state.blotter] == [Status.UNKNOWN]  # not listed, and not taken for lapsed


@pytest.mark.parametrize("venue", ["nol3", "fis"])
@warped
async def test_the_paper_exchange_takes_no_session_and_knows_nothing_of_wats(tmp_path, venue):
    skip_to(4)
    async with Rig(tmp_path, venue, policy=LIVE) as rig:
        assert "Only a live bossaAPI account" in (await rig.do(f"{BUY} session=2027-01-19")).reason
        assert not any("WATS" in each or "session" in each for each in rig.review("buy 1 KGHM pkc").warnings)


@pytest.mark.parametrize(
    ("words", "instead"),
    [
        ("peg", "Use a limit order"),
        ("peg 279", "Use a limit order"),
        ("279 min=5", "use WLA"),
        ("pkc", "Use WIA"),
        ("pcr", "Use WIA"),
        ("pkc wda", "Use WIA"),
        ("pcro open", "Use PCR with WNF"),
        *((words, None) for words in ("279", "pkc wia", "pcr wla", "pkc wnz", "pcr wnf", "stop=290")),
    ],
)
@warped
async def test_what_wats_is_reported_to_refuse_is_warned_of_and_can_be_sent(tmp_path, words, instead):
    async with scripted(tmp_path, policy=LIVE) as rig:
        review = rig.review(f"buy 10 KGHM {words}")
        assert review.denials == []
        assert [instead in each for each in review.warnings if "WATS" in each] == ([True] if instead else [])
