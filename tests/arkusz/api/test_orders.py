import asyncio
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

import pytest

import arkusz
from arkusz import Operation, Side
from arkusz.model.clock import warsaw_now
from arkusz.simulator.faults import Fault
from tests.support.scripted import report
from tests.support.scripting import connect, eventually, first

pytestmark = pytest.mark.usefixtures("both_ways")


ACKNOWLEDGEMENT = report(more='ExecTyp="0"')


async def test_an_order_is_placed_modified_asked_about_and_cancelled(session, broker):
    placed = await session.buy("KGHM", 10, 279.95)
    changed = await session.modify(placed.order, price="ask-5", quantity=20)
    assert (await session.status(placed.order.number[-3:])).quantity == 20
    cancelled = await session.cancel(placed.order.id)
    assert [each.outcome for each in (placed, changed, cancelled)] == ["confirmed"] * 3
    assert [(str(each.order.price), each.order.status) for each in (placed, changed, cancelled)] == [
        ("279.95", "working"),
        ("279.85", "working"),
        ("279.85", "cancelled"),
    ]
    assert b'Px="279.950000"' in next(each for each in broker.server.requests if b"<Order " in each)
    assert await session.orders() == [cancelled.order]
    assert (await session.cancel(placed.order)).outcome == "refused"


async def test_every_term_reaches_the_exchange(session, broker):
    later = warsaw_now().date() + timedelta(days=30)
    cases = [
        ({"price": 279, "expire_date": later}, {"validity": "wdd", "expire_date": later}),
        ({"price": 279, "validity": "WDA", "account": "ike"}, {"validity": "wda", "account": "800001"}),
        ({"price": 280, "min_quantity": 5}, {"min_quantity": 5}),
        ({"price": 279, "quantity": 200, "display_quantity": 10}, {"display_quantity": 10}),
        ({"price": 279, "trigger_price": 285, "deferred": "secured"}, {"trigger_price": 285, "deferred": "secured"}),
        ({"stop_price": Decimal(284)}, {"type": "stop_loss", "stop_price": 284}),
        ({"price": "285,50", "stop_price": 285}, {"type": "stop_limit", "price": Decimal("285.5")}),
        ({"type": "peg", "price": 281}, {"type": "peg_limit", "price": 281}),
        ({"type": arkusz.OrderType.PKC, "validity": arkusz.Validity.IMMEDIATE}, {"type": "pkc", "validity": "wia"}),
    ]
    for given, expected in cases:
        result = await session.buy("KGHM", **{"quantity": 10, **given})
        assert result.outcome == "confirmed", result.reason
        at_exchange = broker.exchange.user_order(result.order.number).terms
        for terms in (at_exchange, result.order):
            assert {name: getattr(terms, name) for name in expected} == expected
    timed = await session.review_order("sell", "KGHM", 1, 281, expire_time="16:30")
    assert (timed.terms.validity, timed.terms.expire_time) == ("wdc", time(16, 30))


async def test_bad_arguments_are_named_and_nothing_is_sent(session, broker):
    for given, words in [
        ({"price": 0.1 + 0.2}, "at most 4 decimals"),
        ({"price": Decimal("1e-999999999")}, "at most 4 decimals"),
        ({"price": float("nan")}, "above zero"),
        ({"price": True}, "price must be Decimal"),
        ({"price": None}, "Give a price"),
        ({"quantity": 10.0}, "quantity must be int, not float"),
        ({"quantity": True}, "quantity must be int, not bool"),
        ({"quantity": -1}, "quantity is from 1"),
        ({"symbol": 7}, "symbol must be str"),
        ({"symbol": "KGH M"}, "No instrument"),
        ({"validity": "other"}, "validity is one of day, wda"),
        ({"stop": 285}, "'stop' is not one of these terms"),
        ({"expire_date": datetime(2030, 1, 1, tzinfo=UTC)}, "not datetime"),
        ({"expire_time": time(12, tzinfo=UTC)}, "no time zone"),
        ({"account": "999"}, "does not name one account"),
    ]:
        with pytest.raises(arkusz.InputError, match=words):
            await session.buy(**{"symbol": "KGHM", "quantity": 10, "price": 279, **given})
    for call in (session.cancel(100000001), session.cancel(""), session.send("buy 1 KGHM 279")):
        with pytest.raises(arkusz.InputError):
            await call
    assert broker.received() == 0


async def test_a_review_sends_nothing_and_can_be_sent_once(session, broker):
    review = await session.review_order(Side.BUY, "KGHM", 10, 260)
    assert (review.description, review.value) == ("BUY 10 KGHM, limit 260.00, for the day", 2600)
    assert "Far from the market" in review.warnings[0]
    assert broker.received() == 0
    results = await asyncio.gather(session.send(review), session.send(review))
    assert ([each.outcome for each in results], broker.received()) == (["confirmed", "denied"], 1)


async def test_read_only_sends_no_order_message(broker):
    placed = broker.place_elsewhere(10)
    async with connect(broker.ports, read_only=True) as session:
        results = [await session.buy("KGHM", 1, 279), await session.modify(placed.order_id, quantity=5)]
        results += await session.cancel_all()
        with pytest.raises(arkusz.InputError, match="read-only"):
            await session.status(placed.order_id)
    assert ([each.outcome for each in results], broker.received()) == (["denied"] * 3, 0)


async def test_a_refusal_gives_the_brokers_reason(session):
    result = await session.sell("KGHM", 51, 281)
    assert (result.outcome, result.order.status) == ("refused", "rejected")
    assert "Not enough securities" in result.reason


async def test_a_lost_answer_is_settled_by_the_replay_and_never_resent(session, broker):
    broker.server.faults.script.append(Fault.CUT_BOTH)
    result = await session.buy("KGHM", 10, 279)
    assert (result.outcome, result.order.number) == ("confirmed", broker.exchange.user_orders()[0].order_id)
    assert broker.received(Operation.NEW) == 1


async def test_a_request_that_outlives_its_session_is_unknown_and_not_an_error(broker):
    broker.server.faults.script.append(Fault.CUT_BEFORE)
    async with connect(broker.ports) as session:
        sending = asyncio.ensure_future(session.buy("KGHM", 10, 279))
        await eventually(broker.received)
    assert (await sending).outcome == "unknown"


async def test_an_unknown_order_is_matched_or_dismissed_by_the_caller(session, broker, hurried):
    lost = []
    for quantity in (10, 20):
        broker.server.faults.script.append(Fault.CUT_BEFORE)
        await session.orders()
        lost.append(await session.buy("KGHM", quantity, 279))
    assert [(each.outcome, each.order.status, each.order.number) for each in lost] == [("unknown", "unknown", None)] * 2
    elsewhere = broker.place_elsewhere(11)
    found = await first(session.streams.orders(), lambda each: each.number == elsewhere.order_id)
    assert session.possible_matches(lost[0].order) == [found]
    matched = session.match(lost[0].order, found)
    assert (matched.id, matched.number, matched.status) == (lost[0].order.id, found.number, "working")
    assert session.order(found) == matched
    assert session.dismiss(lost[1].order).status == "dismissed"


async def test_an_order_that_the_exchange_rejects_after_the_acknowledgement_is_refused(script, hurried, monkeypatch):
    monkeypatch.setattr("arkusz.api.running_desk.REPORT_SECONDS", 20)
    script.will_reply("Order", ACKNOWLEDGEMENT)
    async with connect(script.ports) as session:
        sending = asyncio.ensure_future(session.buy("KGHM", 10, 279))
        await first(session.streams.orders(), lambda each: each.status == "working")
        script.push(report("8", more='Txt="Price exceeded static collar"'))
        result = await sending
    assert (result.outcome, result.order.status) == ("refused", "rejected")
    assert "static collar" in result.reason


@pytest.mark.parametrize(
    ("status", "cancel_reject", "outcome", "words"),
    [
        (report("8", more='Txt="No"'), False, "refused", "No"),
        (None, False, "confirmed", "no report has come"),
        (None, True, "unknown", "The broker refused a request"),
    ],
    ids=["rejected", "silent", "refused without a name"],
)
async def test_with_no_report_the_broker_is_asked(script, hurried, status, cancel_reject, outcome, words):
    script.will_reply("Order", ACKNOWLEDGEMENT)
    script.will_reply("OrdStatReq", status)
    async with connect(script.ports) as session:
        sending = asyncio.ensure_future(session.buy("KGHM", 10, 279))
        await eventually(lambda: script.sent("OrdStatReq"))
        if cancel_reject:
            script.push('<BizMsgRej RefMsgTyp="D" BizRejRsn="0"/>')
        result = await sending
    assert result.outcome == outcome
    assert words in result.reason
