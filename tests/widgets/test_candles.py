from datetime import datetime, timedelta
from decimal import Decimal

from arkusz.model.clock import WARSAW
from arkusz.model.market import Bar
from widgets.candles import Overlays, draw_candles


def chart(starts, low="279.85", high="281.45"):
    candles = [Bar(start, *map(Decimal, (low, high, low, high, 0))) for start in starts]
    lines = draw_candles(candles, Overlays(), 2, 62, 13, pitch=2, daily=False)
    return ["".join(text for text, _tone in line) for line in lines]


def every_five_minutes(day, hour):
    return [datetime(2027, 1, day, hour, tzinfo=WARSAW) + timedelta(minutes=5 * step) for step in range(30)]


def test_the_price_axis_has_the_extremes_and_round_prices_between():
    labels = [row[62:].strip() for row in chart(every_five_minutes(12, 9))[:-1]]
    assert list(filter(None, labels)) == ["281.45", "281.00", "280.50", "280.00", "279.85"]


def test_days_are_named_only_where_there_are_two():
    assert "." not in chart(every_five_minutes(12, 9))[-1]
    labels = chart(every_five_minutes(11, 14) + every_five_minutes(12, 9))[-1].replace("╵", "").split()
    assert [label for label in labels if "." in label] == ["11.01", "12.01"]
