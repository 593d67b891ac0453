"""Nights, weekends and clocks that jump."""

import asyncio
import time

import pytest

from arkusz.desk import commands
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Outcome
from tests.support.frames import SHARE, broker, market, restart, snapshot, statement, traded
from tests.support.rig import Rig
from tests.support.scripted import push, quotes, relogin
from tests.support.warp import skip_to, wall, warped

FRIDAY, SATURDAY, MONDAY = 3, 4, 6
CASH = statement(0, SHARE)


def kghm(rig):
    return rig.state.quotes.by_isin["PLKGHM000017"]


@pytest.mark.parametrize("connected", [True, False])
@warped
async def test_a_terminal_left_running_starts_monday_without_fridays_figures_and_orders(tmp_path, connected):
    skip_to(FRIDAY)
    resting = snapshot(803, 5, 270, SHARE, validity="1")
    async with broker(tmp_path, CASH, *traded(801, 10, 280, SHARE), snapshot(802, 5, 270, SHARE), resting) as rig:
        day_order = rig.state.blotter.find("802")
        await push(rig, market(SHARE, 280), quotes('Typ="7" Px="285"', 'Typ="8" Px="275"', 'Typ="B" Sz="900"'))
        assert (kghm(rig).high, len(rig.state.blotter.today())) == (285, 3)
        rig.server.replay = [CASH, resting]
        if not connected:
            await rig.stop_serving()
        skip_to(MONDAY, "08:00")
        await rig.until(lambda: day_order.state is Status.ARCHIVED)
        assert (kghm(rig).high, kghm(rig).low, kghm(rig).volume, kghm(rig).reference) == (None,) * 4
        assert [order.number for order in rig.state.blotter.today()] == ["803"]


@warped
async def test_the_next_day_has_the_exchanges_figures_on_every_venue(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        rig.others("buy", 5, "281")
        rig.others("sell", 5, "281")
        await rig.until(lambda: kghm(rig).high == 281)
        skip_to(1)
        await asyncio.sleep(30)
        assert (kghm(rig).high, kghm(rig).reference, order.state.is_open) == (None, 281, False)


@warped
async def test_the_orders_are_checked_after_the_close(tmp_path):
    async with broker(tmp_path, CASH, snapshot(802, 5, 270, SHARE)) as rig:
        rig.server.replay = [CASH]
        skip_to(0, "17:30")
        await rig.until(lambda: rig.state.blotter.find("802").state is Status.ARCHIVED)


@pytest.mark.parametrize(("placed", "looked"), [((0, "19:00"), 1), ((FRIDAY, "19:00"), MONDAY), ((SATURDAY,), MONDAY)])
@warped
async def test_an_order_for_the_next_session_is_not_archived_when_a_replay_misses_it(tmp_path, placed, looked):
    skip_to(*placed)
    async with broker(tmp_path, CASH) as rig:
        await rig.do("buy 5 KGHM 270")
        await rig.stop()
        skip_to(looked)
        await restart(rig, CASH)
        assert [intent.order.state for intent in commands.cancel_all(rig.state)] == [Status.UNKNOWN]


@pytest.mark.parametrize("days_later", [0, 1])
@warped
async def test_an_archived_order_that_the_broker_lists_as_working_is_working(tmp_path, days_later):
    listed = snapshot(802, 5, 270, SHARE)
    async with broker(tmp_path, CASH, listed) as rig:
        skip_to(1)
        await restart(rig, CASH)
        assert rig.state.blotter.find("802").state is Status.ARCHIVED
        skip_to(1 + days_later, "11:00")
        await restart(rig, CASH, listed)
        assert [order.state for order in rig.state.blotter.today()] == [Status.WORKING]


@pytest.mark.parametrize("error", [3600, 400 * 86400])
@pytest.mark.parametrize("restarts", [False, True])
@warped
async def test_a_clock_that_is_put_back_holds_cancels_for_one_window_at_most(tmp_path, error, restarts):
    wall.wrong_by = error
    async with Rig(tmp_path) as rig:
        for quantity in range(1, 13):
            await rig.place(f"buy {quantity} KGHM 279")
        wall.wrong_by, began = 0, time.monotonic()
        if restarts:
            await rig.stop()
            await rig.start()
        results = await asyncio.gather(*map(rig.desk.send, commands.cancel_all(rig.state)))
        assert {result.outcome for result in results} == {Outcome.CONFIRMED}
        assert time.monotonic() - began < 11


@warped
async def test_a_clock_that_leaps_ahead_does_not_open_the_rate_limit(tmp_path):
    async with Rig(tmp_path) as rig:
        for quantity in range(1, 13):
            await rig.place(f"buy {quantity} KGHM 279")
        wall.wrong_by = 3600
        assert (await rig.do("buy 13 KGHM 279")).outcome is Outcome.DENIED
        assert rig.broker.received(Operation.NEW) == 12


@warped
async def test_an_order_lost_under_a_fast_clock_can_still_be_matched(tmp_path):
    wall.wrong_by = 3600
    async with broker(tmp_path, CASH) as rig:
        rig.server.will_reply("Order", None)
        lost = (await rig.do("buy 5 KGHM 270")).order
        await rig.checked()
        wall.wrong_by = 0
        await relogin(rig, CASH, snapshot(802, 5, 270, SHARE))
        assert [order.number for order in rig.desk.possible_matches(lost)] == ["802"]


@pytest.mark.parametrize("stray", ["15:00", "03:00"])
@warped
async def test_a_trade_with_a_wild_time_spoils_no_other_candle(tmp_path, stray):
    async with broker(tmp_path, CASH) as rig:
        for clock, price in (("10:00", 280), (stray, 281), ("10:01", 282), ("10:02", 283)):
            await push(rig, quotes(f'Typ="2" Px="{price}" Sz="1" Dt="20270112" Tm="{clock}:00"'))
            await asyncio.sleep(40)
        await restart(rig, CASH)
        await rig.until(lambda: kghm(rig).bars.loaded)
        latest = [(f"{bar.start:%H:%M}", bar.close) for bar in kghm(rig).bars.bars[-3:]]
        assert latest == [("10:00", 280), ("10:01", 282), ("10:02", 283)]
