"""A cost or a result is right or withheld."""

import asyncio
from decimal import Decimal

import pytest

from tests.arkusz.portfolio.holding import figures, row
from tests.support.frames import FUTURE, SHARE, broker, execution, market, restart, snapshot, statement, traded
from tests.support.frames import named as instrument_tag
from tests.support.scripted import push
from tests.support.warp import skip_to, wall, warped


@warped
async def test_results_are_right_between_a_fill_and_its_statement(tmp_path):
    async with broker(tmp_path, statement(2), *traded(801, 2, 3000)) as rig:
        await rig.do(f"sell 1 {FUTURE} 3015")
        await push(rig, market(FUTURE, 3015, 2990), *traded(901, -1, 3015))
        assert figures(rig) == (1, 3000, 300, 600)
        await push(rig, statement(1))
        assert figures(rig) == (1, 3000, 300, 600)


@warped
async def test_results_are_withheld_between_a_statement_and_its_fill(tmp_path):
    async with broker(tmp_path, statement(2), *traded(801, 2, 3000)) as rig:
        await rig.do(f"buy 2 {FUTURE} 3010")
        await push(rig, market(FUTURE, 3010), statement(4))
        assert figures(rig) == (4, None, None, None)
        await push(rig, *traded(901, 2, 3010))
        assert figures(rig) == (4, 3005, 400, 400)


@pytest.mark.parametrize("validity", ["0", "1"])
@warped
async def test_the_days_result_leaves_out_the_fills_of_earlier_days(tmp_path, validity):
    working = snapshot(801, 5, 3000, filled=2, validity=validity)
    async with broker(tmp_path, statement(2), execution(801, 2, 3000), working) as rig:
        skip_to(1)
        await restart(rig, statement(2), working)
        await push(rig, market(FUTURE, 3030, 3020))
        assert figures(rig) == (2, 3000, 1200, 400)


@warped
async def test_a_cost_that_unseen_fills_have_changed_stays_withheld_until_it_is_entered(tmp_path):
    bought = traded(801, 10, 250, SHARE)
    async with broker(tmp_path, statement(10, SHARE), *bought) as rig:
        assert row(rig).cost == 250
        unseen = traded(802, -10, 280, SHARE)[1], traded(803, 10, 280, SHARE)[1]
        await restart(rig, statement(10, SHARE), bought[1], *unseen)
        assert row(rig).cost is None
        skip_to(1)
        await restart(rig, statement(10, SHARE))
        assert row(rig).cost is None
        rig.desk.enter_cost(row(rig), Decimal(280))
        await push(rig, *traded(804, 10, 290, SHARE), statement(20, SHARE))
        assert (row(rig).cost, row(rig).cost_entered) == (285, True)


@pytest.mark.parametrize("days", [0, 1])
@pytest.mark.parametrize("lots", [[1000], [900, 100]])
@pytest.mark.parametrize("after", [100, 2000])
@warped
async def test_a_split_withholds_the_cost_until_the_position_has_been_flat(tmp_path, days, lots, after):
    bought = [frame for number, lot in enumerate(lots) for frame in traded(801 + number, lot, 27.6, SHARE)]
    async with broker(tmp_path, statement(1000, SHARE), *bought) as rig:
        for day in (days, days + 1):
            skip_to(day, "12:00")
            await restart(rig, statement(after, SHARE))
            assert (row(rig).position.quantity, row(rig).cost) == (after, None)
        await asyncio.sleep(61)
        await push(rig, *traded(811, -after, 276, SHARE), *traded(812, 5, 270, SHARE), statement(5, SHARE))
        assert row(rig).cost == 270


@pytest.mark.parametrize("clock_error", [0, 3600, -3600])
@warped
async def test_an_entered_cost_overrules_the_fills_and_ends_with_the_position(tmp_path, clock_error):
    wall.wrong_by = clock_error
    async with broker(tmp_path, statement(10, SHARE), *traded(801, 10, 250, SHARE)) as rig:
        rig.desk.enter_cost(row(rig), Decimal(260))
        assert (row(rig).cost, row(rig).cost_entered) == (260, True)
        await push(rig, statement(0, SHARE), statement(20, SHARE), statement(0, SHARE))
        skip_to(1)
        await restart(rig, statement(10, SHARE))
        assert row(rig).cost is None


@pytest.mark.parametrize("days_later", [0, 1])
@warped
async def test_fills_of_one_second_count_in_the_order_in_which_they_came(tmp_path, days_later):
    resting = snapshot(802, 2, 2900), snapshot(803, -2, 3100)
    async with broker(tmp_path, statement(2), *traded(801, 2, 3000), *resting) as rig:
        await push(rig, *traded(803, -2, 3100), *traded(802, 2, 2900))
        skip_to(days_later, "11:00")
        await restart(rig, statement(2))
        assert row(rig).cost == 2900


@warped
async def test_an_entered_cost_does_not_come_back_with_its_quantity(tmp_path):
    async with broker(tmp_path, statement(100, SHARE)) as rig:
        rig.desk.enter_cost(row(rig), Decimal(250))
        for day, (held, cost) in enumerate([(100, 250), (10, None), (100, None)], 1):
            skip_to(day)
            await restart(rig, statement(held, SHARE))
            assert row(rig).cost == cost


@warped
async def test_todays_reversal_has_its_cost_though_it_came_before_the_first_statement(tmp_path):
    async with broker(tmp_path, *traded(801, -5, 3000), statement(-2)) as rig:
        assert figures(rig)[:2] == (-2, 3000)


@pytest.mark.parametrize(("overnight", "day_result"), [(0, 200), (2, None)])
@warped
async def test_only_what_was_held_overnight_needs_a_reference_price(tmp_path, overnight, day_result):
    async with broker(tmp_path, statement(overnight)) as rig:
        last = f'<MktDataInc><Inc Typ="2" Px="3010" Sz="1">{instrument_tag(FUTURE)}</Inc></MktDataInc>'
        await push(rig, *traded(801, 1, 3000), statement(overnight + 1), last)
        assert row(rig).day_result == day_result


@warped
async def test_an_entered_cost_is_withheld_once_shares_come_by_no_known_fill(tmp_path):
    async with broker(tmp_path, statement(30, SHARE)) as rig:
        rig.desk.valuation.enter_cost(row(rig), Decimal(250))
        assert row(rig).cost == 250
        await push(rig, statement(40, SHARE))
        assert row(rig).cost is None
