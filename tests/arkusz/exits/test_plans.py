"""A plan from its first fill to its end, through the desk. KGHM has last traded at 280, and the account holds 50."""

import asyncio
from decimal import Decimal
from itertools import pairwise

import pytest
from msgspec.structs import replace

from arkusz.desk import commands
from arkusz.desk.plan_entry import closing_for
from arkusz.model.orders import Operation, Side, Terms, Validity
from tests.support.plans import FUTURE, Trader
from tests.support.warp import warped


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
