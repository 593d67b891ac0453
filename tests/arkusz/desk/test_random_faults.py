"""Random schedules of orders, trades, faults and kills. ARKUSZ_SCHEDULES sets how many, and ARKUSZ_SEED which."""

import asyncio
import os
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from arkusz.model.orders import Operation, Status
from arkusz.model.records import Outcome
from arkusz.simulator.faults import Fault
from tests.support.rig import Rig
from tests.support.warp import warped_runner

# Few distinct terms, so that orders and fills that look alike are common.
quantities = st.sampled_from([10, 20])
prices = st.sampled_from(["279", "279.5"])
faults = st.sampled_from(Fault)
pauses = st.sampled_from([0, 0.001, 0.3, 2, 17])
picks = st.integers(0, 5)


class Trading(RuleBasedStateMachine):
    schedules = 0

    def __init__(self, venue):
        super().__init__()
        self.venue = venue
        self.stack = ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.run = self.stack.enter_context(warped_runner()).run
        self.asked = Counter()
        self.sending = []
        self.rig = None

    @initialize(replay_fills=st.booleans(), delay=st.sampled_from([0.2, 3, 20]))
    def connect(self, replay_fills, delay):
        self.rig = Rig(self.folder, self.venue, watch=["KGHM"], replay_fills=replay_fills)
        self.rig.server.faults.delay = delay
        self.run(self.rig.__aenter__())

    def send(self, command, fault, pause):
        async def submit():
            intent = self.rig.intent(command)
            self.rig.server.faults.script.append(fault)
            self.asked[intent.operation] += 1
            self.sending.append(self.rig.desk.submit(intent))
            await asyncio.sleep(pause)

        self.run(submit())

    def known(self, pick):
        orders = [order for order in self.rig.state.blotter.open_orders() if order.order_id]
        return orders[pick % len(orders)].order_id if orders else None

    @rule(quantity=quantities, price=prices, fault=faults, pause=pauses)
    def new(self, quantity, price, fault, pause):
        if self.rig.state.accounts.get(self.rig.broker.account):
            self.send(f"buy {quantity} KGHM {price}", fault, pause)

    @rule(pick=picks, quantity=quantities, price=prices, fault=faults, pause=pauses)
    def modify(self, pick, quantity, price, fault, pause):
        if number := self.known(pick):
            self.send(f"amend {number} qty={quantity} price={price}", fault, pause)

    @rule(pick=picks, fault=faults, pause=pauses)
    def cancel(self, pick, fault, pause):
        if number := self.known(pick):
            self.send(f"cancel {number}", fault, pause)

    @rule(what=st.sampled_from(["trade", "trade", "place", "cancel", "cut"]), pick=picks, pause=pauses)
    def elsewhere(self, what, pick, pause):
        async def act():
            rig = self.rig
            working = [order for order in rig.exchange.user_orders() if order.status.is_open]
            if what == "trade" and working:
                rig.others("sell", 5, "279")
            elif what == "place":
                rig.place_elsewhere()
            elif what == "cancel" and working:
                rig.exchange.cancel(working[pick % len(working)].order_id)
            elif what == "cut":
                rig.server.cut_link()
            await asyncio.sleep(pause)

        self.run(act())

    @rule(pause=pauses)
    def kill(self, pause):
        async def restart():
            await self.rig.stop(kill=True)
            await self.rig.start(wait=False)
            await asyncio.sleep(pause)

        self.run(restart())

    @invariant()
    def nothing_is_sent_twice_or_overstated(self):
        for operation in Operation:
            assert self.rig.broker.received(operation) <= self.asked[operation]
        real = {order.order_id: order for order in self.rig.exchange.user_orders()}
        shown = [order for order in self.rig.state.blotter if order.order_id]
        assert len({order.order_id for order in shown}) == len(shown)
        for order in shown:
            assert order.quantity_in_fills <= order.filled <= real[order.order_id].filled
            assert order.state.is_open or order.state is real[order.order_id].status

    def teardown(self):
        with self.stack:
            if self.rig:
                try:
                    self.run(self.settle())
                finally:
                    self.run(self.rig.__aexit__())
        Trading.schedules += 1

    async def settle(self):
        rig = self.rig
        rig.server.faults.script.clear()
        await rig.until(lambda: not rig.desk.in_flight, 300)
        await asyncio.sleep(rig.server.faults.delay)  # for a request that the broker is still holding
        await rig.agree()
        for task in self.sending:
            assert task.cancelled() or task.result().outcome is not Outcome.PENDING
        placed = [order for order in rig.state.blotter if not order.is_external]
        lost = [order for order in placed if not order.has_number]
        assert {order.state for order in lost} <= {Status.UNKNOWN, Status.NOT_SENT, Status.REJECTED}
        assert rig.broker.received(Operation.NEW) <= sum(order.state is not Status.NOT_SENT for order in placed)
        if rig.server.replay_fills:
            seen = Counter((f.order_id, f.quantity, f.price) for order in rig.state.blotter for f in order.fills)
            assert seen == Counter((f.order_id, f.quantity, f.price) for f in rig.exchange.fills())


def test_any_schedule_ends_with_the_blotter_equal_to_the_exchange(venue):
    wanted, before = int(os.environ.get("ARKUSZ_SCHEDULES", "40")), Trading.schedules
    machine = seed(int(os.environ.get("ARKUSZ_SEED", "1")))(lambda: Trading(venue))
    run_state_machine_as_test(machine, settings=settings(max_examples=wanted, stateful_step_count=12))
    assert Trading.schedules - before >= wanted
