import subprocess
import sys
from datetime import datetime
from decimal import Decimal

import pytest

from app.chart_source import ChartSource
from arkusz.desk.policy import Mode, Policy
from arkusz.history.importing import import_files
from arkusz.model.clock import WARSAW
from tests.support.rig import Rig

DAY = 1440


def at(day, hour=10):
    return datetime(2026, 2, day, hour, tzinfo=WARSAW)


class Chart:
    """On 4 February, with the feed's own trades at 30 on the day before and at 40 today."""

    def __init__(self, folder, mode):
        self.folder, self.rig = folder, Rig(folder, policy=Policy(mode=mode))
        desk = self.rig.open_desk()
        desk.state.now = lambda: at(4, 12)
        self.source, self.quote = ChartSource(desk), desk.state.quotes.quote(desk.state.catalog.get("KGHM"))
        for day in (3, 4):
            self.quote.bars.add(at(day), Decimal(day * 10), 1)

    def load(self, period, days):
        rows = [f"KGH,{period},2026020{day},100000,{day},{day},{day},{day}" for day in days]
        (self.folder / "a.prn").write_text("\n".join(rows), encoding="utf-8")
        import_files([self.folder / "a.prn"])

    def closes(self, minutes, most=10):
        candles, imported = self.source.candles(self.quote, minutes, most)
        assert all(each.volume.is_finite() for each in candles)
        return [int(each.close) for each in candles], imported


@pytest.fixture
async def chart(tmp_path, request):
    chart = Chart(tmp_path, getattr(request, "param", Mode.LIVE))
    yield chart
    await chart.rig.stop()


def test_imported_bars_come_first_at_the_intervals_that_they_make(chart, home):
    assert chart.closes(DAY) == ([30, 40], False)
    assert not (home / "history.db").exists()
    chart.load("D", [1, 2])
    assert (chart.closes(DAY), chart.closes(DAY, 2)) == (([1, 2, 30, 40], True), ([30, 40], False))
    assert chart.closes(15) == ([30, 40], False)
    chart.load(5, [2])
    assert (chart.closes(1), chart.closes(15)) == (([30, 40], False), ([2, 30, 40], True))


def test_an_earlier_day_is_the_imported_one_and_today_is_the_feeds(chart):
    chart.load("D", [3, 4, 5])
    assert chart.closes(DAY) == ([3, 40], True)


@pytest.mark.parametrize("chart", [Mode.LIVE, Mode.PAPER], indirect=True)
def test_real_and_simulated_prices_are_never_joined(chart):
    state = chart.rig.state
    state.link.simulated = state.policy.mode is Mode.LIVE  # on paper it holds before the login too
    chart.load(1, [2])
    days, has_imported = chart.closes(DAY)
    assert (days[-2:], has_imported) == chart.closes(1) == ([30, 40], False)
    chart.load("D", [1, 2])
    assert chart.closes(DAY) == ([1, 2], True)


def test_a_damaged_history_is_reported_once(chart, home):
    home.mkdir()
    (home / "history.db").write_bytes(b"junk" * 100)
    assert chart.closes(DAY) == chart.closes(5) == ([30, 40], False)
    assert chart.rig.notices().count("history.db is damaged") == 1


def test_the_chart_loads_no_downloader_and_no_reader():
    code = "import sys, app.chart_source; print({'httpx', 'arkusz.history.reading'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
