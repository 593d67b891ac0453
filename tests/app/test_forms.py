"""Forms under the mouse, and under keys that come faster than they can be drawn."""

import re
import sys

import pytest
from textual import events

from arkusz.settings.profile import Profile
from tests.support.pty_terminal import ARKUSZ, PtyTerminal
from tests.support.rig import Rig
from tests.support.screen import NARROW, WIDE, trading
from tests.support.warp import warped

USUAL = (120, 30)
in_a_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.mark.parametrize("size", [NARROW, USUAL, WIDE])
@pytest.mark.parametrize("right", [0, 13], ids=["label", "field"])
@warped
async def test_what_is_typed_after_a_click_replaces_the_field_that_was_clicked(tmp_path, size, right):
    async with trading(Rig(tmp_path), size) as user:
        await user.press("b")
        await user.click("Limit ", right)
        await user.type("275")
        await user.click("Side ", 13)
        await user.click("SELL")
        await user.click("Enter Review")
        await user.see("SELL 10 KGHM, limit 275.00")


@warped
async def test_keys_work_an_open_list_and_escape_closes_only_that(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.press("b")
        await user.click("Type ", 13)
        await user.see("STOP Limit")
        await user.press("escape")
        assert "STOP Limit" not in user.text() and "Quantity" in user.text()
        await user.click("Side ", 13)
        user.burst("down", "enter", "tab", "3", "enter")
        await user.see("SELL 10 KGHM, limit 279.95, for the day, at least 3")


@warped
async def test_a_ticket_keeps_nothing_of_the_one_before(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        user.burst("b", "7", "tab", "tab", "tab", "down", "tab", "tab", "down", "tab", "2", "enter", "n", "escape")
        user.burst("b", "enter")
        await user.until(lambda: re.search(r"BUY 10 KGHM, limit 279.95, for the day +│", user.text()))


@warped
async def test_words_are_moved_over_selected_and_copied(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.type(":buy 10 KGHM 276,05")
        user.burst("ctrl+shift+left", "ctrl+c", *"270", "ctrl+left", "ctrl+left", "ctrl+backspace", *"7 ")
        await user.see("→ BUY 7 KGHM, limit 270.00")
        assert user.terminal.clipboard == "276,05"


@warped
async def test_ctrl_c_still_quits_from_a_field_that_was_selected_for_the_user(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        user.burst("b", "ctrl+c")
        await user.until(lambda: user.terminal.return_code == 0)


@warped
async def test_a_pasted_line_break_never_joins_two_numbers_and_too_much_is_refused(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.press("b")
        user.terminal.post_message(events.Paste("1\r2"))
        await user.see("Quantity   1 2")
        user.terminal.post_message(events.Paste("3" * 30))
        await user.see("This field takes 24 characters at most")
        assert "Quantity   1 2" in user.text()


@warped
async def test_a_click_picks_from_a_list_and_a_refusal_is_said(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.type("/jsw")
        await user.see("PLJSW")
        await user.click("PLJSW")
        await user.see("JSW · continuous")
        await user.press("ctrl+p")
        await user.type("modify")
        await user.see_no("Buy: a ticket")
        await user.click("Modify the selected")
        await user.see("There is no order to act on")


@warped
async def test_an_order_number_and_a_news_item_are_copied(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, USUAL) as user:
        await user.order("buy 1 KGHM 279")
        await user.press("Y")
        assert user.terminal.clipboard == rig.state.blotter.open_orders()[0].order_id
        rig.exchange.publish_news("[ESPI] Zysk", "wzrósł o 5%")
        await user.press("4")
        await user.see("[ESPI] Zysk")
        await user.press("home", "Y")
        assert user.terminal.clipboard.endswith("[ESPI] Zysk\n\nwzrósł o 5%")

        x, y = user.where("wzrósł")
        for kind, right in ((events.MouseDown, 0), (events.MouseMove, 5), (events.MouseUp, 5)):
            user.mouse(kind, x + right, y)
        await user.press("ctrl+c")
        assert user.terminal.clipboard.startswith("wzrós") and user.terminal.return_code is None


@pytest.mark.parametrize("key", [",", "'", ")", "{", "ł"])
@warped
async def test_any_character_can_be_bound(tmp_path, key):
    async with trading(Rig(tmp_path), USUAL, Profile(keys={"buy": key})) as user:
        await user.click(f"{key} Buy")
        await user.see("Quantity")


@warped
async def test_leaving_the_window_does_not_move_the_cursor_to_another_field(tmp_path):
    async with trading(Rig(tmp_path), USUAL) as user:
        await user.press("b", "tab")
        user.terminal.post_message(events.AppBlur())
        user.burst(*"270", "enter")
        await user.see("BUY 10 KGHM, limit 270.00")


def click_sequence(terminal, text, right):
    x, y = next((line.index(text) + right, row) for row, line in enumerate(terminal.screen.display) if text in line)
    return f"\x1b[<0;{x + 1};{y + 1}M\x1b[<0;{x + 1};{y + 1}m"


@in_a_pty
def test_in_a_real_terminal_a_burst_lands_in_the_right_fields_and_only_a_fresh_y_sends():
    with PtyTerminal(*ARKUSZ, "--watch", "KGHM,PKO", size=USUAL) as terminal:
        terminal.see("KGHM · continuous")
        terminal.see("● online")
        for quantity in range(11, 21):
            terminal.type(f"b{quantity}9\x7f\t27{quantity % 10}\t\t\t\ts\ry")
            terminal.see(f"SELL {quantity} KGHM, limit 27{quantity % 10}.00")
            terminal.type("n\x1b[27u")
        terminal.type("/pzu\r:buy 2 PZU 1\x1702\x1b[D\x1b[D7\x1b[3~\x1b[F\x7f\ryyy")
        terminal.see("BUY 2 PZU, limit 7.00")
        terminal.type("n\x1b[27ub")
        terminal.see("Quantity")
        terminal.type(click_sequence(terminal, "Limit", 12) + "75\ry")
        terminal.see("BUY 10 PZU, limit 75.00")
        terminal.see("y Send  n")
        terminal.type(click_sequence(terminal, "y Send  n", 0) + "\x1b[200~y\x1b[201~")
        terminal.see("A click never sends")
        assert "ops 0/2000" in terminal.text

        terminal.type("y" * 40)
        terminal.see("ops 1/2000")
        terminal.type("2")
        terminal.see("Today's orders")
        assert "ops 1/2000" in terminal.text
