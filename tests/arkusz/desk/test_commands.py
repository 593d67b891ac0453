import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arkusz.desk import commands
from arkusz.errors import InputError
from arkusz.model.orders import Side
from arkusz.model.wording import describe
from tests.support.rig import Rig
from tests.support.warp import warped_runner


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """A desk that has seen a market and two orders. Its clock stands still."""

    async def prepare(rig):
        await rig.__aenter__()
        for side, price in (("buy", "280"), ("sell", "280"), ("buy", "279.95"), ("sell", "280.10")):
            rig.others(side, 100, price)
        await rig.place("buy 10 KGHM 279")
        await rig.place("buy 20 KGHM 278")
        await rig.until(lambda: rig.state.quotes.by_isin["PLKGHM000017"].best(Side.SELL))

    with warped_runner() as runner:
        rig = Rig(tmp_path_factory.mktemp("commands"))
        runner.run(prepare(rig))
        yield rig
        runner.run(rig.__aexit__())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("buy 10 KGHM 276,05", "BUY 10 KGHM, limit 276.05, for the day"),
        ("  BUY 1 000  kgh 276.05 WDA", "BUY 1 000 KGHM, limit 276.05, until cancelled (WDA)"),
        ("sell 2 FW20H2720 pkc wia", "SELL 2 FW20H2720, at any price (PKC), immediate or cancel (WIA)"),
        ("kup 1 LPP 16 000", "BUY 1 LPP, limit 16000.00, for the day"),
        ("sprzedaj 5 PLKGHM000017 ask+2", "SELL 5 KGHM, limit 280.20, for the day"),
        ("buy 5 11BIT 560", "BUY 5 11BIT, limit 560.00, for the day"),
        ("buy 5000zł KGHM bid", "BUY 17 KGHM, limit 279.95, for the day"),
        ("buy 5 000 PLN KGHM pcr wla", "BUY 17 KGHM, at the best opposite price (PCR), fill or kill (WLA)"),
        ("buy 1 KGHM pcro open", "BUY 1 KGHM, at the auction price (PCRO), for the opening auction"),
        ("sell 1 KGHM stop=last-4", "SELL 1 KGHM, at any price once a trade reaches 279.80 (STOP Loss), for the day"),
        (
            "sell 1 KGHM 269 limakt = 270",
            "SELL 1 KGHM, limit 269.00 once a trade reaches 270.00 (STOP Limit), for the day",
        ),
        ("buy 1 KGHM peg", "BUY 1 KGHM, following the best price (PEG), for the day"),
        (
            "buy 1 KGHM peg 281 do=16:30",
            "BUY 1 KGHM, following the best price as far as 281.00 (PEG), until 16:30 (WDC)",
        ),
        (
            "buy 900 KGHM 279 until=03.02.2027 min=50 show=100 ddm=281 otp=T",
            "BUY 900 KGHM, limit 279.00, until 2027-02-03 (WDD), "
            "at least 50, showing 100, DDM+ at 281.00, OTP unsecured (T)",
        ),
        ("amend 02 price=276,10 qty=1 000", "BUY 1 000 KGHM, limit 276.10, for the day"),
        ("zmień 1 ilość=15", "BUY 15 KGHM, limit 279.00, for the day"),
        ("ANULUJ 002", "BUY 20 KGHM, limit 278.00, for the day"),
    ],
)
def test_a_command_is_read_as(rig, text, words):
    assert describe(rig.intent(text).terms) == words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "Start with buy"),
        ("buy KGHM 10 276", "Give the quantity, then the symbol"),
        ("buy 10 KGHM", "Add a price, or pkc"),
        ("buy 10 KGH1 276", "No instrument is called 'KGH1'"),
        ("buy 10 PKN0 70", "No instrument is called"),
        ("buy 1,000 KGHM 276", "ambiguous"),
        ("buy 1.5 KGHM 276", "not a whole number"),
        ("buy 5,000zł KGHM 276", "ambiguous"),
        ("buy 100zł KGHM 276", "One KGHM is worth 276.00 PLN"),
        ("buy 10 KGHM 276 277", "ambiguous"),
        ("buy 10 KGHM 276,05 277", "repeats or contradicts"),
        ("buy 10 KGHM 276 05", "repeats or contradicts"),
        ("buy 10 KGHM 276 wia wla", "repeats or contradicts"),
        ("buy 10 KGHM 276 please", "'please' is not understood"),
        ("buy 10 KGHM market", "pkc trades at any price"),
        ("buy 10 KGHM bid-9999", "up to 999 whole ticks"),
        ("buy 10 KGHM -276", "not understood"),
        ("buy 10 JSW ask", "JSW has no live ask now"),
        ("buy 10 KGHM pcro", "PCRO needs its auction"),
        ("buy 10 KGHM 276 account=000001", "does not name one account"),
        ("amend 001", "what changes"),
        ("cancel 77", "No order's number ends in '77'"),
        ("buy " + "1" * 600, "500 characters at most"),
    ],
)
def test_a_mistake_is_named(rig, text, message):
    with pytest.raises(InputError, match=message):
        rig.intent(text)


def test_the_account_follows_the_instrument_unless_it_is_named(rig):
    accounts = [
        rig.intent(text).terms.account for text in ("buy 1 KGHM 1", "buy 1 FW20H2720 1", "buy 1 KGHM 1 account=IKE")
    ]
    assert accounts == ["00-55-000001", "00-22-000001", "800001"]


def test_cancel_all_takes_every_working_order(rig):
    assert [intent.terms.quantity for intent in commands.parse(rig.state, "cancel all")] == [10, 20]


WORDS = st.sampled_from(
    [
        *commands.SIDES,
        *("amend", "cancel", "all", "KGHM", "FW20H2720", "DS0432", "1", "001", "000", "276,05", "0", "9" * 12, "5zł"),
        *("ask+999", "bid-999", "=", "pkc", "peg", "wdd"),
        *(f"{name}=" for name in commands.OPTIONS),
    ]
)


@settings(max_examples=300)
@given(st.sampled_from(["", "buy 10 KGHM", "amend 001", "sell"]), st.lists(WORDS | st.text(max_size=6), max_size=5))
def test_any_text_gives_a_review_or_a_clear_error(rig, start, words):
    try:
        reviews = [rig.desk.review(intent) for intent in commands.parse(rig.state, " ".join([start, *words]))]
    except InputError as error:
        assert "\x1b" not in str(error)
        assert "\n" not in str(error)
    else:
        assert all(review.intent.terms.quantity > 0 for review in reviews)
