"""Placing, changing and cancelling orders by keys."""

from decimal import Decimal

import pytest
from textual import events

from arkusz.desk.policy import Mode, Policy
from arkusz.model.orders import Operation, OrderType, Side, Status, Validity
from arkusz.simulator.faults import Fault
from tests.support.rig import Rig
from tests.support.screen import NARROW, WIDE, trading
from tests.support.warp import warped


def terms(rig):
    return rig.exchange.user_orders()[-1].terms


@pytest.mark.parametrize("size", [WIDE, NARROW])
@warped
async def test_find_buy_get_a_partial_fill_modify_cancel_and_see_the_statement(tmp_path, size):
    rig = Rig(tmp_path)
    async with trading(rig, size) as user:
        await user.type("/jsw")
        await user.press("enter")
        await user.see("JSW · continuous")
        await user.type("b1 000")
        await user.press("tab")
        await user.type("48,5")
        await user.press("enter")
        await user.see("BUY 1 000 JSW, limit 48.50, for the day")
        await user.see("Value 48 500.00 PLN   Fee ≈ 184.30 PLN   Account 00-55-000001 (cash)")
        assert rig.broker.received() == 0
        await user.press("y")
        await user.see("0/1 000", user.panels.working)
        await user.see("free 51 315.70")

        rig.others("sell", 400, "48.5", "JSW")
        await user.see("400/1 000", user.panels.working)
        await user.press("m", "tab")
        await user.type("48.6")
        await user.press("enter")
        await user.see("Limit 48.50 → 48.60")
        await user.press("y")
        await user.see("48.60", user.panels.working)
        await user.press("c", "y")
        await user.see("No working orders")

        await user.press("3")
        await user.see("80 526.28", user.panels.funds)  # 400 at 48.50, and 0.38% of that
        assert user.row(user.panels.positions, "JSW")[:3] == ["JSW", "00-55-000001", "400"]
        await user.press("2")
        await user.see("400 × 48.50", user.panels.details)
        assert [rig.broker.received(operation) for operation in Operation] == [1, 1, 1]


@warped
async def test_the_same_keys_trade_on_every_venue(tmp_path, venue):
    rig = Rig(tmp_path, venue)
    async with trading(rig) as user:
        await user.see("279.55", user.panels.book)
        await user.press("tab", "down", "b", "y")
        await user.see("working", user.panels.working)
        await user.press("+", "y")
        await user.see("279.95", user.panels.working)
        await user.press("c", "y")
        await user.see("No working orders")
        assert (terms(rig).price, rig.exchange.user_orders()[0].status) == (Decimal("279.95"), Status.CANCELLED)


@warped
async def test_a_mistake_is_shown_at_its_field_and_what_was_typed_stays(tmp_path):
    async with trading(Rig(tmp_path), NARROW) as user:
        await user.type("b1,000")
        await user.press("tab", "enter")
        lines = user.text().splitlines()
        field = next(index for index, line in enumerate(lines) if "Quantity" in line)
        assert "1,000" in lines[field]
        assert "✗ '1,000' is ambiguous" in lines[field + 1]
        for price in ("279.55", "280.50"):
            assert price in user.text(user.panels.book)
        assert "Working orders" in user.text()


@warped
async def test_the_ticket_shows_only_the_fields_that_apply_and_sends_only_those(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.press("s")
        assert "OTP" not in user.text()
        await user.press("tab", "tab", "s")
        assert "STOP Loss" in user.text()
        assert "Min. qty" not in user.text()
        await user.press("shift+tab", "2", "7", "5", "tab", "tab", "down", "down", "tab")
        await user.type("3.2.2027")
        await user.press("enter", "y")
        await user.see("STOP 275.00→PKC", user.panels.working)
        sent = terms(rig)
        assert (sent.side, sent.type, sent.price, sent.validity) == (
            Side.SELL,
            OrderType.STOP_LOSS,
            None,
            Validity.UNTIL_DATE,
        )


@warped
async def test_every_optional_field_the_account_and_the_keypad_comma(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.type("b200")
        await user.press("tab", "2", "8", "2", "decimal", "5", "up", "tab", "tab", "tab", "down")
        await user.see("800001 IKE")
        await user.press("up", "tab", "tab", "5", "tab", "2", "0", "tab", "2", "8", "2", "tab", "s", "enter")
        await user.see("limit 282.55, for the day, at least 5, showing 20, DDM+ at 282.00, OTP secured (P)")
        await user.press("y")
        await user.until(rig.exchange.user_orders)
        assert (terms(rig).account, terms(rig).display_quantity, terms(rig).deferred) == ("00-55-000001", 20, "secured")


@warped
async def test_a_future_goes_to_the_derivatives_account(tmp_path):
    async with trading(Rig(tmp_path, watch=["FW20H2720"])) as user:
        await user.press("b", "enter")
        await user.see("Account 00-22-000001 (derivatives)")


@warped
async def test_enter_never_sends_and_backing_out_keeps_the_ticket(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.type("b77")
        await user.press("enter", "enter", "enter", "alt+y", "n")
        assert "Quantity  77" in user.text()
        await user.press("enter", "escape", "escape", "y")
        assert (user.workspace.dialog, rig.broker.received()) == (None, 0)


@warped
async def test_a_held_key_sends_once_and_typed_ahead_or_pasted_keys_send_nothing(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        user.burst(*":buy 1 KGHM 279", "enter", "y", "y")
        await user.see("BUY 1 KGHM, limit 279.00")
        user.terminal.post_message(events.Paste("y\ny"))
        await user.settle()
        assert rig.desk.in_flight + rig.broker.received() == 0

        await user.type("y" * 50)
        await user.see("working", user.panels.working)
        user.terminal.post_message(events.Paste("cy"))
        await user.press("y")
        assert rig.broker.received() == 1


@warped
async def test_an_order_over_the_rate_is_not_sent_by_a_key_that_is_still_held(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        for quantity in range(1, 13):
            await rig.do(f"buy {quantity} KGHM 279")
        await user.type(":buy 99 KGHM 279")
        await user.press("enter", "y")
        await user.see("12 operations in 10 s. Wait")
        await user.see_no("12 operations in 10 s")
        await user.press("y")
        assert rig.desk.in_flight + rig.broker.received() == 12
        await user.press("enter", "y")
        await user.see("ops 13/2000")


@warped
async def test_the_book_cursor_walks_by_ticks_past_the_levels_and_holds_its_price(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, NARROW) as user:
        await user.press("enter", "down")
        await user.see("10 × 279.90")  # an empty price
        await user.press("pagedown", "z")
        rig.others("sell", 250, "279.85")
        await user.see_no("279.95", user.panels.book)
        await user.press("b")
        await user.see("BUY 50 KGHM, limit 279.40")
        await user.press("-", "y")
        await user.until(rig.exchange.user_orders)
        assert (terms(rig).quantity, terms(rig).price) == (50, Decimal("279.35"))


@warped
async def test_own_orders_show_at_their_price_and_the_cursor_selects_them(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.order("buy 7 KGHM 279,85")
        await user.order("buy 9 KGHM 270")
        await user.until(lambda: user.row(user.panels.book, "279.85")[:3] == ["7", "2", "157"])
        await user.until(lambda: user.row(user.panels.book, "270.00")[:1] == ["9"])
        await user.press("tab", "down", "down", "c")
        await user.see("BUY 7 KGHM")


@warped
async def test_selection_follows_the_order_and_a_key_for_an_ended_one_reaches_no_other(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.order("buy 9 KGHM 270")
        await user.order("buy 7 KGHM 280")
        rig.place_elsewhere(5, "271")
        await user.see("0/5", user.panels.working)
        assert user.panels.working.selected.terms.quantity == 7
        rig.others("sell", 7, "280")
        await user.see("7/7", user.panels.working)
        await user.press("c")
        await user.see("The order is already filled")
        assert user.workspace.dialog is None


@warped
async def test_closing_a_position_prepares_a_sale_of_what_is_free(tmp_path):
    async with trading(Rig(tmp_path)) as user:
        await user.order("sell 20 KGHM 282")
        await user.until(lambda: user.rig.desk.valuation.all()[0].position.blocked)
        await user.press("x")
        await user.see("SELL 30 KGHM, limit 279.95")


@warped
async def test_clicks_select_and_never_send(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.click("280.30")
        await user.click("280.30")
        await user.see("10 × 280.30")
        await user.click("s Sell")
        for line in ("SELL 10 KGHM", "y Send   n", "y Send  n"):
            await user.click(line)
        await user.see("A click never sends. Press y")
        await user.press("escape")
        await user.click("PKOBP", -2)
        await user.click("2 Orders")
        await user.see("Today's orders")
        assert rig.broker.received() == 0


@warped
async def test_the_command_line_completes_reads_aloud_and_remembers(tmp_path):
    async with trading(Rig(tmp_path)) as user:
        await user.type(":b")
        await user.press("tab", "5", "0", "0", "0", "z", "alt+l", " ", "k", "g", "h", "tab")
        await user.type("ask+2")
        await user.see("→ BUY 17 KGHM, limit 280.20, for the day")
        await user.press("enter", "escape", "escape", ":", "up")
        await user.see(": buy 5000zl KGHM ask+2")
        await user.type(" oops")
        await user.press("enter")
        await user.see("✗ 'oops' is not understood")


@warped
async def test_cancel_all_shows_its_progress(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        for _ in range(15):
            rig.place_elsewhere(1)
        await user.see("Orders (15)")
        await user.press("C")
        await user.see("Cancel 15 orders")
        await user.press("y")
        await user.see("12 of 15 sent")
        await user.see("No working orders")


@warped
async def test_an_unknown_order_is_prominent_until_it_is_dismissed(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, NARROW) as user:
        rig.server.faults.script.append(Fault.DROP_BEFORE)
        await user.order("buy 7 KGHM 279")
        await user.see("1 order is unknown and may be live")
        assert "rejected" not in user.text()
        await user.press("u", "down", "enter", "y")
        await user.see("dismissed", user.panels.orders)
        await user.see_no("may be live")
        assert rig.broker.received(Operation.NEW) == 1


@pytest.mark.parametrize("key", ["q", "ctrl+q", "ctrl+c"])
@warped
async def test_quitting_with_working_orders_on_a_live_account_says_so_first(tmp_path, key):
    async with trading(Rig(tmp_path, policy=Policy(mode=Mode.LIVE))) as user:
        assert user.text().startswith(" PAPER")  # as the shell and the webhook call a simulator
        user.rig.state.link.simulated = False
        await user.see(" LIVE")
        assert "PAPER" not in user.text()
        await user.order("buy 7 KGHM 279")
        await user.press(key, key)
        await user.see("1 order stays working at the broker")
        user.burst("y")
        await user.until(lambda: user.terminal.return_code == 0)


@warped
async def test_quitting_with_a_request_in_flight_says_so_first(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        rig.server.faults.script.append(Fault.DROP_BEFORE)
        await user.press("b", "enter", "y", "q")
        await user.see("1 request has not been answered")


@warped
async def test_read_only_offers_no_way_to_send(tmp_path):
    rig = Rig(tmp_path, policy=Policy(read_only=True))
    async with trading(rig) as user:
        rig.place_elsewhere()
        await user.see("Orders (1)")
        for keys in (("b", "enter"), ("c",), ("+",), ("C",), ("x",)):
            await user.press(*keys)
            await user.see("This run is read-only")
            await user.press("y", "escape", "escape")
        await user.press("r")
        assert rig.broker.received() == 0


@warped
async def test_a_key_from_before_the_review_was_drawn_does_not_send_however_late_it_is_handled(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        early = events.Key("y", "y")
        await user.press("b", "enter")
        user.terminal.post_message(early)
        await user.settle()
        assert rig.desk.in_flight + rig.broker.received() == 0


@warped
async def test_a_review_is_sent_only_once_its_last_line_has_been_in_view(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, (80, 9)) as user:
        await user.type(":buy 9999 KGHM 200")
        await user.press("enter", "y")
        assert rig.desk.in_flight + rig.broker.received() == 0
        await user.press("pagedown", "y")
        await user.see("Not enough funds")


@warped
async def test_a_date_steps_no_further_than_an_order_can_last(tmp_path):
    async with trading(Rig(tmp_path)) as user:
        await user.press("b", "tab", "tab", "tab", "down", "down", "tab")
        await user.type("9999-12-31")
        await user.press("up")
        await user.see("2028-01-12")
