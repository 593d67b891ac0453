from decimal import Decimal

import pytest

import arkusz
from tests.support.holding import alone, holder
from tests.support.scripting import connect, eventually

pytestmark = pytest.mark.usefixtures("both_ways")


def resting(broker):
    return [
        (each.terms.side, each.leaves, each.terms.stop_price) for each in broker.exchange.user_orders() if each.leaves
    ]


async def test_a_bracket_is_reviewed_sent_changed_and_ended(session, broker):
    review = await session.review_order("buy", "KGHM", None, "ask", sl=270.5, tp="5%", risk=100)
    assert (review.terms.quantity, review.exits.target, review.exits.at_stop) == (
        8,
        Decimal("294.15"),
        Decimal("-93.54"),
    )
    assert "Only while arkusz runs" in review.exits.description[-1]
    assert (await session.send(review)).order.plan == "P1"
    await eventually(lambda: resting(broker) == [("sell", 8, Decimal("270.5"))])
    changed = await session.protect("KGHM", sl=275, trail="3%")
    (plan,) = session.plans()
    assert (changed.outcome, plan.stop_order) == ("confirmed", changed.order.number)
    assert (plan.quantity, plan.stop, plan.trail, plan.unprotected) == (8, 275, "3%", None)
    assert (await session.unprotect(plan.name)).outcome == "confirmed"
    assert (resting(broker), session.plans()) == ([], [])


async def test_cancel_all_ends_every_plan(session, broker):
    await session.protect("KGHM", 20, sl=270)
    await session.buy("KGHM", 5, 279, sl=270)
    assert [each.outcome for each in await session.cancel_all()] == ["confirmed"] * 2
    assert (resting(broker), session.plans()) == ([], [])


async def test_bad_levels_are_named(session, broker):
    for call, words in (
        (session.buy("KGHM", 5, 279, sl=270, risk=100), "give None"),
        (session.buy("KGHM", 5, 279, sl=True), "sl must be"),
        (session.buy("KGHM", None, 279, sl=270, risk="much"), "is not a price"),
        (session.protect("KGHM", stop=270), "not one of these terms"),
        (session.unprotect("P9"), "no plan 'P9'"),
    ):
        with pytest.raises(arkusz.InputError, match=words):
            await call
    assert broker.received() == 0


@alone
async def test_a_halt_stops_a_guests_new_plan_and_not_the_stop_of_an_earlier_one(broker):
    async with holder(broker.ports) as held, connect(broker.ports) as session:
        await session.buy("KGHM", 5, 280, sl=270)
        held.session._running.desk.halt_guests(halted=True)
        assert (await session.protect("KGHM", 10, sl=270)).outcome == "denied"
        broker.offer(arkusz.Side.SELL, 5, "280")
        await eventually(lambda: resting(broker) == [("sell", 5, 270)])
