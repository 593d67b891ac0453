"""A key acts on what the user is looking at."""

from decimal import Decimal

from arkusz.model.orders import Operation, Status
from tests.support.frames import FUTURE, SHARE, broker, market, statement, traded
from tests.support.rig import Rig
from tests.support.screen import showing, trading
from tests.support.scripted import push
from tests.support.warp import warped

FIRST_LOOK = (120, 30)


def at_exchange(rig):
    return [(order.terms.price, order.status) for order in rig.exchange.user_orders()]


async def confirm(user, *keys):
    await user.press(*keys, "y")
    await user.until(lambda: not user.rig.desk.in_flight)


@warped
async def test_the_books_cursor_follows_the_order_that_it_moves_past_another(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        for command in ("buy 3 KGHM 279,90", "buy 7 KGHM 279,95", "sell 5 PZU 60 stop=61"):
            await user.order(command)
        before = at_exchange(rig)
        await user.press("tab")
        await confirm(user, "-")
        await confirm(user, "-")
        await user.see("10 × 279.85")
        await confirm(user, "c")
        assert at_exchange(rig) == [before[0], (Decimal("279.85"), Status.CANCELLED), before[2]]


@warped
async def test_with_no_order_at_the_books_cursor_no_key_reaches_another(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.order("sell 5 PZU 60 stop=61")
        await user.press("tab")
        for key in "-+mcr":
            await user.press(key, "y")
            await user.see("no order of yours at this price")
        assert rig.broker.received() == 1


@warped
async def test_after_three_orders_the_latest_is_the_one_to_cancel(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        for price in (271, 272, 273):
            await user.order(f"buy 1 KGHM {price}")
        await confirm(user, "c")
        assert [price for price, status in at_exchange(rig) if status is Status.CANCELLED] == [273]


@warped
async def test_a_ticket_from_an_order_is_for_that_orders_account(tmp_path):
    async with trading(Rig(tmp_path)) as user:
        await user.order("buy 1 PZU 60 account=ike")
        await user.press("2", "b", "enter")
        await user.see("Account 800001 (IKE)")


@warped
async def test_closing_twice_sends_once_while_the_statement_lags(tmp_path):
    rig = broker(tmp_path, statement(2))
    await rig.serve()
    async with showing(rig, FIRST_LOOK) as user:
        await push(rig, market(FUTURE, 3000))
        await confirm(user, "x")
        await push(rig, *traded(901, -2, 3000))
        await user.press("x", "y")
        await user.see("There is no position")
        assert len(rig.server.sent("Order")) == 1
    await rig.stop_serving()


@warped
async def test_a_close_typed_into_a_ticket_is_checked_when_it_is_sent(tmp_path):
    rig = broker(tmp_path, statement(2))
    await rig.serve()
    async with showing(rig, FIRST_LOOK) as user:
        await user.press("x", "tab", *"3000", "enter")
        await user.see("SELL 2")
        await push(rig, statement(0))
        await confirm(user)
        await user.see("There is no position")
        assert not rig.server.sent("Order")
    await rig.stop_serving()


@warped
async def test_a_cost_from_the_fills_can_be_corrected(tmp_path):
    rig = broker(tmp_path, statement(10, SHARE), *traded(801, 10, 250, SHARE))
    await rig.serve()
    async with showing(rig, FIRST_LOOK) as user:
        await user.press("3")
        await user.see("250.00")
        await user.press("e", *"280", "enter")
        await user.see("*280.00")
    await rig.stop_serving()


@warped
async def test_cancel_all_does_not_say_that_nothing_is_open_while_the_link_is_down(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, FIRST_LOOK) as user:
        await rig.stop_serving()
        await user.see("offline")
        await user.press("C")
        await user.see("Which orders are open is not known")
        assert rig.broker.received(Operation.CANCEL) == 0
