"""Plans on the screen."""

import re

import pytest

from arkusz.simulator.faults import Fault
from tests.support.rig import Rig
from tests.support.screen import NARROW, trading
from tests.support.warp import warped

USUAL = (120, 30)


@pytest.mark.parametrize("size", [NARROW, USUAL])
@warped
async def test_the_ticket_takes_a_risk_and_levels_and_one_review_states_the_plan(tmp_path, size):
    rig = Rig(tmp_path)
    async with trading(rig, size) as user:
        user.burst(
            *"brisk=50", "tab", *"ask", "shift+tab", "shift+tab", "shift+tab", *"281", "shift+tab", *"279,5", "enter"
        )
        await user.see("BUY 18 KGHM, limit 280.10")
        for words in ("Stop 279.50: -49.08 PLN", "Target 281.00: -22.18 PLN", "rests at the exchange", "y Send"):
            assert words in re.sub(r" *│\n│ ", " ", user.text(user.workspace.dialog))
        await user.press("y")
        await user.see("SL 279.50", user.panels.working)
        await user.see("P1 18  SL 279.50  TP 281.00", user.panels.position)


@warped
async def test_a_key_protects_a_position_whose_levels_show_and_x_closes_it_past_the_stop(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        await user.press("p")
        await user.type(" tp=280,20")
        await user.press("enter", "y")
        await user.see("Mine  SL 274.40", user.panels.book)
        await user.until(lambda: re.search(r"280\.20.* T ", user.text(user.panels.book)))
        await user.press("q")
        await user.see("P1 will take no target")
        await user.press("n", "x")
        await user.see("SELL 50 KGHM, limit 279.95")
        await user.see("first ends plan P1")
        await user.press("y")
        await user.see("closed", user.panels.position)
        assert not len(rig.state.plans)


@warped
async def test_unprotected_is_on_every_screen_with_the_bell_until_the_plan_is_ended(tmp_path, monkeypatch):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        rings = []
        monkeypatch.setattr(user.terminal, "bell", lambda: rings.append(1))
        rig.server.faults.script.append(Fault.CUT_BEFORE)
        await user.order("protect KGHM sl=270")
        for key in "2345?":
            await user.press(key)
            await user.see("Plan P1 on KGHM is unprotected: what became of its exit order is unknown. Press P.")
        assert rings == [1]
        await user.press("escape", "P", "delete", "y")
        await user.see_no("Press P")
