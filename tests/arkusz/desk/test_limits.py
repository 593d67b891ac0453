"""The user's limits hold at the worst price that an order can get, and the day's last operations are for cancels."""

import asyncio
from decimal import Decimal

import pytest

from arkusz.desk.policy import Limits, Policy
from arkusz.model.records import Outcome
from tests.support.frames import FUTURE, SHARE, broker, market, snapshot, statement
from tests.support.scripted import push
from tests.support.warp import warped

ACCOUNTS = statement(5000, SHARE) + statement(0)


def limited(tmp_path, multipliers=None, **limits):
    return broker(tmp_path, ACCOUNTS, policy=Policy(limits=Limits(**limits), multipliers=multipliers or {}))


def denial(rig, command):
    return "".join(each.message for each in rig.review(command).denials)


# The book has 50 bid at 280 and 100 offered at 281, and the static collar ends at 308.
@pytest.mark.parametrize(
    ("command", "worst"),
    [
        ("buy 70 KGHM 300", 300),
        ("buy 70 KGHM 300 ddm=400", 300),
        ("buy 70 KGHM pkc", 281),
        ("buy 100 KGHM pkc", 281),
        ("buy 101 KGHM pkc", 308),
        ("buy 101 KGHM pcr", 281),
        ("buy 70 KGHM pkc ddm=400", 440),
        ("buy 70 KGHM stop=400", 440),
        ("buy 70 KGHM pkc wnz", 308),
        ("buy 70 KGHM pcro open", 308),
        ("buy 70 KGHM peg", 308),
        ("sell 70 KGHM 1,20", 280),
        ("sell 70 KGHM 290", 290),
        ("sell 70 KGHM 1,20 ddm=400", 400),
        ("sell 70 KGHM stop=200", 280),
        ("sell 70 KGHM 1,20 wnz", 308),
        ("sell 70 KGHM 400 wnz", 400),
    ],
)
@pytest.mark.parametrize("room", [0, -1])
@warped
async def test_max_value_is_held_against_the_highest_price(tmp_path, command, worst, room):
    async with limited(tmp_path, max_value=Decimal(int(command.split()[1]) * worst + room)) as rig:
        await push(rig, market(SHARE, 280))
        assert ("max_value" in denial(rig, command)) == bool(room)


@pytest.mark.parametrize("state", ["stale", 'SesSub="P"', 'Stat="AR"'])
@warped
async def test_a_book_that_the_order_would_not_meet_does_not_cap_it(tmp_path, state):
    async with limited(tmp_path, max_value=Decimal(20_000)) as rig:
        await push(rig, market(SHARE, 280))
        assert not denial(rig, "buy 70 KGHM pkc")
        if state == "stale":
            rig.server.beating = False
            await rig.until(lambda: rig.state.link.stale)
        else:
            await push(rig, f"<TrdgSesStat {state}/>")
        assert "could reach 21 560.00" in denial(rig, "buy 70 KGHM pkc")


@warped
async def test_with_no_quote_only_a_buy_with_a_limit_has_a_known_value(tmp_path):
    async with limited(tmp_path, max_value=Decimal(20_000)) as rig:
        for command in ("sell 4000 KGHM 1,20", "buy 1 KGHM pkc", "sell 1 KGHM stop=100"):
            assert "There is no quote" in denial(rig, command)
        assert not denial(rig, "buy 70 KGHM 280")


@warped
async def test_max_quantity_is_the_largest_that_goes(tmp_path):
    async with limited(tmp_path, max_quantity=100) as rig:
        assert [bool(denial(rig, f"buy {quantity} KGHM 1")) for quantity in (100, 101)] == [False, True]


@pytest.mark.parametrize("name", [None, "XYZ", "fxyzh27", "PL0GF0099992"])
@warped
async def test_an_unlisted_futures_value_is_unknown_until_its_multiplier_is_set(tmp_path, name):
    async with limited(tmp_path, {name: Decimal(1000)} if name else {}, max_value=Decimal(20_000)) as rig:
        review = rig.review("buy 1 FXYZH27 20")
        assert (review.multiplier, review.value, bool(review.denials)) == (
            (1000, 20_000, False) if name else (None, None, True)
        )
        assert ("multiplier of FXYZH27 is not known" in "".join(review.warnings)) == (not name)
        assert (rig.review(f"buy 1 {FUTURE} 3000").multiplier, rig.review("buy 1 KGHM 1").multiplier) == (20, None)


@pytest.mark.parametrize(
    ("own", "command", "warned"),
    [
        (-5, "buy 1 KGHM 280", True),
        (-5, "buy 1 KGHM 279,95", False),
        (5, "sell 1 KGHM 280", True),
        (5, "sell 1 KGHM 280,05", False),
    ],
)
@warped
async def test_a_trade_with_oneself_is_warned_of_from_an_equal_price(tmp_path, own, command, warned):
    async with broker(tmp_path, ACCOUNTS, snapshot(801, own, 280, SHARE)) as rig:
        assert ("against your own order 801" in "".join(rig.review(command).warnings)) == warned


@warped
async def test_new_orders_and_modifications_leave_an_operation_for_every_cancel_and_fifty_more(tmp_path):
    async with broker(tmp_path, ACCOUNTS, snapshot(801, 5, 270, SHARE)) as rig:
        (request,) = (await rig.do("buy 1 KGHM 270")).order.requests
        for _ in range(1946):
            rig.state.throttle.count(request)
        rig.state.throttle.answered(request, sent=True)
        await asyncio.sleep(11)
        assert (await rig.do("buy 2 KGHM 270")).outcome is Outcome.CONFIRMED
        for command in ("buy 3 KGHM 270", "amend 801 qty=4"):
            assert "1948 of its 2000 operations for today. The rest are kept for cancels" in denial(rig, command)
        assert not denial(rig, "cancel 801")
