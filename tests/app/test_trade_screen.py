"""What the Trade screen says of the user's position, and the chart with the whole screen."""

import re
from decimal import Decimal

import pytest

from app.keymap import Keymap
from arkusz.desk.policy import Mode, Policy
from arkusz.model.market import TradingStatus
from tests.support.rig import Rig
from tests.support.screen import NARROW, WIDE, trading
from tests.support.scripted import scripted
from tests.support.warp import skip_to, warped

USUAL = (120, 30)


@warped
async def test_the_first_look_has_bids_a_ladder_a_chart_and_no_room_for_what_is_empty(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        panels, tiles = user.panels, user.terminal.tiled_screen.tiles
        await user.see("279.95", panels.filter)
        assert "280.10" in user.row(panels.filter, "KGHM") and "Phase" not in user.text(panels.filter)
        assert {panels.chart, panels.position} <= set(tiles) and "Price" in user.text(panels.book)
        assert panels.working.extent.height == 3
        rig.exchange.set_status("PKOBP", TradingStatus.BALANCING)
        await user.see("balanc", panels.filter)
        assert "279.95" in user.row(panels.filter, "KGHM") and "continuous" not in user.text(panels.filter)


@pytest.mark.parametrize("size", [NARROW, USUAL, WIDE])
@warped
async def test_a_position_and_its_results_stand_beside_the_book(tmp_path, size):
    rig = Rig(tmp_path, watch=["JSW", "KGHM"])
    async with trading(rig, size) as user:
        assert "Position JSW" not in user.text()
        rig.others("sell", 100, "49.00", "JSW")
        await user.order("buy 100 JSW 49")
        for side in ("buy", "sell"):
            rig.others(side, 7, "49.05", "JSW")
        await user.see("Today +5.00", user.panels.position)
        assert re.search(r"Long 100  ◆ cost 49\.00.*Since cost \+5\.00", user.text(user.panels.position), re.DOTALL)
        await user.see("today +5.00")
        if size != NARROW:
            assert "◆ JSW" in user.text(user.panels.filter)
            assert re.search(r"49\.00.* ◆ +100 ", user.text(user.panels.book))
            assert re.search(r"49\.05•.* H +7 ", user.text(user.panels.book))
        await rig.stop_serving()
        await user.see("today –")


@warped
async def test_the_volume_seen_is_todays_and_a_repeated_trade_counts_once(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        rig.server.cut_link()
        await user.until(lambda: not rig.desk.ready)
        await user.until(rig.is_checked)
        assert user.panels.book.quote.volume_seen == {280: 30}
        skip_to(1)
        await user.until(lambda: not user.panels.book.quote.volume_seen)


@warped
async def test_orders_that_the_ladder_has_no_row_for_are_named_at_its_edge(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        for price in range(270, 278):
            rig.place_elsewhere(1, price)
        await user.see("▼ Mine  273.00  272.00  271.00  270.00", user.panels.book)


@warped
async def test_a_ticket_and_an_alert_open_at_the_charts_cursor(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        await user.press("g")
        await user.see("Close 280.00")
        assert "Filter" not in user.text()
        await user.press("down", "down")
        assert user.panels.chart.cursor == Decimal("279.90")
        await user.press("a", "enter", "b", "enter")
        await user.see("BUY 10 KGHM, limit 279.90")
        assert [alert.price for alert in rig.desk.alerts.all] == [Decimal("279.90")]
        await user.press("y", "down")
        await user.see("▲279.90", user.panels.chart)
        await user.press("escape")
        await user.see("Filter")
        assert user.panels.chart.cursor is None


@pytest.mark.parametrize("whole_screen", ["g", "F"])
@warped
async def test_no_key_reaches_an_order_that_is_out_of_sight(tmp_path, whole_screen):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.order("buy 1 KGHM 279")
        await user.press(whole_screen)
        for key in "cm+-":
            await user.press(key)
            assert user.workspace.dialog is None
        await user.press(whole_screen, "c")
        assert user.workspace.dialog


@warped
async def test_the_paper_year_scrolls_back_and_zooms(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.press("g", *"iiii", "left", "left")
        await user.see("08.01.2027")  # the Friday before
        for _ in range(6):
            await user.press("pageup")
        await user.see("12.01.2026  O")
        before = user.text().count("▁") + user.text().count("█")
        await user.press("+", "+")
        assert user.text().count("▁") + user.text().count("█") < before
        await user.press("end", "i")
        await user.see("11.01.2027  O")


@warped
async def test_indicators_are_remembered(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.press("V", "M", "R", "M")
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.see("VWAP from 10:00 280.00  RSI14 –")


def test_a_new_default_key_gives_way_to_the_users_own():
    keymap = Keymap({"buy": "g", "send": "V", "theme": "F", "sell": ["R", "M"]})
    assert [keymap.action(key, "chart", "").id for key in "gFRM"] == ["buy", "theme", "sell", "sell"]
    assert keymap.keys["chart"] == keymap.keys["vwap"] == ()


@warped
async def test_a_live_ticket_steps_through_the_sessions(tmp_path):
    skip_to(3)
    async with trading(scripted(tmp_path, policy=Policy(mode=Mode.LIVE)), USUAL) as user:
        await user.press("b", "tab")
        await user.type("279")
        await user.press(*["shift+tab"] * 5, "up", "up", "enter")
        await user.see("from the session of")
        assert "2027-01-18" in user.text()
