"""Every fault at every step of a new order, a modification and a cancellation, on every venue."""

import asyncio
import sys
from decimal import Decimal

import pytest

from arkusz.model.orders import Operation, Status
from arkusz.model.records import Outcome
from arkusz.simulator.faults import Fault
from tests.support.rig import Rig
from tests.support.warp import warped

NEVER_CARRIED_OUT = (Fault.CUT_BEFORE, Fault.DROP_BEFORE)
KILLED = 9


async def command_for(rig, operation):
    if operation is Operation.NEW:
        return "buy 10 KGHM 279"
    order = await rig.place()
    return f"amend {order.number} price=279,50 qty=20" if operation is Operation.MODIFY else f"cancel {order.number}"


def was_carried_out(rig, operation):
    orders = rig.exchange.user_orders()
    if operation is Operation.NEW:
        return len(orders) == 1
    return orders[0].terms.price == Decimal("279.50") if operation is Operation.MODIFY else not orders[0].status.is_open


@pytest.mark.parametrize("operation", Operation)
@pytest.mark.parametrize(
    ("fault", "delay"), [*((fault, 0.5) for fault in Fault), (Fault.LATE_REPLY, 25), (Fault.LATE_EFFECT, 25)]
)
@warped
async def test_a_fault_ends_with_the_blotter_equal_to_the_exchange(tmp_path, venue, operation, fault, delay):
    async with Rig(tmp_path, venue) as rig:
        command = await command_for(rig, operation)
        rig.server.faults.delay = delay
        rig.server.faults.script.append(fault)

        result = await rig.do(command)
        await rig.until(lambda: fault in NEVER_CARRIED_OUT or was_carried_out(rig, operation))
        await rig.agree()

        assert result.outcome in (Outcome.CONFIRMED, Outcome.UNKNOWN)
        assert rig.broker.received(operation) == 1
        assert was_carried_out(rig, operation) == (fault not in NEVER_CARRIED_OUT)
        (order,) = rig.state.blotter
        if fault not in NEVER_CARRIED_OUT:
            assert order.requests[-1].outcome is Outcome.CONFIRMED
        elif operation is Operation.NEW:
            assert (result.outcome, order.state) == (Outcome.UNKNOWN, Status.UNKNOWN)
        else:
            assert (order.requests[-1].outcome, order.state) == (Outcome.NO_EFFECT, Status.WORKING)


@pytest.mark.parametrize("operation", Operation)
@pytest.mark.parametrize("step", ["before-1", "after-1", "before-2", "after-2"])
async def test_a_process_killed_at_a_journal_step_loses_and_repeats_nothing(tmp_path, venue, operation, step):
    """The first write is the request; the second, its answer."""
    async with Rig(tmp_path, venue, quick=True) as rig:
        command = await command_for(rig, operation)
        await rig.stop()

        arguments = [venue, tmp_path, step, command, *rig.broker.ports]
        victim = await asyncio.create_subprocess_exec(
            sys.executable, "-m", "tests.support.victim", *map(str, arguments)
        )
        assert await victim.wait() == KILLED

        rig.open_desk()
        in_doubt = [order for order in rig.state.blotter if order.state is Status.UNKNOWN]
        assert step == "after-2" or len(in_doubt) == (step != "before-1")
        await rig.stop()
        await rig.start()
        await rig.agree()

        assert rig.broker.received(operation) == step.endswith("2")
        assert was_carried_out(rig, operation) == step.endswith("2")
        assert not any(order.is_external for order in rig.state.blotter)
        never_left = operation is Operation.NEW and step == "after-1"
        assert sum(order.state is Status.UNKNOWN for order in rig.state.blotter) == never_left


@warped
async def test_a_fill_does_not_leave_an_unknown_cancel_unasked_about(tmp_path, venue):
    async with Rig(tmp_path, venue) as rig:
        order = await rig.place()
        rig.server.faults.script.append(Fault.DROP_BEFORE)
        assert (await rig.do(f"cancel {order.number}")).outcome is Outcome.UNKNOWN
        rig.others("sell", 5, "279")
        await rig.agree()
        assert (order.state, order.requests[-1].outcome) == (Status.WORKING, Outcome.NO_EFFECT)
