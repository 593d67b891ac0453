"""Plans on the paper exchange, through the desk. KGHM has last traded at 280, and the account holds 50."""

import asyncio
from decimal import Decimal
from itertools import pairwise

import pytest
from msgspec.structs import replace

from arkusz.desk import commands
from arkusz.desk.plan_entry import closing_for
from arkusz.desk.policy import Limits, Mode, Policy
from arkusz.errors import InputError
from arkusz.model.events import Delay, Fill, OrderReport
from arkusz.model.market import TradingStatus
from arkusz.model.orders import Operation, Side, Status, Terms, Validity
from arkusz.simulator.faults import Fault
from tests.support.plans import FUTURE, Trader
from tests.support.warp import skip_to, warped


@warped
async def test_the_stop_goes_out_at_the_first_fill_and_grows_with_the_entry(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275 tp=283")
        assert await trader.resting() == ["buy 10 279"]
        trader.others("sell", 4, "279")
        assert await trader.resting() == ["buy 6 279", "sell 4 272.25 stop 275"]
        trader.others("sell", 6, "279")
        assert await trader.resting() == ["sell 10 272.25 stop 275"]
        assert trader.exchange.user_orders()[-1].terms.validity is Validity.UNTIL_CANCELLED
        assert (trader.broker.received(Operation.NEW), trader.alarms()) == (2, [])


@warped
async def test_the_target_cancels_the_stop_offers_the_rest_and_puts_the_stop_back(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.enter("buy 10 KGHM 280 sl=275 tp=283")
        trader.others("buy", 4, "283")
        assert await trader.resting() == ["sell 6 272.25 stop 275"]
        offer = trader.exchange.user_orders()[-2]
        assert (offer.terms.validity, offer.terms.price, offer.terms.quantity, offer.filled) == ("wia", 283, 10, 4)
        trader.others("buy", 60, "283.5")
        assert (await trader.resting(), trader.held(), trader.plans(), trader.alarms()) == ([], 50, [], [])
        assert "its exits have closed the position" in trader.notices()


@pytest.mark.parametrize(("side", "stop", "target", "limit"), [("buy", 2990, 3020, 2960), ("sell", 3010, 2980, 3041)])
@pytest.mark.parametrize("way", ["stop", "target"])
@warped
async def test_a_future_is_closed_either_way_and_never_reversed(tmp_path, side, stop, target, limit, way):
    async with Trader(tmp_path) as trader:
        await trader.enter(f"{side} 2 {FUTURE} 3000 sl=10t tp=20t")
        assert await trader.resting() == [f"{Side(side).opposite} 2 {limit} stop {stop}"]
        trader.others(side, 50, stop if way == "stop" else target, FUTURE)
        trader.others(Side(side).opposite, 1, stop if way == "stop" else target, FUTURE)
        assert (await trader.resting(), trader.held(FUTURE), trader.plans(), trader.alarms()) == ([], 0, [], [])


@warped
async def test_the_review_states_the_results_after_fees_and_the_risk_gives_the_quantity(tmp_path):
    async with Trader(tmp_path) as trader:
        review = trader.review("kup ryzyko=500 zł KGHM 276,05 strata=270 cel=290")
        # 61 times 6.05 is 369.05, and 0.38% of 16 839.05 and of 16 470 is 63.99 and 62.59. One more would lose 503.75.
        assert (review.intent.terms.quantity, review.outlook.at_stop) == (61, Decimal("-495.63"))
        assert review.outlook.at_target == Decimal("850.95") - Decimal("63.99") - Decimal("67.22")
        assert trader.review(f"sell risk=1000 {FUTURE} 3000 sl=3020").intent.terms.quantity == 2  # 419.80 each


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("buy 10 KGHM 279 sl=281", "losing side"),
        ("buy 10 KGHM 279 sl=270 tp=275", "winning side"),
        ("buy 10 KGHM 279 tp=290", "needs a stop"),
        ("buy risk=500 KGHM 279", "needs a stop"),
        ("buy risk=5 KGHM 279 sl=270", "One KGHM would lose"),
        ("buy 10 KGHM 279 sl=270,003", "off the tick"),
        ("buy 10 KGHM 279 sl=100%", "below 100"),
        ("buy 10 KGHM 279 trail=270", "A trail is a distance"),
        ("sell 10 KGHM 281 sl=290", "takes no exits"),
        ("protect 51 KGHM sl=270", "Only 50 can be closed"),
        ("protect KGHM sl=281", "losing side"),
        (f"protect {FUTURE} sl=1%", "There is no position"),
        ("protect KGHM 270", "Give the symbol and the levels"),
        ("unprotect KGHM", "There is no plan"),
    ],
)
@warped
async def test_a_plan_that_cannot_work_is_refused_with_the_reason(tmp_path, command, words):
    async with Trader(tmp_path) as trader:
        try:
            reason = (await trader.do(command)).reason
        except InputError as error:
            reason = str(error)
        assert words in reason
        assert (trader.broker.received(), trader.plans()) == (0, [])


@warped
async def test_a_held_position_is_protected_past_the_users_limits_changed_and_unprotected(tmp_path):
    async with Trader(tmp_path, policy=Policy(limits=Limits(Decimal(100), 1))) as trader:
        assert (await trader.do("chroń KGHM sl=2% tp=290")).outcome == "confirmed"
        assert await trader.resting() == ["sell 50 271.65 stop 274.4"]
        assert (await trader.do("protect KGHM sl=276 tp=none")).outcome == "confirmed"
        assert (await trader.resting(), trader.plans()[0].target) == (["sell 50 273.2 stop 276"], None)
        assert "plan P1" in trader.review(f"amend {trader.stop_order().number} stop=270").denials[-1].message
        assert (await trader.do("unprotect p1")).outcome == "confirmed"
        assert (await trader.resting(), trader.plans(), trader.alarms()) == ([], [], [])


@warped
async def test_a_trail_moves_by_a_least_step_at_a_least_interval_and_never_back(tmp_path):
    """As in freqtrade 11788, where a stop was replaced 175 times in 14 minutes."""
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM trail=5")
        stops = []
        for price in ("280.45", "280.5", "279", "282", "281"):
            await trader.trade(price)
            stops.append(trader.stop_order().terms.stop_price)
        assert stops == [275, Decimal("275.5"), Decimal("275.5"), 277, 277]
        for tick in range(100):
            await trader.trade(282 + tick * Decimal("0.05"), pause=0.05)
        times = [each.stamp for each in trader.stop_order().changes]
        assert min(later - earlier for earlier, later in pairwise(times)) >= 2
        await trader.trade("286.95")
        assert Decimal("281.45") < trader.stop_order().terms.stop_price <= Decimal("281.95")


@warped
async def test_a_trails_mark_ends_with_its_plan(tmp_path):
    """As in Lean 6723, where an old high closed the next position."""
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM trail=2")
        await trader.trade("286")
        await trader.do("unprotect KGHM")
        await trader.trade("280")
        await trader.do("protect KGHM trail=2")
        await trader.trade("280.05")
        assert await trader.resting() == ["sell 50 275.2 stop 278"]


@warped
async def test_a_fill_that_comes_while_the_stop_is_being_resized_is_not_lost(tmp_path):
    """As in nautilus_trader 3435."""
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275")
        trader.others("sell", 2, "279")
        await trader.resting()
        trader.server.faults.script.append(Fault.LATE_EFFECT)
        trader.others("sell", 3, "279")
        await trader.until(lambda: trader.stop_order().change)
        trader.others("sell", 5, "279")
        assert await trader.resting() == ["sell 10 272.25 stop 275"]


@warped
async def test_once_the_stop_fills_the_rest_of_the_entry_is_cancelled(tmp_path):
    """As in nautilus_trader 2704."""
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275")
        trader.others("sell", 4, "279")
        await trader.resting()
        await trader.do(f"amend {trader.exchange.user_orders()[0].order_id} price=260")
        trader.others("buy", 50, "275")
        trader.others("sell", 1, "275")
        assert (await trader.resting(), trader.held(), trader.plans()) == ([], 50, [])


@warped
async def test_a_stop_that_has_traded_is_never_modified_or_trailed(tmp_path):
    """As in nautilus_trader 3986 and freqtrade 8374: it is cancelled, and the cancel says how much is left."""
    async with Trader(tmp_path) as trader:
        await trader.enter(f"buy 5 {FUTURE} 3000 trail=10")
        trader.others("buy", 3, 2990, FUTURE)
        trader.others("sell", 1, 2990, FUTURE)
        assert await trader.resting() == ["sell 3 2960 stop 2990"]
        trader.place_future("sell", 2, 2955, fills=True)
        await trader.resting()
        assert trader.broker.received(Operation.MODIFY) == 0
        assert sum(each.leaves for each in trader.exchange.user_orders()) <= trader.held(FUTURE) == 1


@warped
async def test_a_finished_plan_stays_finished_though_other_shares_are_held(tmp_path):
    """As in freqtrade 2799."""
    async with Trader(tmp_path) as trader:
        await trader.enter("buy 10 KGHM 280 sl=278")
        trader.others("buy", 99, "278")
        trader.others("sell", 1, "278")
        await trader.resting()
        await trader.restart()
        await trader.trade("281")
        assert (await trader.resting(), trader.held(), trader.broker.received()) == ([], 50, 2)


@pytest.mark.parametrize("fault", [Fault.LATE_EFFECT, Fault.LATE_REPLY, Fault.DROP_REPLY, Fault.CUT_BOTH])
@warped
async def test_nothing_is_offered_until_the_broker_has_had_the_last_word_on_the_stop(tmp_path, fault):
    """As in OctoBot 697 and alpaca-trade-api-csharp 386, where the shares were still held by the other exit."""
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=275 tp=283")
        trader.server.faults.script.append(fault)
        trader.server.faults.delay = 3
        trader.others("buy", 50, "283")
        await trader.resting(40)
        trader.others("buy", 1, "283")
        assert (await trader.resting(40), trader.held()) == ([], 0)
        assert not any(each.status == "rejected" for each in trader.state.blotter)


@pytest.mark.parametrize("kill", [False, True])
@warped
async def test_a_restart_sends_nothing_that_is_there_and_what_is_missing(tmp_path, kill):
    """As in bfx-hf-ui 122."""
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275 tp=283")
        trader.others("sell", 4, "279")
        await trader.resting()
        await trader.restart(kill=kill)
        assert (await trader.resting(), trader.broker.received()) == (["buy 6 279", "sell 4 272.25 stop 275"], 2)
        await trader.stop(kill=kill)
        trader.others("sell", 6, "279")
        await trader.start()
        assert await trader.resting() == ["sell 10 272.25 stop 275"]
        await trader.stop()
        skip_to(3)
        await trader.start()
        assert (await trader.resting(), trader.broker.received()) == (["sell 10 272.25 stop 275"], 3)
        trader.others("buy", 10, "283")
        assert (await trader.resting(), trader.held()) == ([], 50)


@warped
async def test_an_entry_that_filled_on_a_day_when_arkusz_was_away_is_not_passed_over(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275")
        await trader.stop()
        trader.others("sell", 10, "279")
        skip_to(3)
        trader.exchange.advance()
        await trader.start()
        await trader.resting()
        assert "may have been filled" in trader.unprotected()


@warped
async def test_a_gap_through_the_limit_is_unprotected_until_the_stop_trades(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=279")
        await trader.trade("275")
        assert "past its stop's limit of 276.20" in trader.unprotected()
        await asyncio.sleep(200)
        assert (len(trader.alarms()), trader.broker.received()) == (3, 1)
        trader.others("buy", 50, "277")
        assert (await trader.resting(), trader.plans()) == ([], [])


@pytest.mark.parametrize(("bid", "resting", "held"), [("277", [], 50), ("274", [], 60)])
@warped
async def test_a_stop_that_the_price_has_passed_sells_only_within_its_limit(tmp_path, bid, resting, held):
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=278")
        await trader.stop()
        trader.others("buy", 100, bid)
        trader.others("sell", 11, bid)
        await trader.start()
        trader.others("buy", 1, bid)
        assert (await trader.resting(), trader.held()) == (resting, held)
        assert held == 50 or "past its stop's limit" in trader.unprotected()


@warped
async def test_a_stop_whose_answer_is_lost_is_not_sent_again_until_the_user_says_so(tmp_path):
    async with Trader(tmp_path) as trader:
        trader.server.faults.script.append(Fault.CUT_BEFORE)
        assert (await trader.do("protect KGHM sl=275")).outcome == "unknown"
        assert (await trader.resting(60), trader.broker.received()) == ([], 1)
        assert "unknown" in trader.unprotected()
        trader.desk.dismiss(trader.stop_order())
        assert (await trader.resting(), trader.broker.received()) == ([], 1)
        assert (await trader.do("protect KGHM")).outcome == "confirmed"
        assert (await trader.resting(), trader.unprotected()) == (["sell 50 272.25 stop 275"], "")
        assert "is protected again" in trader.alarms()[-1]


@warped
async def test_a_refused_stop_is_unprotected_at_once_with_the_brokers_words(tmp_path):
    async with Trader(tmp_path) as trader:
        trader.exchange.set_status("KGHM", TradingStatus.HALTED)  # the order leaves before that is heard of
        result = await trader.do("protect KGHM sl=275")
        await trader.resting(60)
        assert (result.outcome, trader.broker.received()) == ("refused", 1)
        assert "is halted" in trader.unprotected()


@pytest.mark.parametrize("why", ["balancing", "late", "replayed", "read-only", "shell"])
@warped
async def test_nothing_fires_on_a_price_that_is_not_live_or_in_a_run_that_may_not_act(tmp_path, why):
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=275 tp=283 trail=3")
        if why == "balancing":
            trader.exchange.set_status("KGHM", TradingStatus.BALANCING)
        elif why == "late":
            trader.state.link.delay_ms, trader.desk._router._others[Delay] = 60_000, lambda event: None
        else:
            await trader.stop()
            trader.policy = Policy(read_only=why == "read-only", watches_plans=why != "shell")
        await asyncio.sleep(1)
        trader.others("buy", 60, "284")
        trader.others("sell", 1, "284")
        if not trader.desk:
            await trader.start()
        if why in ("read-only", "shell"):
            trader.others("sell", 1, "284")
        assert (await trader.resting(), trader.broker.received()) == (["sell 50 272.25 stop 275"], 1)
        assert trader.state.plans.status(trader.plans()[0]).paused


@warped
async def test_on_a_late_package_a_target_or_a_trail_is_refused_and_a_stop_is_not(tmp_path):
    async with Trader(tmp_path, depth=1, policy=Policy(mode=Mode.LIVE)) as trader:
        await asyncio.sleep(11 * 60)
        for levels in ("sl=275 tp=290", "trail=2%"):
            assert "15 minutes late" in (await trader.do(f"protect KGHM {levels}")).reason
        assert (await trader.do("protect KGHM sl=275")).outcome == "confirmed"


@warped
async def test_plans_leave_the_user_four_operations_and_a_stop_waits_for_room(tmp_path):
    async with Trader(tmp_path) as trader:
        for _ in range(10):
            await trader.do("buy 1 KGHM 279 sl=275")
        await asyncio.sleep(11)
        trader.others("sell", 10, "279")
        await asyncio.sleep(1)
        assert trader.broker.received() == 18
        assert [(await trader.do(f"buy {count} KGHM 270")).outcome for count in range(1, 6)] == ["confirmed"] * 4 + [
            "denied"
        ]
        assert (await trader.resting(15)).count("sell 1 272.25 stop 275") == 10


@warped
async def test_a_target_is_tried_only_so_often_in_a_day(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=275 tp=283")
        for pause in (2, 4, 8, 16, 32, 64, 128, 256, 0):
            trader.others("buy", 1, "283")
            await asyncio.sleep(pause + 10)
        assert (trader.broker.received(Operation.CANCEL), await trader.resting()) == (8, ["sell 42 272.25 stop 275"])
        assert "tried 8 times" in trader.state.plans.status(trader.plans()[0]).paused


@pytest.mark.parametrize("how", ["cancel", "cancel elsewhere", "cancel all", "close elsewhere", "close"])
@warped
async def test_a_plan_ends_and_leaves_nothing_behind(tmp_path, how):
    async with Trader(tmp_path) as trader:
        await trader.do(f"buy 3 {FUTURE} 2995 sl=2900 tp=3100")
        trader.others("sell", 2, 2995, FUTURE)
        await trader.resting()
        if how == "cancel":
            assert "This ends plan P1" in trader.review(f"cancel {trader.stop_order().number}").warnings[0]
            await trader.do(f"cancel {trader.stop_order().number}")
        elif how == "cancel elsewhere":
            trader.exchange.cancel(trader.stop_order().number)
        elif how == "cancel all":
            await asyncio.gather(*map(trader.desk.send, commands.cancel_all(trader.state)))
        elif how == "close elsewhere":
            trader.place_future("sell", 2, 2999, fills=True)
        else:
            terms = Terms(
                account="00-22-000001",
                instrument=trader.stop_order().terms.instrument,
                side=Side.SELL,
                quantity=2,
                price=Decimal(2999),
            )
            trader.others("buy", 2, 2999, FUTURE)
            assert (await trader.desk.send(closing_for(trader.state, terms))).outcome == "confirmed"
        assert (await trader.resting(), trader.plans(), trader.alarms()) == ([], [], [])
        assert trader.held(FUTURE) == (2 if how.startswith("cancel") else 0)
        assert trader.broker.received(Operation.CANCEL) == 2 - (how == "cancel elsewhere")


@warped
async def test_a_part_that_is_closed_elsewhere_is_not_covered_again(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.enter(f"buy 3 {FUTURE} 3000 sl=2900")
        trader.place_future("sell", 2, 2999, fills=True)
        assert await trader.resting() == ["sell 1 2871 stop 2900"]
        trader.place_future("buy", 4, 3001, fills=True)
        assert (await trader.resting(), trader.alarms()) == (["sell 1 2871 stop 2900"], [])


@warped
async def test_a_stop_that_is_moved_on_the_brokers_website_is_left_there(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=275")
        trader.exchange.modify(trader.stop_order().number, replace(trader.stop_order().terms, stop_price=Decimal(273)))
        assert (await trader.resting(), trader.plans()[0].stop) == (["sell 50 272.25 stop 273"], 273)


@warped
async def test_a_venue_with_no_statement_takes_no_plan(tmp_path):
    async with Trader(tmp_path, "fis") as trader:
        assert "sends no statement" in (await trader.do("buy 10 KGHM 279 sl=275")).reason


@warped
async def test_a_changed_plan_still_states_the_results_of_the_whole_trade(tmp_path):
    async with Trader(tmp_path) as rig:
        rig.others("sell", 10, "280")
        first = rig.review("buy 10 KGHM 280 sl=270 tp=290")
        await rig.desk.send(first.intent)
        await rig.until(lambda: any(each.filled for each in rig.state.blotter))
        for side in ("buy", "sell"):
            rig.others(side, 1, "283")
        await rig.until(lambda: rig.state.quotes.by_isin["PLKGHM000017"].last == 283)

        assert rig.review("protect P1 sl=275").outlook.at_target == first.outlook.at_target


def lose_reports(rig, monkeypatch):
    monkeypatch.setattr(
        rig.desk._router, "_others", rig.desk._router._others | dict.fromkeys((OrderReport, Fill), bool)
    )


@warped
async def test_an_entry_that_only_the_statement_shows_as_filled_gets_its_stop(tmp_path, monkeypatch):
    async with Trader(tmp_path) as rig:
        await rig.place("buy 10 KGHM 279 sl=270")
        await rig.resting()
        lose_reports(rig, monkeypatch)
        rig.others("sell", 10, "279")

        assert await rig.resting(15) == ["sell 10 267.3 stop 270"]


@warped
async def test_a_stop_whose_end_was_never_reported_does_not_pass_for_protection(tmp_path, monkeypatch):
    async with Trader(tmp_path) as rig:
        lose_reports(rig, monkeypatch)
        stop = (await rig.do("protect KGHM sl=270")).order
        rig.exchange.market("KGHM").withdraw(rig.exchange.user_order(stop.number), Status.REJECTED)
        await rig.resting(15)

        assert "rejected" in rig.unprotected()
