"""The figures are those of the worked examples in StockCharts' ChartSchool."""

from datetime import timedelta
from decimal import Decimal

import pytest

from arkusz.market import studies
from arkusz.market.bars import WEEK_MINUTES, candles
from arkusz.model.market import Bar
from tests.support.warp import START


def closing_at(prices):
    closes = map(Decimal, prices.split())
    return [Bar(START + timedelta(days=day), *[close] * 4, Decimal(1)) for day, close in enumerate(closes)]


def rounded(series):
    return " ".join("-" if each is None else f"{each:.2f}" for each in series)


def test_a_moving_average():
    bars = closing_at("22.27 22.19 22.08 22.17 22.18 22.13 22.23 22.43 22.24 22.29 22.15 22.39 22.38")
    assert rounded(studies.moving_average(bars, 10)) == "- " * 9 + "22.22 22.21 22.23 22.26"


def test_the_rsi():
    bars = closing_at(
        "44.3389 44.0902 44.1497 43.6124 44.3278 44.8264 45.0955 45.4245 45.8433 46.0826 45.8931 46.0328 45.6140 "
        "46.2820 46.2820 46.0028 46.0328 46.4116"
    )
    assert rounded(studies.rsi(bars, 14)) == "- " * 14 + "70.53 66.32 66.55 69.41"


@pytest.mark.parametrize(("prices", "series"), [("5", "-"), ("5 5 5", "- - -"), ("5 6 7", "- - 100.00")])
def test_the_rsi_of_too_few_candles_and_of_one_way_prices(prices, series):
    assert rounded(studies.rsi(closing_at(prices), 2)) == series


def test_the_vwap_begins_anew_each_day():
    rows = ("127.36 126.99 127.28 89329", "127.31 127.10 127.11 16137", "127.21 127.11 127.15 23945")
    rows += ("127.15 126.93 127.04 20679", "127.08 126.98 126.98 27252")
    bars = [Bar(START + timedelta(minutes=n), Decimal(0), *map(Decimal, row.split())) for n, row in enumerate(rows)]
    assert rounded(studies.vwap([*bars, closing_at("1 130")[1]])) == "127.21 127.20 127.20 127.17 127.15 130.00"


def test_a_week_runs_from_monday():
    weeks = candles(closing_at("3 4 2 5 6 7 8 9"), WEEK_MINUTES, 5)
    assert [(f"{each.start:%a %d %H:%M}", each.open, each.low, each.close) for each in weeks] == [
        ("Mon 11 00:00", 3, 2, 7),
        ("Mon 18 00:00", 8, 8, 9),
    ]
