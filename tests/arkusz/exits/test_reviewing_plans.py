"""Giving and changing a plan: what its review states, and what is refused."""

import asyncio
from decimal import Decimal

import pytest

from arkusz.desk.policy import Limits, Mode, Policy
from arkusz.errors import InputError
from tests.support.plans import FUTURE, Trader
from tests.support.warp import warped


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
async def test_on_a_late_package_a_target_or_a_trail_is_refused_and_a_stop_is_not(tmp_path):
    async with Trader(tmp_path, depth=1, policy=Policy(mode=Mode.LIVE)) as trader:
        await asyncio.sleep(11 * 60)
        for levels in ("sl=275 tp=290", "trail=2%"):
            assert "15 minutes late" in (await trader.do(f"protect KGHM {levels}")).reason
        assert (await trader.do("protect KGHM sl=275")).outcome == "confirmed"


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
