"""The path of an order, and the limits on it."""

import asyncio
import sqlite3
from contextlib import closing
from decimal import Decimal

from arkusz.desk import commands
from arkusz.desk.policy import Policy
from arkusz.model.orders import Operation, Side, Status
from arkusz.model.records import Outcome
from tests.support.rig import CASH, Rig
from tests.support.warp import warped


@warped
async def test_an_order_is_placed_filled_in_parts_modified_and_cancelled(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        rig.others("sell", 4, "279")
        await rig.until(lambda: order.fills)
        modified = await rig.do(f"amend {order.number[-3:]} price=279,50 qty=20")
        cancelled = await rig.do(f"cancel {order.number}")
        await rig.agree()
        assert (modified.outcome, cancelled.outcome) == (Outcome.CONFIRMED, Outcome.CONFIRMED)
        assert (order.state, order.filled, order.terms.quantity, order.average_price) == (Status.CANCELLED, 4, 20, 279)


@warped
async def test_quotes_and_the_phase_arrive(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        for ticks in range(6):
            rig.others("buy", 10 + ticks, Decimal(279) - ticks * Decimal("0.05"))
        rig.others("sell", 3, "279")
        quote = rig.state.quotes.by_isin["PLKGHM000017"]
        await rig.until(
            lambda: quote.last == 279 and [each.size for each in quote.levels(Side.BUY)] == [7, 11, 12, 13, 14]
        )
        assert (quote.phase, quote.reference) == ("continuous", 280)


@warped
async def test_a_refusal_has_the_brokers_reason(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        result = await rig.do("buy 100000 KGHM 279")
        assert (result.outcome, result.order.state) == (Outcome.REFUSED, Status.REJECTED)
        assert "Not enough funds" in result.reason


@warped
async def test_a_refused_modification_leaves_the_order_as_it_was(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        assert (await rig.do(f"amend {order.number} qty=100000")).outcome is Outcome.REFUSED
        assert (order.state, order.terms.quantity) == (Status.WORKING, 10)


@warped
async def test_orders_from_elsewhere_are_adopted_and_can_be_cancelled(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        rig.place_elsewhere()
        await rig.stop()
        rig.place_elsewhere(price="278")
        await rig.start()
        assert [order.is_external for order in rig.state.blotter] == [True, True]
        await asyncio.gather(*map(rig.desk.send, commands.parse(rig.state, "cancel all")))
        assert [order.status for order in rig.exchange.user_orders()] == [Status.CANCELLED] * 2


@warped
async def test_one_review_sends_one_request(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        intent = rig.intent("buy 10 KGHM 279")
        results = await asyncio.gather(*(rig.desk.send(intent) for _ in range(3)))
        assert [result.outcome for result in results] == [Outcome.CONFIRMED, Outcome.DENIED, Outcome.DENIED]
        assert rig.broker.received() == 1


@warped
async def test_a_modification_of_terms_that_have_since_changed_is_denied(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        prepared = rig.intent(f"amend {order.number} price=279,50")
        await rig.do(f"amend {order.number} qty=5")
        assert "has changed since" in (await rig.desk.send(prepared)).reason


@warped
async def test_read_only_sends_no_order_message(tmp_path, venue):
    async with Rig(tmp_path, venue, policy=Policy(read_only=True)) as rig:
        number = rig.place_elsewhere().order_id
        await rig.agree()
        for command in ("buy 1 KGHM 279", f"amend {number} qty=5", f"cancel {number}", "cancel all"):
            assert "read-only" in (await rig.do(command)).reason
        assert rig.broker.received(Operation.NEW) + rig.broker.received(Operation.MODIFY) == 0
        assert rig.broker.received(Operation.CANCEL) == 0


@warped
async def test_when_the_journal_cannot_be_written_only_cancels_go(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        with closing(sqlite3.connect(tmp_path / "journal.db")) as other:
            rig.desk.storage.journal.database._connection.execute("PRAGMA busy_timeout = 0")
            other.execute("BEGIN IMMEDIATE")
            for command in ("buy 1 KGHM 279", f"amend {order.number} qty=5"):
                result = await rig.do(command)
                assert (result.outcome, "journal.db: database is locked" in result.reason) == (Outcome.DENIED, True)
            assert (await rig.do(f"cancel {order.number}")).outcome is Outcome.CONFIRMED
        await rig.until(lambda: not rig.state.journal_error)
        assert [each.state for each in rig.desk.storage.journal.by_id(order.order_id)] == [Status.CANCELLED]
        assert (rig.broker.received(Operation.NEW), rig.broker.received(Operation.MODIFY)) == (1, 0)


@warped
async def test_a_cancel_with_no_broker_there_is_not_sent_and_says_so(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        await rig.stop_serving()
        await rig.until(lambda: rig.state.link.obstacle)
        assert (await rig.do(f"cancel {order.number}")).outcome is Outcome.NOT_SENT
        assert order.state is Status.WORKING


@warped
async def test_over_the_rate_an_order_is_refused_with_the_wait_even_after_a_restart(tmp_path):
    async with Rig(tmp_path) as rig:
        for quantity in range(1, 13):
            await rig.place(f"buy {quantity} KGHM 279")
        await rig.stop()
        await rig.start()
        assert (await rig.do("buy 13 KGHM 279")).reason == "The broker allows 12 operations in 10 s. Wait 6 s"
        await asyncio.sleep(10)
        assert rig.broker.received() == rig.state.throttle.used(rig.state.now().date(), CASH) == 12
        assert (await rig.do("buy 13 KGHM 279")).outcome is Outcome.CONFIRMED


@warped
async def test_cancel_all_on_forty_orders_finishes_within_the_rate_and_goes_first(tmp_path):
    async with Rig(tmp_path) as rig:
        for quantity in range(40):
            rig.place_elsewhere(1 + quantity % 3)
        await rig.agree()
        sending = [rig.desk.submit(intent) for intent in commands.parse(rig.state, "cancel all")]
        await rig.until(lambda: rig.state.throttle.cancels_sent == 12)
        assert len(rig.state.throttle.queued_cancels) == 28
        assert "Cancels go first" in (await rig.do("buy 1 KGHM 279")).reason

        assert {result.outcome for result in await asyncio.gather(*sending)} == {Outcome.CONFIRMED}
        assert rig.broker.received(Operation.CANCEL) == 40


@warped
async def test_the_daily_limit_stops_orders_on_that_account_and_never_a_cancel(tmp_path):
    async with Rig(tmp_path) as rig:
        order = await rig.place()
        for _ in range(1999):
            rig.state.throttle.count(order.requests[0])
        rig.state.throttle.answered(order.requests[0], sent=True)
        await asyncio.sleep(11)
        assert "2000 of its 2000 operations" in (await rig.do("buy 1 KGHM 279")).reason
        assert (await rig.do("buy 1 KGHM 279 account=ike")).outcome is Outcome.CONFIRMED
        assert (await rig.do(f"cancel {order.number}")).outcome is Outcome.CONFIRMED
