"""Keys, themes, sizes and languages, and a snapshot of each screen. `pytest --snapshot-update` remakes those."""

import re

import pytest

from app.actions import ACTIONS, REVIEW
from app.handlers.registry import HANDLERS
from app.keymap import Keymap
from arkusz.errors import InputError
from arkusz.settings.profile import Profile
from tests.support.rig import Rig
from tests.support.screen import NARROW, WIDE, trading
from tests.support.warp import warped

SCREENS = {
    "trade": (),
    "ticket": ("b",),
    "review": ("enter",),
    "command": ("escape", "escape", *":amend 02 qty=3"),
    "find": ("escape", *"/pk"),
    "orders": ("escape", "2", "down"),
    "account": ("3",),
    "news": ("4",),
    "log": ("5", *"/<Order ", "enter"),
    "gains": ("6",),
    "help": ("?",),
}


async def busy_day(user):
    await user.order("buy 150 KGHM 280,10")
    await user.order("sell 5 KGHM 280,30 until=16:30")
    await user.see("(2)")
    await user.until(lambda: not user.panels.filter.animating)


def colours(user):
    strips = user.terminal.tiled_screen._compositor.render_strips()
    styles = {segment.style for strip in strips for segment in strip if segment.style}
    return {colour.name for style in styles for colour in (style.color, style.bgcolor) if colour}


@pytest.mark.parametrize("size", [WIDE, NARROW], ids=["wide", "narrow"])
@warped
async def test_snapshots(tmp_path, snapshot, size):
    async with trading(Rig(tmp_path), size) as user:
        await busy_day(user)
        for name, keys in SCREENS.items():
            await user.press(*keys)
            steady = re.sub(r"10:00:\d\d(\.\d{3})?", lambda time: re.sub(r"\d", "0", time[0]), user.text())
            assert steady == snapshot(name=name)


@warped
async def test_every_screen_survives_live_resizing_and_the_ticket_never_hides_a_level(tmp_path):
    async with trading(Rig(tmp_path)) as user:
        await busy_day(user)
        await user.press("b")
        for size in ((80, 24), (100, 30), (110, 31), (120, 36), (80, 60), (250, 24), (250, 70)):
            await user.pilot.resize_terminal(*size)
            await user.until(lambda: max(map(len, user.text().splitlines())) == size[0])  # noqa: B023
            for text in ("279.65", "280.50", "Quantity", "OTP", "Working orders", "● online"):
                assert text in user.text(), (size, user.text())
        await user.press("escape")
        for size in ((20, 6), (1, 1), (60, 18), (250, 70)):
            await user.pilot.resize_terminal(*size)
            await user.press(*"12345?", "escape", "1", "b", "enter", "escape", "escape")
        await user.see("280.50")


@warped
async def test_a_review_that_does_not_fit_cannot_be_sent(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, (30, 5)) as user:
        await user.press("b", "enter", "y")
        assert rig.desk.in_flight + rig.broker.received() == 0


@warped
async def test_rebound_keys_reach_the_footer_the_help_the_palette_and_the_review(tmp_path):
    async with trading(Rig(tmp_path), profile=Profile(keys={"buy": "F2", "send": "Y"})) as user:
        assert "F2 Buy" in user.text()
        await user.press("b", "?")
        assert re.search(r"F2 +Buy", user.text())
        await user.press("escape", "ctrl+p")
        await user.type("buy")
        await user.press("enter", "enter", "y")
        await user.see("Y Send")
        await user.press("Y")
        await user.see("Orders (1)")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"biy": "b"}, "no such action"),
        ({"buy": "s"}, "also the key of"),
        ({"buy": "q"}, "also the key of"),
        ({"buy": "ctrl+m"}, "not a key"),
        ({"send": "enter"}, "too easily held"),
        ({"send": "ctrl+enter"}, "too easily held"),
        ({"send": "b"}, "also the key of buy"),
        ({"close_position": "y"}, "also the key of close_position"),
    ],
)
def test_a_bad_binding_names_the_file_and_the_key(keys, message):
    with pytest.raises(InputError, match=rf"settings\.toml: keys\.\w+: .*{message}"):
        Keymap(keys)


def test_every_action_does_something():
    assert set(HANDLERS) == {action.id for action in ACTIONS.values() if action.scopes != (REVIEW,)}


@warped
async def test_each_theme_has_its_own_colours(tmp_path):
    async with trading(Rig(tmp_path)) as user:
        seen = []
        await user.press("4")
        for _ in range(3):
            seen.append(frozenset(colours(user)))
            await user.press("t")
        assert len(set(seen)) == 3
        assert colours(user) >= seen[0]


@warped
async def test_no_color_means_none(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with trading(Rig(tmp_path)) as user:
        assert colours(user) <= {"default"}
        assert "▸◆ KGHM" in user.text()
