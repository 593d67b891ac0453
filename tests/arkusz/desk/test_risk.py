import asyncio
from decimal import Decimal

import pytest
from msgspec.structs import replace

from arkusz.desk.intents import new_order
from arkusz.desk.policy import Limits, Policy
from arkusz.errors import InputError
from arkusz.model.market import TradingStatus
from arkusz.model.orders import Side
from tests.support.frames import broker, statement
from tests.support.rig import Rig
from tests.support.scripted import BUY, scripted, working
from tests.support.warp import warped


async def quoted_market(rig):
    """KGHM at 279.90 to 280.10, last 280."""
    for side, price in (("buy", "280"), ("sell", "280"), ("buy", "279.9"), ("sell", "280.1"), ("sell", "281")):
        rig.others(side, 100, price)
    await rig.until(lambda: len(rig.state.quotes.by_isin["PLKGHM000017"].levels(Side.SELL)) == 2)


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("buy 10 KGHM 279,90", None),
        ("sell 50 KGHM 280,10", None),
        ("buy 10 KGHM 28", "Far from the market. The limit is 90.0% below 280.00"),
        ("sell 10 KGHM 290", "Far from the market. The limit is 3.6% above 280.00"),
        ("buy 10 KGHM 279,95", "279.95 seems to be off the tick, which looks like 0.1"),
        ("buy 357 KGHM 280", "The value is above the free funds of 100 000.00 PLN"),
        ("sell 51 KGHM 280", "The sale is above the free holding of 50"),
        ("buy 10 KGHM 279,90 ddm=279", "DDM+ would fire at once: the last price is 280.00"),
        ("sell 10 KGHM 280,10 ddm=281", "DDM+ would fire at once: the last price is 280.00"),
        ("sell 10 KGHM 279 ddm=279", None),
        ("sell 10 KGHM stop=281", "A sell stop must be below the last price (280.00)"),
        ("buy 10 KGHM 280 show=5", "An iceberg shows at least 10 units and is worth at least 50 000 PLN"),
        ("buy 10 JSW 49", "There is no quote for JSW, so the price was not checked"),
        ("buy 1 KGHM 280 account=derivatives", "Account 00-22-000001 is not for this kind of instrument"),
    ],
)
@warped
async def test_warnings(tmp_path, command, warning):
    async with Rig(tmp_path) as rig:
        await quoted_market(rig)
        review = rig.review(command)
        assert (review.denials, review.warnings) == ([], [warning] if warning else [])


@warped
async def test_a_repeat_a_trade_with_oneself_and_a_stale_quote_are_warned_of(tmp_path):
    async with Rig(tmp_path) as rig:
        await quoted_market(rig)
        order = await rig.place("buy 10 KGHM 279,90")
        assert rig.review("buy 10 KGHM 279,90").warnings[0].startswith("It repeats your last order")
        assert rig.review("sell 10 KGHM pkc").warnings == [f"It could trade against your own order {order.number}"]
        assert rig.review("sell 10 KGHM 280").warnings == []
        rig.state.link.heard -= 6
        assert rig.review("sell 10 KGHM 280").warnings == ["The quote is stale"]


@pytest.mark.parametrize(
    ("command", "denial"),
    [
        ("buy 10 KGHM 280,02", "280.02 is off the tick: the nearest prices are 280.00 and 280.05"),
        ("buy 1 WIG20 3000", "An index cannot be traded"),
        ("buy 10 KGHM 280 min=11", "A minimum or displayed quantity is from 1 to the order's quantity"),
        ("buy 10 KGHM 280 until=2027-01-11", "That date has passed"),
        ("buy 10 KGHM 280 wdd", "This validity needs a date"),
        ("buy 10 KGHM 280 pkc", "This type of order has no limit price"),
        ("sell 10 KGHM 280 otp=p", "OTP is only for buying on the cash market"),
        ("buy 201 PKOBP 1", "The quantity is over your limit of 200 (max_quantity)"),
        (
            "buy 150 KGHM pkc",
            "The value could reach 42 150.00 PLN, which is over your limit of 30 000.00 PLN (max_value)",
        ),
        (
            "sell 150 KGHM 1",
            "The value could reach 42 000.00 PLN, which is over your limit of 30 000.00 PLN (max_value)",
        ),
        ("buy 1 FW20H2720 3000", "The value, 60 000.00 PLN, is over your limit of 30 000.00 PLN (max_value)"),
        ("buy 1 JSW pkc", "There is no quote, so your max_value cannot be checked"),
    ],
)
@warped
async def test_denials(tmp_path, command, denial):
    async with Rig(tmp_path, policy=Policy(limits=Limits(max_value=Decimal(30000), max_quantity=200))) as rig:
        await quoted_market(rig)
        assert (await rig.do(command)).reason == denial
        assert rig.broker.received() == 0


@pytest.mark.parametrize(
    ("field", "value"), [("price", 279.5), ("price", Decimal("NaN")), ("quantity", -1), ("quantity", 1.5)]
)
@warped
async def test_a_script_cannot_slip_in_a_bad_number(tmp_path, field, value):
    async with Rig(tmp_path) as rig:
        terms = replace(rig.intent("buy 1 KGHM 279").terms, **{field: value})
        assert [denial.field for denial in rig.desk.review(new_order(terms)).denials] == [field]


@pytest.mark.parametrize(("status", "blocked"), [(TradingStatus.HALTED, True), (TradingStatus.SUSPENDED, False)])
@warped
async def test_a_halt_blocks_orders_where_its_status_forbids_them_and_never_a_cancel(tmp_path, status, blocked):
    async with Rig(tmp_path) as rig:
        order = await rig.place()
        rig.exchange.set_status("KGHM", status)
        await rig.until(lambda: rig.state.quotes.by_isin["PLKGHM000017"].status is status)
        assert (
            bool(rig.review("buy 1 KGHM 279").denials)
            == bool(rig.review(f"amend {order.number} qty=5").denials)
            == blocked
        )
        assert not rig.review(f"cancel {order.number}").denials


@pytest.mark.parametrize(
    ("command", "value", "fee"),
    [
        ("buy 10 KGHM 276,05", "2760.50", "10.49"),
        ("buy 1 KGHM 276", "276", "5"),
        ("buy 100 ETFBW20TR 58", "5800", "14.50"),
        ("sell 2 FW20H2720 3000", "120000", "19.80"),
        ("buy 3 FKGHM27 280", "84000", "9"),
    ],
)
@warped
async def test_value_and_fee(tmp_path, command, value, fee):
    async with Rig(tmp_path) as rig:
        review = rig.review(command)
        assert (review.value, review.fee) == (Decimal(value), Decimal(fee))


@warped
async def test_the_users_tick_band_replaces_the_inferred_one(tmp_path):
    async with Rig(tmp_path, policy=Policy(tick_bands={"kgh": 6})) as rig:
        await quoted_market(rig)
        assert rig.review("buy 10 KGHM 279,95").warnings == []


@pytest.mark.parametrize(("command", "warned"), [("amend 001 qty=11", False), ("cancel 001", True)])
@warped
async def test_only_an_earlier_cancel_is_said_to_have_been_sent(tmp_path, command, warned):
    async with scripted(tmp_path) as rig:
        await working(rig)
        rig.server.usual |= {"OrdCxlReq": None, "OrdCxlRplcReq": None}
        await rig.do(command)
        assert ("A cancel for this order has already been sent" in rig.review("cancel 001").warnings) is warned


@pytest.mark.parametrize(
    ("replay", "cause"), [([], "has not sent the statement yet"), ([statement(0)], "No account can trade KGHM")]
)
@warped
async def test_why_an_order_has_no_account(tmp_path, replay, cause):
    rig = broker(tmp_path, *replay)
    await rig.serve()
    await rig.start(wait=False)
    await asyncio.sleep(30)
    try:
        with pytest.raises(InputError, match=cause):
            rig.intent(BUY)
    finally:
        await rig.__aexit__()
