from datetime import timedelta
from decimal import Decimal

import pytest

from arkusz.model.records import Execution
from arkusz.portfolio.costs import average_cost
from arkusz.store.journal import EnteredCost
from tests.support.rig import Rig
from tests.support.warp import START, warped


def fills(*trades):
    """Newest first, from (signed quantity, price) in the order of time, a minute apart."""
    made = [
        Execution(START.timestamp() + 60 * minute, quantity, price and Decimal(price))
        for minute, (quantity, price) in enumerate(trades)
    ]
    return made[::-1]


@pytest.mark.parametrize(
    ("held", "trades", "cost"),
    [
        (30, [(10, 100), (20, 130)], 120),
        (20, [(20, 100), (-10, 500), (10, 120)], 110),
        (10, [(-70, 90), (10, 120)], 120),
        (-3, [(2, 100), (-4, 110), (-1, 140)], 120),
        (40, [(10, 100), (20, 130)], None),
        (5, [], None),
        (10, [(10, 100), (-10, None), (10, None)], None),
        (10, [(10, None), (-10, None), (10, 120)], 120),
    ],
)
def test_the_cost_is_known_only_where_fills_explain_the_whole_position(held, trades, cost):
    assert average_cost(held, fills(*trades), None, 1000) == (cost, False)


def test_an_entered_cost_is_carried_through_later_fills_and_lapses_when_they_do_not_add_up():
    entered = EnteredCost(Decimal(100), 50, START + timedelta(seconds=30))
    assert average_cost(100, fills((5, 1), (50, 120)), entered, 0) == (110, True)
    assert average_cost(90, fills((5, 1), (50, 120)), entered, 0) == (None, False)


@warped
async def test_a_short_future_uses_its_multiplier_and_gets_quotes_outside_the_filter(tmp_path):
    async with Rig(tmp_path) as rig:
        rig.others("buy", 2, "3010", "FW20H2720")
        await rig.do("sell 2 FW20H2720 3010")
        rig.others("buy", 1, "3004", "FW20H2720")
        rig.others("sell", 1, "3004", "FW20H2720")

        def future():
            return next((each for each in rig.desk.valuation.all() if each.position.quantity == -2), None)

        await rig.until(lambda: future() and future().last == 3004)
        assert (future().cost, future().value, future().open_result, future().day_result) == (3010, -120160, 240, 240)


@warped
async def test_the_days_result_is_withheld_when_a_fill_was_missed(tmp_path):
    async with Rig(tmp_path, replay_fills=False) as rig:
        await rig.place()
        rig.others("sell", 4, "279")
        await rig.until(lambda: rig.desk.valuation.all()[0].position.quantity == 54)
        assert rig.desk.valuation.all()[0].day_result == -50  # 50 held overnight fell from 280, and 4 bought at 279

        await rig.stop()
        rig.others("sell", 1, "279")
        await rig.start()
        assert rig.desk.valuation.all()[0].day_result is None


def test_a_position_that_seems_flat_beyond_an_unexplained_change_has_no_cost():
    assert [average_cost(30, fills((10, 100), (20, 130)), None, volume)[0] for volume in (29, 30)] == [None, 120]
