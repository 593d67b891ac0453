from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arkusz.gpw.calendar import settlement_date
from arkusz.gpw.contracts import multiplier, nearest_future
from arkusz.gpw.fees import Fees
from arkusz.gpw.ticks import infer_band, tick_grid
from arkusz.model.instruments import Instrument, Kind

SHARE = Instrument("X", "X", Kind.SHARE)


def future(symbol):
    return Instrument(symbol, symbol, Kind.FUTURE)


@pytest.mark.parametrize(
    ("price", "band", "tick"),
    [("280", 6, "0.05"), ("199.98", 6, "0.02"), ("200", 5, "0.1"), ("0.05", 1, "0.0005"), ("60000", 1, "500")],
)
def test_ticks(price, band, tick):
    assert tick_grid(SHARE, band).tick(Decimal(price)) == Decimal(tick)


@given(st.decimals("0.01", "60000", places=4), st.integers(1, 6))
def test_a_step_goes_to_the_next_valid_price_and_back(price, band):
    grid = tick_grid(SHARE, band)
    start = grid.floor(price)
    above = grid.step(start, 1)
    assert grid.holds(above)
    assert start <= price < above
    assert grid.step(above, -1) == start


def test_the_band_is_the_coarsest_that_explains_the_prices():
    assert [infer_band(SHARE, map(Decimal, prices)) for prices in (["280"], ["280", "280.5"], ["280.05"])] == [1, 3, 6]


@pytest.mark.parametrize(
    ("symbol", "expected"),
    [("FW20H2720", 20), ("FW40H27", 10), ("FUSDM27", 1000), ("FKGHM27", 100), ("FLPPZ27", 1), ("FX", None)],
)
def test_multipliers(symbol, expected):
    assert multiplier(future(symbol)) == expected


def test_the_nearest_future():
    assert nearest_future(map(future, ["FW20H2820", "FW20Z2720", "FW20U2720", "FW40H27"]), "W20").symbol == "FW20U2720"


@pytest.mark.parametrize(("premium", "fee"), [(10, "1.50"), (200, "4.00"), (900, "9.90")])
def test_an_options_fee_has_a_floor_and_a_cap(premium, fee):
    assert Fees().on(Instrument("O", "OW20A273000", Kind.OPTION), 1, Decimal(premium)) == Decimal(fee)


def test_settlement_skips_weekends_and_holidays():
    assert settlement_date(date(2026, 12, 22)) == date(2026, 12, 28)
