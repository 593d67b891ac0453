"""A script is told the truth, once, by way of a broker that is late, terse or repeats itself. On warped time."""

import asyncio
import re
from contextlib import asynccontextmanager

import pytest

import arkusz
from tests.support.frames import FUTURE, SHARE, broker, execution, market, snapshot, statement, traded
from tests.support.scripted import ACK, fill, report
from tests.support.scripting import connect, first
from tests.support.warp import warped

pytestmark = pytest.mark.usefixtures("both_ways")


CASH = statement(0, SHARE)
NEWS = [step for number in range(30) for step in (f'<News Headline="{number}"/>', 0.1)]
RESTING = [snapshot(number, 5, 270, SHARE) for number in (801, 802, 803)]


@pytest.fixture(autouse=True)
def impatience():
    """The real waits take no time here."""


@asynccontextmanager
async def scripted_session(tmp_path, *replay, **options):
    script = broker(tmp_path, *replay).server

    def cancel(request):
        cancelled = snapshot(re.search(r'OrdID2="(\d+)', request)[1], 5, 270, SHARE).replace('Stat="0"', 'Stat="4"')
        script.push(cancelled)
        return cancelled

    script.usual["OrdCxlReq"] = cancel
    async with script.listen(), connect(script.ports, **options) as session:
        yield script, session


def cancelled(script):
    return sorted(re.search(r'OrdID2="(\d+)', request)[1] for request in script.sent("OrdCxlReq"))


async def drain(stream):
    found = []
    with pytest.raises(TimeoutError):
        async with asyncio.timeout(30):
            async for item in stream:
                found.append(item)
    return found


@pytest.mark.parametrize(
    "replay",
    [
        [CASH, *NEWS, *RESTING],
        [CASH, 3, *RESTING],
        [CASH, RESTING[0], 4, RESTING[1], 4, RESTING[2]],
        [CASH, 4, NEWS[0], 4, *RESTING],
        [4, 4, 4, CASH, *RESTING],
        [CASH, *NEWS * 6, *RESTING],
    ],
    ids=["news first", "late", "slow", "sparse news", "late statement too", "long news"],
)
@pytest.mark.parametrize("call", ["cancel_all", "orders", "review_command"])
@warped
async def test_every_order_of_a_slow_replay_is_listed_and_cancelled(tmp_path, replay, call):
    async with scripted_session(tmp_path, *replay) as (script, session):
        found = await getattr(session, call)(*["cancel all"] * (call == "review_command"))
        assert len(found) == 3
        assert cancelled(script) == ["801", "802", "803"] * (call == "cancel_all")


@warped
async def test_an_ending_is_matched_only_against_the_whole_list(tmp_path):
    async with scripted_session(tmp_path, CASH, RESTING[0], 3, snapshot(701, 5, 270, SHARE)) as (_script, session):
        with pytest.raises(arkusz.InputError, match="Several orders"):
            await session.review_command("cancel 01")


@warped
async def test_steady_news_and_a_scripts_own_orders_do_not_keep_the_list_from_ending(tmp_path):
    async with scripted_session(tmp_path, CASH, *[NEWS[0], 2] * 30) as (_script, session):
        listing = asyncio.create_task(session.orders())
        while not listing.done():
            await session.buy(SHARE, 1, 270)
        assert await listing


@pytest.mark.parametrize(
    "reports",
    [
        [(one := execution(801, 10, 270, SHARE)), one, snapshot(801, 20, 270, SHARE, filled=10)],
        [one, snapshot(801, 20, 270, SHARE, filled=10), one],
        [one, snapshot(801, 20, 270, SHARE, filled=10), execution(801, 10, 270, SHARE)],
        [one],
        [snapshot(801, 20, 270, SHARE).replace('Stat="0"', 'Stat="4"'), snapshot(801, 20, 270, SHARE)],
        [report(number="801"), report("4", number="801", time="09:50:00").replace('OrdID="501"', 'OrdID="4000"')],
        [report(number="801"), report("8", number="801", px="299.00")],
    ],
    ids=[
        "repeated",
        "repeated later",
        "repeated with another ID",
        "only a fill",
        "working after its end",
        "an old ID ends",
        "a refused amendment",
    ],
)
@pytest.mark.parametrize("replayed", [True, False])
@warped
async def test_an_order_that_may_only_seem_to_have_ended_is_cancelled_with_the_rest(tmp_path, reports, replayed):
    async with scripted_session(tmp_path, CASH, *reports * replayed) as (script, session):
        await session.orders()
        script.push(*reports * (not replayed))
        await asyncio.sleep(0.1)
        await session.cancel_all()
        assert cancelled(script) == ["801"]


@warped
async def test_a_repeated_fill_is_told_once_and_its_real_twin_too(tmp_path):
    async with scripted_session(tmp_path, CASH, snapshot(801, 30, 270, SHARE)) as (script, session):
        fills, one = session.streams.fills(), execution(801, 10, 270, SHARE)
        script.push(one, one, snapshot(801, 30, 270, SHARE, filled=10))
        assert len(await drain(fills)) == 1
        assert (session.order("801").filled, session.order("801").status) == (10, "working")
        script.push(one, snapshot(801, 30, 270, SHARE, filled=20))
        assert len(await drain(fills)) == 1


@warped
async def test_cancel_all_raises_rather_than_say_that_nothing_is_open_while_the_link_is_down(tmp_path):
    async with scripted_session(tmp_path, CASH) as (script, session):
        script.usual["UserReq"] = '<UserRsp UserStat="4"/>'
        script.cut_link()
        await first(session.streams.link(), lambda each: each.state == "offline")
        for call in (session.cancel_all(), session.review_command("cancel all")):
            with pytest.raises(arkusz.VenueError):
                await call


@pytest.mark.parametrize("overtaking", [[fill(3)], [fill(3), report("1", cum=3)], [report(px="279.50")]])
@pytest.mark.parametrize("answer", [ACK, None])
@warped
async def test_an_order_whose_reports_overtake_its_answer_has_one_id(tmp_path, overtaking, answer):
    async with scripted_session(tmp_path, CASH) as (script, session):
        streams = session.streams.orders(), session.streams.notices(), session.streams.fills()

        async def slowly(request):
            script.push(*overtaking)
            await asyncio.sleep(1)
            assert len(await session.orders()) == 1
            return answer

        script.will_reply("Order", slowly)
        script.replay = [CASH, report("1", cum=3)]
        await session.orders()
        result = await session.buy(SHARE, 10, 279)
        orders, notices, fills = [await drain(each) for each in streams]
    if answer or fill(3) in overtaking:  # with other terms and no answer, it cannot be known to be ours
        assert {each.id for each in orders} | {each.order_id for each in notices if each.order_id} == {result.order.id}
    assert len(fills) == (fill(3) in overtaking)


@pytest.mark.parametrize(("answer", "outcome"), [(ACK, "confirmed"), (None, "unknown")])
@warped
async def test_a_review_that_is_sent_again_after_a_timeout_gives_what_became_of_it(tmp_path, answer, outcome):
    async with scripted_session(tmp_path, CASH) as (script, session):
        script.will_reply("Order", lambda request: asyncio.sleep(3, answer))
        review = await session.review_order("buy", SHARE, 10, 279)
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(session.send(review), 1)
        second, third = await session.send(review), await session.send(review)
        assert (second.outcome, third.outcome) == (outcome, "denied" if answer else "unknown")
        assert second.order.id == third.order.id
        assert len(script.sent("Order")) == 1


@warped
async def test_quotes_are_stale_while_a_busy_broker_holds_the_filter_cleared(tmp_path):
    async with scripted_session(tmp_path, CASH, watch=[SHARE]) as (script, session):
        script.push(market(SHARE, 280))
        quotes = session.streams.quotes()
        assert not (await anext(quotes)).stale
        script.will_reply("MktDataReq", "<MktDataFull/>", lambda request: asyncio.sleep(10, "<MktDataFull/>"))
        watching = asyncio.create_task(session.watch(FUTURE))
        assert (await asyncio.wait_for(anext(quotes), 2)).stale
        assert session.link.stale
        assert not (await anext(quotes)).stale
        await watching


@warped
async def test_a_scripts_positions_take_in_the_fills_since_the_statement(tmp_path):
    async with scripted_session(tmp_path, statement(2)) as (script, session):
        accounts = session.streams.accounts()
        assert (await anext(accounts)).positions[0].quantity == 2
        result = await session.sell(FUTURE, 2, 3000, account="777004 PLN")
        script.push(*traded(901, -2, 3000))
        assert (await anext(accounts)).positions == ()
        ((account,), (filled,)) = await session.accounts(), await session.fills()
        assert account.number == filled.account == result.order.account


@warped
async def test_cancel_all_does_not_take_a_silent_link_for_an_empty_list(tmp_path):
    async with scripted_session(tmp_path, CASH, timeout=10) as (script, session):
        await session.orders()
        script.beating = False
        await asyncio.sleep(0.5)
        with pytest.raises(arkusz.VenueError, match="gone silent"):
            await session.cancel_all()


@warped
async def test_a_cancel_that_is_acknowledged_and_then_shown_as_working_is_not_confirmed(tmp_path):
    async with scripted_session(tmp_path, CASH, report()) as (script, session):
        script.usual |= {"OrdCxlReq": report("4"), "OrdStatReq": report()}
        (result,) = await session.cancel_all()
        assert (result.outcome, result.order.status) == ("no_effect", "working")


@warped
async def test_cancel_all_raises_if_a_cancelled_order_is_then_reported_as_working(tmp_path):
    async with scripted_session(tmp_path, CASH, report(), 3, report()) as (script, session):
        script.usual["OrdCxlReq"] = lambda request: script.push(report("4")) or report("4")
        with pytest.raises(arkusz.VenueError):
            await session.cancel_all()


@warped
async def test_cancel_all_raises_for_an_unreadable_report_though_the_known_order_has_filled(tmp_path):
    async with scripted_session(tmp_path, CASH, report(), report(number="802", px="?")) as (script, session):
        script.usual["OrdCxlReq"] = report("2", cum=10)
        with pytest.raises(arkusz.VenueError, match="could not be used"):
            await session.cancel_all()


@warped
async def test_a_script_chooses_the_session(tmp_path):
    async with scripted_session(tmp_path, statement(0, SHARE)) as (script, session):
        result = await session.buy(SHARE, 5, 270, session_date="2027-01-14")
        assert (str(result.order.session_date), 'TrdDt="20270114"' in script.sent("Order")[0]) == ("2027-01-14", True)
