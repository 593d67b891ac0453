"""Reports in awkward orders and shapes, written by hand."""

import asyncio
from decimal import Decimal
from itertools import permutations

import pytest

from arkusz.desk import commands
from arkusz.errors import InputError
from arkusz.model.orders import Status
from arkusz.model.records import Outcome
from tests.support.scripted import ACK, BUY, after, fill, push, relogin, report, scripted, working
from tests.support.warp import warped


@pytest.mark.parametrize("frames", list(permutations([report(), fill(10), report("2", cum=10)])))
@pytest.mark.parametrize("overtaking", [0, 1, 3])
@warped
async def test_any_order_of_acknowledgement_fill_and_snapshots_gives_one_filled_order(tmp_path, frames, overtaking):
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("Order", after(rig, *frames[:overtaking], reply=ACK))
        result = await rig.do(BUY)
        await push(rig, *frames[overtaking:])

        (order,) = rig.state.blotter
        assert (result.outcome, result.order) == (Outcome.CONFIRMED, order)
        assert (order.state, order.filled, len(order.fills), order.is_external) == (Status.FILLED, 10, 1, False)
        assert (order.terms.quantity, order.terms.price, order.average_price) == (10, 279, Decimal("278.95"))


@warped
async def test_a_twin_from_elsewhere_that_overtakes_the_acknowledgement_is_told_apart(tmp_path):
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("Order", after(rig, report(number="700000002"), reply=ACK))
        await rig.do(BUY)
        assert {order.order_id: order.is_external for order in rig.state.blotter} == {
            "700000001": False,
            "700000002": True,
        }


@pytest.mark.parametrize("replayed", [(), (fill(3), fill(3))])
@warped
async def test_two_identical_fills_stay_two_and_no_replay_or_restart_adds_to_them(tmp_path, replayed):
    async with scripted(tmp_path) as rig:
        await working(rig)
        news = [f'<News OrigTm="20270112-09:00:00" Headline="Item {number}"/>' for number in range(150)]
        await push(rig, fill(3), fill(3), report("1", cum=6), *news)
        await relogin(rig, *replayed, report("1", cum=6), *news)
        await rig.stop()
        await rig.start()

        (order,) = rig.state.blotter
        assert (len(order.fills), order.filled, order.state) == (2, 6, Status.WORKING)
        assert (len(rig.desk.news.items), rig.desk.news.unread) == (150, set())


@warped
async def test_the_brokers_total_counts_when_fills_are_not_replayed(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, fill(3))
        await relogin(rig, report("1", cum=8))
        assert (order.filled, order.remaining, order.average_price) == (8, 2, None)


@warped
async def test_the_brokers_answer_overrules_fills_that_add_up_to_more(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.usual["OrdStatReq"] = report("1", cum=5)
        await push(rig, fill(5), fill(5, px="279.00"))
        await rig.until(lambda: "less than the fills" in rig.notices())
        assert (order.filled, order.state) == (5, Status.WORKING)


@warped
async def test_a_fill_may_follow_a_cancel(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, report("4"), fill(4), report())
        assert (order.state, order.filled) == (Status.CANCELLED, 4)


@warped
async def test_a_modification_shows_the_confirmed_terms_until_the_exchange_agrees(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdCxlRplcReq", report("E", px="279.50", more='ExecTyp="E"'))
        sending = rig.desk.submit(rig.intent("amend 001 price=279,50"))
        await rig.until(lambda: order.change and order.change.answered)
        await push(rig, report("1", cum=2))
        assert (order.state, order.terms.price, order.change.asked.price) == (Status.MODIFYING, 279, Decimal("279.5"))

        await push(rig, report("1", cum=2, px="279.50"), report("1", cum=2))  # the second is an old one, come late
        assert ((await sending).outcome, order.terms.price) == (Outcome.CONFIRMED, Decimal("279.5"))


@pytest.mark.parametrize(
    ("command", "tag", "acknowledgements"),
    [
        ("amend 001 price=279,50", "OrdCxlRplcReq", [report("E", px="279.50"), report("0", px="279.50")]),
        ("cancel 001", "OrdCxlReq", [report("6"), report("4")]),
    ],
)
@pytest.mark.parametrize("acknowledgement", [0, 1, None])
@pytest.mark.parametrize(
    "refusal", ['<OrdCxlRjc OrdID2="700000001" Txt="Nie"/>', '<BizMsgRej RefMsgTyp="{}" Txt="Nie"/>']
)
@warped
async def test_a_refused_change_leaves_the_old_terms(
    tmp_path, command, tag, acknowledgements, acknowledgement, refusal
):
    async with scripted(tmp_path) as rig:
        order, refusal = await working(rig), refusal.format("F" if tag == "OrdCxlReq" else "G")
        rig.server.will_reply(tag, refusal if acknowledgement is None else acknowledgements[acknowledgement])
        rig.desk.submit(rig.intent(command))
        await rig.until(lambda: len(order.requests) == 2 and order.requests[1].answered)
        if acknowledgement is not None:
            await push(rig, refusal)
        assert (order.state, order.terms.price) == (Status.WORKING, 279)
        assert (order.requests[1].outcome, order.requests[1].reason) == (Outcome.REFUSED, "Nie")


@warped
async def test_a_quantity_that_the_broker_understood_differently_is_warned_of(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, fill(4), report("1", cum=4))
        assert "sent as the new total" in "".join(rig.review("amend 001 qty=20").warnings)
        rig.server.will_reply("OrdCxlRplcReq", report("1", cum=4, qty=24))
        await rig.do("amend 001 qty=20")
        assert "differ from those asked: Quantity 20 → 24" in rig.notices()
        assert order.terms.quantity == 24


@warped
async def test_a_change_that_is_taken_and_never_confirmed_is_unknown(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.will_reply("OrdCxlReq", report("6"))
        assert (await rig.do("cancel 001")).outcome is Outcome.UNKNOWN
        assert order.state is Status.UNKNOWN
        assert not rig.review("cancel 001").denials


@warped
async def test_the_exchange_may_reject_what_the_broker_took(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, report("8", more='Txt="Price exceeded static collar"'))
        assert (order.state, order.requests[0].outcome) == (Status.REJECTED, Outcome.REFUSED)
        assert rig.notices().count("Price exceeded static collar") == 1


@warped
async def test_an_order_that_seems_to_come_back_to_life_is_asked_about(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.usual["OrdStatReq"] = report(px="278.00")
        await push(rig, report("4"), report(px="278.00"))
        await rig.until(lambda: order.state is Status.WORKING and order.terms.price == 278)


@pytest.mark.parametrize(
    "replay",
    [
        (report(), report(number="700000002")),
        (report(time="13:00:00"),),
        (report(qty=9),),
    ],
    ids=["two alike", "another time", "other terms"],
)
@warped
async def test_an_ambiguous_match_is_left_to_the_user(tmp_path, replay):
    async with scripted(tmp_path) as rig:
        rig.server.will_reply("Order", None)
        rig.server.replay = replay
        lost = (await rig.do(BUY)).order
        await rig.until(lambda: rig.desk.ready and len(rig.desk.possible_matches(lost)) == len(replay))
        assert lost.state is Status.UNKNOWN

        rig.desk.match(lost, rig.desk.possible_matches(lost)[0])
        assert (lost.state, lost.order_id, len(rig.state.blotter.orders)) == (Status.WORKING, "700000001", len(replay))


@warped
async def test_an_order_that_is_never_found_stays_unknown_for_days_until_it_is_dismissed(tmp_path):
    rig = scripted(tmp_path)
    rig.server.replay = [report()]  # the same terms, but there before
    async with rig:
        rig.server.will_reply("Order", None)
        await rig.do(BUY)
        await rig.stop()
        await asyncio.sleep(3 * 86400)
        await rig.start()
        earlier, lost = rig.state.blotter
        assert (lost.state, len(rig.server.sent("Order"))) == (Status.UNKNOWN, 1)
        assert "An unknown order like this one may be live" in rig.review(BUY).warnings
        possible, denied = map(rig.desk.review, commands.cancel_all(rig.state))
        assert "is not cancelled by this" in possible.warnings[0]
        assert "no number" in denied.denials[0].message
        with pytest.raises(InputError):
            rig.desk.dismiss(earlier)
        rig.desk.dismiss(lost)
        assert rig.state.blotter.open_orders() == [earlier]


@pytest.mark.parametrize(("days", "status"), [(0, Status.UNKNOWN), (1, Status.ARCHIVED)])
@warped
async def test_a_working_order_that_the_replay_lacks_is_not_shown_as_working(tmp_path, days, status):
    async with scripted(tmp_path) as rig:
        await working(rig)
        await rig.stop()
        await asyncio.sleep(days * 86400)
        await rig.start()
        assert [order.state for order in rig.state.blotter] == [status]


@warped
async def test_yesterdays_order_in_todays_replay_is_not_journalled_twice(tmp_path):
    rig = scripted(tmp_path)
    rig.server.replay = [fill(10), report("2", cum=10)]
    async with rig:
        await rig.stop()
        await asyncio.sleep(86400)
        await rig.start()
        assert len(list(rig.desk.storage.journal.executions("00-55-000001", "PLKGHM000017"))) == 1


@warped
async def test_an_unreadable_order_report_brings_one_replay(tmp_path):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        rig.server.replay = [report("2", cum=10), report(px="?")]
        rig.server.push(report("2", cum=10, px="?"))
        await rig.until(lambda: order.state is Status.FILLED)
        await asyncio.sleep(60)
        assert len(rig.server.sent("TrdgSesStatReq")) == 2
        assert "An order report could not be read" in rig.notices()


@warped
async def test_no_new_order_goes_until_the_replay_has_been_quiet(tmp_path):
    async with scripted(tmp_path) as rig:
        await rig.stop()
        await rig.start(wait=False)
        await rig.until(lambda: rig.state.accounts.all)
        for number in range(10, 20):
            rig.server.push(report(number=f"7000000{number}"))
            await asyncio.sleep(0.8)
            assert "being checked" in (await rig.do(BUY)).reason
        await rig.until(lambda: rig.desk.ready, seconds=0.3)


@warped
async def test_a_cancel_left_unknown_by_an_earlier_run_is_settled_though_the_replay_is_slow(tmp_path):
    async with scripted(tmp_path) as rig:
        await working(rig)
        rig.server.will_reply("OrdCxlReq", None)
        assert (await rig.do("cancel 001")).outcome is Outcome.UNKNOWN
        await rig.stop(kill=True)
        rig.server.replay, rig.server.usual["OrdStatReq"] = [3, report()], report()
        await rig.start()
        (order,) = rig.state.blotter
        await rig.until(lambda: order.state is Status.WORKING)
        assert order.requests[-1].outcome is Outcome.NO_EFFECT


@warped
async def test_a_refused_cancel_does_not_keep_yesterdays_day_order_open(tmp_path):
    async with scripted(tmp_path) as rig:
        await working(rig)
        await rig.stop()
        await asyncio.sleep(86400)
        rig.server.usual["OrdCxlReq"] = '<BizMsgRej BizRejRsn="1" Txt="No such order"/>'
        await rig.start(wait=False)
        await rig.until(lambda: rig.state.accounts.all)
        assert (await rig.do("cancel 700000001")).outcome is Outcome.REFUSED
        await rig.checked()
        assert [order.state for order in rig.state.blotter] == [Status.ARCHIVED]


@pytest.mark.parametrize("sizes", [(5, 3), (3, 5)])
@warped
async def test_fills_that_share_an_id_and_differ_in_size_both_count_at_once(tmp_path, sizes):
    async with scripted(tmp_path) as rig:
        order = await working(rig)
        await push(rig, *map(fill, sizes))
        assert order.filled == 8


@warped
async def test_a_whole_number_names_its_order_though_another_ends_in_it(tmp_path):
    async with scripted(tmp_path) as rig:
        await push(rig, report(number="1901"), report(number="901"))
        assert rig.intent("cancel 901").order.number == "901"
