"""Random schedules of orders, trades, faults, quirks, kills, nights and clock jumps.

ARKUSZ_SCHEDULES sets how many, and ARKUSZ_SEED which.
"""

import asyncio
import os
import tempfile
from collections import Counter
from contextlib import ExitStack, suppress
from decimal import Decimal
from pathlib import Path

from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from arkusz.api import Session
from arkusz.api.desk_calls import DeskCalls
from arkusz.api.running_desk import RunningDesk
from arkusz.desk.intents import REDUCE_ONLY, closing_order
from arkusz.errors import InputError, VenueError
from arkusz.gpw.contracts import multiplier
from arkusz.model.events import Fill
from arkusz.model.orders import Operation, Side, Status, Terms
from arkusz.model.records import Outcome
from arkusz.orders.events import Submitted
from arkusz.simulator.faults import Fault
from arkusz.simulator.nol3.quirks import SECOND_DERIVATIVES_ACCOUNT, Quirk
from arkusz.simulator.refusal import RefusalError
from tests.support.rig import CASH, Rig
from tests.support.warp import START, skip_to, true_time, wall, warped_runner

FUTURE = "FW20H2720"
# Few distinct terms, so that orders and fills that look alike are common.
QUANTITIES = {"KGHM": (10, 20), FUTURE: (1, 2)}
PRICES = {"KGHM": ("279", "279.5"), FUTURE: ("3010", "3020")}
symbols = st.sampled_from(list(PRICES))
sides = st.sampled_from(Side)
bits = st.integers(0, 1)
faults = st.sampled_from([*Fault, *[Fault.NONE] * 4])
pauses = st.sampled_from([0, 0.001, 0.3, 2, 7, 17])
picks = st.integers(0, 5)


counts = Counter()


class ScriptRig(Rig):
    async def start(self, *, wait=True):
        running = RunningDesk(self.open_desk(), 120)
        self.running, self.session = running._task, Session(running, DeskCalls(running))
        if wait:
            await self.checked()


class Truth:
    """Positions, costs and results as they follow from all the exchange's fills."""

    def __init__(self, exchange):
        self.exchange, self.fills = exchange, []
        self.opening = self.positions()
        exchange.listeners.append(lambda reports: self.fills.extend(each for each in reports if type(each) is Fill))

    def positions(self):
        accounts = self.exchange.accounts()
        return Counter(
            {(each.number, held.instrument.isin): held.quantity for each in accounts for held in each.positions}
        )

    def trades(self, key):
        own = (each for each in self.fills if (each.account, each.instrument.isin) == key)
        return [(each.quantity * each.side.sign, each.price, each.time.date()) for each in own]

    def cost(self, key):
        held, cost = self.opening[key], None
        for quantity, price, _day in self.trades(key):
            if held * (held + quantity) <= 0:
                cost = price
            elif held * quantity > 0 and cost:
                cost = (cost * held + price * quantity) / (held + quantity)
            held += quantity
        return cost

    def has_ties(self, key):
        """A replay does not say which came first of a buy and a sale in one second."""
        own = {(each.time, each.side) for each in self.fills if (each.account, each.instrument.isin) == key}
        return len(own) > len({time for time, _side in own})

    def day_points(self, key):
        tape = self.exchange.market(key[1]).tape
        today = [(quantity, price) for quantity, price, day in self.trades(key) if day == true_time().date()]
        overnight = self.positions()[key] - sum(quantity for quantity, _price in today)
        return overnight * (tape.price - tape.reference) + sum(
            quantity * (tape.price - price) for quantity, price in today
        )

    def live_orders(self):
        return [order for order in self.exchange.user_orders() if order.status.is_open]


class Trading(RuleBasedStateMachine):
    def __init__(self, venue):
        super().__init__()
        self.venue = venue
        self.stack = ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.run = self.stack.enter_context(warped_runner()).run
        self.asked = Counter()
        self.sending, self.reversals = [], []
        self.rig = None

    @initialize(replay_fills=st.booleans(), delay=st.sampled_from([0.2, 3, 20]), quirks=st.sets(st.sampled_from(Quirk)))
    def connect(self, replay_fills, delay, quirks):
        self.quirks = quirks if self.venue == "nol3" else set()
        options = {"quirks": quirks} if self.quirks else {}
        self.rig = ScriptRig(self.folder, self.venue, watch=list(PRICES), replay_fills=replay_fills, **options)
        self.rig.server.faults.delay = delay
        self.rig.exchange.publish_news("Welcome", "")
        self.truth, self.every_order = Truth(self.rig.exchange), {}
        self.futures_account = (
            SECOND_DERIVATIVES_ACCOUNT if Quirk.SECOND_DERIVATIVES_ACCOUNT in self.quirks else "00-22-000001"
        )
        self.run(self.rig.serve())
        self.run(self.start(wait=True))

    async def start(self, *, wait):
        await self.rig.start(wait=wait)
        self.rig.state.blotter.events.subscribe(self.check_close)

    def is_unheard(self):
        """A slow logout has ended the next login, which only the missing heartbeats will show."""
        return self.venue == "nol3" and not self.rig.server._session.logged_in

    def check_close(self, event):
        """At the moment that a close leaves, the exchange must have that much which no other order closes."""
        if isinstance(event, Submitted) and REDUCE_ONLY in event.order.tags and not self.is_unheard():
            terms = event.order.terms
            same = [each for each in self.truth.live_orders() if each.terms.instrument.isin == terms.instrument.isin]
            closing = sum(
                each.leaves for each in same if (each.terms.account, each.terms.side) == (terms.account, terms.side)
            )
            held = self.truth.positions()[terms.account, terms.instrument.isin] * -terms.side.sign
            self.reversals += [terms] * (terms.quantity > held - closing)
            counts["closes"] += 1

    def send(self, make_intent, fault, pause):
        async def submit():
            with suppress(InputError):  # no statement or no instrument list yet
                intent = make_intent()
                self.rig.server.faults.script.append(fault)
                self.asked[intent.operation] += 1
                self.sending.append(self.rig.desk.submit(intent))
            await asyncio.sleep(pause)

        self.run(submit())

    def known(self, pick):
        orders = [order for order in self.rig.state.blotter.open_orders() if order.order_id]
        return orders[pick % len(orders)] if orders else None

    @rule(side=sides, symbol=symbols, size=bits, level=bits, fault=faults, pause=pauses)
    def new(self, side, symbol, size, level, fault, pause):
        command = f"{side} {QUANTITIES[symbol][size]} {symbol} {PRICES[symbol][level]}"
        self.send(lambda: self.rig.intent(command), fault, pause)

    @rule(pick=picks, size=bits, level=bits, fault=faults, pause=pauses)
    def modify(self, pick, size, level, fault, pause):
        if order := self.known(pick):
            symbol = order.terms.instrument.symbol
            command = f"amend {order.number} qty={QUANTITIES[symbol][size]} price={PRICES[symbol][level]}"
            self.send(lambda: self.rig.intent(command), fault, pause)

    @rule(pick=picks, fault=faults, pause=pauses)
    def cancel(self, pick, fault, pause):
        if order := self.known(pick):
            self.send(lambda: self.rig.intent(f"cancel {order.number}"), fault, pause)

    @rule(symbol=symbols, fills=st.booleans(), fault=faults, pause=pauses)
    def close_twice(self, symbol, fills, fault, pause):
        """Both are for all that the screen shows before the first leaves."""
        for held in self.rig.desk.valuation.all():
            instrument, quantity = held.position.instrument, held.position.quantity
            if instrument.symbol == symbol and quantity:
                side, price = Side.SELL if quantity > 0 else Side.BUY, Decimal(PRICES[symbol][0])
                terms = Terms(
                    account=held.account, instrument=instrument, side=side, quantity=abs(quantity), price=price
                )
                if fills:
                    self.act(lambda: self.rig.others(side.opposite, terms.quantity, price, symbol), 0)  # noqa: B023
                for _ in range(2):
                    self.send(lambda: closing_order(terms), fault, pause)  # noqa: B023

    @rule(fault=faults)
    def cancel_all(self, fault):
        async def cancel_all():
            self.rig.server.faults.script.append(fault)
            with suppress(VenueError):
                results = await self.rig.session.cancel_all()
                if all(each.outcome is Outcome.CONFIRMED for each in results):
                    assert [each for each in self.truth.live_orders() if each.order_id in before] == []
                    counts["successful cancel alls"] += 1

        def count_cancel(event):
            order = event.order
            if order.change and order.change.operation is Operation.CANCEL and order.number not in counted:
                counted.add(order.number)
                self.asked[Operation.CANCEL] += 1

        before, counted = {each.order_id for each in self.truth.live_orders()}, set()
        self.rig.state.blotter.events.subscribe(count_cancel)
        self.run(cancel_all())
        self.rig.state.blotter.events.unsubscribe(count_cancel)

    def act(self, action, pause):
        async def act():
            with suppress(RefusalError):
                action()
            await asyncio.sleep(pause)

        self.run(act())

    @rule(pick=picks, pause=pauses)
    def fill(self, pick, pause):
        if live := self.truth.live_orders():
            terms = live[pick % len(live)].terms
            quantity, symbol = 1 if terms.instrument.symbol == FUTURE else 5, terms.instrument.symbol
            self.act(lambda: self.rig.others(terms.side.opposite, quantity, terms.price, symbol), pause)

    @rule(side=sides, symbol=symbols, size=bits, level=bits, fills=st.booleans(), pause=pauses)
    def place_elsewhere(self, side, symbol, size, level, fills, pause):
        def place():
            quantity, price = QUANTITIES[symbol][size], Decimal(PRICES[symbol][level])
            account, instrument = (
                self.futures_account if symbol == FUTURE else CASH,
                self.rig.exchange.instrument(symbol),
            )
            self.rig.exchange.place(
                Terms(account=account, instrument=instrument, side=side, quantity=quantity, price=price)
            )
            if fills:
                self.rig.others(side.opposite, quantity, price, symbol)

        self.act(place, pause)

    @rule(pick=picks, pause=pauses)
    def cancel_elsewhere(self, pick, pause):
        if live := self.truth.live_orders():
            self.act(lambda: self.rig.exchange.cancel(live[pick % len(live)].order_id), pause)

    @rule(pause=pauses)
    def cut(self, pause):
        self.act(self.rig.server.cut_link, pause)

    @rule(pause=pauses)
    def kill(self, pause):
        async def restart():
            await self.rig.stop(kill=True)
            await self.start(wait=False)
            await asyncio.sleep(pause)

        self.run(restart())

    @rule(days=st.sampled_from([1, 3]), left_running=st.booleans())
    def night(self, days, left_running):
        """The day is checked first: trades that arkusz never hears of, and that cancel out, cannot be known."""

        async def night():
            await self.calm_down()
            if not left_running:
                await self.rig.stop()
            skip_to((true_time().date() - START.date()).days + days)
            self.rig.exchange.advance()
            if not left_running:
                await self.start(wait=False)
            await asyncio.sleep(0.3)

        self.run(night())

    @rule(wrong_by=st.sampled_from([0, 3600, -3600, 8 * 3600]), pause=pauses)
    def set_clock(self, wrong_by, pause):
        wall.wrong_by = wrong_by
        self.run(asyncio.sleep(pause))

    @invariant()
    def nothing_is_sent_twice_or_overstated(self):
        self.run(drain(0.002))
        for operation in Operation:
            assert self.rig.broker.received(operation) <= self.asked[operation]
        self.every_order |= {order.order_id: order for order in self.rig.exchange.user_orders()}
        shown = [order for order in self.rig.state.blotter if order.order_id]
        assert len({order.order_id for order in shown}) == len(shown)
        for order in shown:
            real = self.every_order[order.order_id]
            assert order.quantity_in_fills <= order.filled <= real.filled
            archived = order.state is Status.ARCHIVED and not (
                real.status.is_open and self.rig.state.link.orders_complete
            )
            assert self.rig.state.discrepancies.may_be_live(order) or order.state is real.status or archived
        assert self.reversals == []

    @invariant()
    def each_position_cost_and_result_is_the_exchanges_or_withheld(self):
        state, truth = self.rig.state, self.truth
        self.run(drain(0.06))  # for the exchange's next tick
        if not (state.offer.statement and state.link.orders_complete):  # the screen says "as last known"
            return
        if self.is_unheard():
            return
        shown = {(each.account, each.position.instrument.isin): each for each in self.rig.desk.valuation.all()}
        assert {key for key, quantity in truth.positions().items() if quantity} <= shown.keys()
        for key, each in shown.items():
            instrument, price = each.position.instrument, self.rig.exchange.market(key[1]).tape.price
            assert not each.confirmed or each.position.quantity == truth.positions()[key]
            assert each.cost is None or truth.has_ties(key) or abs(each.cost - truth.cost(key)) < Decimal("1e-9")
            if each.day_result is not None and not state.link.stale and state.link.subscribed:
                assert each.day_result == truth.day_points(key) * multiplier(instrument)
                assert each.open_result is None or each.last == price
            counts.update(positions=1, confirmed=each.confirmed, costs=each.cost is not None)
            counts.update(results=each.day_result is not None)

    def teardown(self):
        with self.stack:
            if self.rig:
                try:
                    self.run(self.settle())
                finally:
                    self.run(self.rig.__aexit__())
        counts["schedules"] += 1

    async def calm_down(self):
        rig = self.rig
        await rig.until(lambda: not rig.desk.in_flight, 300)
        rig.server.faults.script.clear()
        await asyncio.sleep(rig.server.faults.delay)  # for a request that the broker is still holding
        await rig.until(lambda: rig.state.link.orders_complete, 300)

    async def settle(self):
        rig = self.rig
        if self.quirks:
            rig.server.quirks.discard(Quirk.TRADING_ELSEWHERE)
        await self.calm_down()
        await rig.agree()
        for task in self.sending:
            assert task.cancelled() or task.result().outcome is not Outcome.PENDING
        lost = [order for order in rig.state.blotter if not order.has_number]
        assert {order.state for order in lost} <= {Status.UNKNOWN, Status.NOT_SENT, Status.REJECTED}
        if rig.server.replay_fills and Quirk.FILLS_NOT_REPLAYED not in self.quirks:
            fills = [
                fill for order in rig.state.blotter for fill in order.fills if fill.time.date() == true_time().date()
            ]
            assert Counter(map(identity, fills)) == Counter(map(identity, rig.exchange.fills()))


async def drain(seconds):
    """Then lets the desk read what the broker wrote in the last instant."""
    await asyncio.sleep(seconds)
    for _ in range(6):
        await asyncio.sleep(0)


def identity(fill):
    return fill.order_id, fill.quantity, fill.price


def test_no_schedule_shows_or_sends_anything_untrue(venue):
    wanted = int(os.environ.get("ARKUSZ_SCHEDULES", "40"))
    counts.clear()
    machine = seed(int(os.environ.get("ARKUSZ_SEED", "1")))(lambda: Trading(venue))
    run_state_machine_as_test(machine, settings=settings(max_examples=wanted, stateful_step_count=12))
    print(dict(counts))
    assert counts["schedules"] >= wanted
    assert counts["results"] >= counts["positions"] / 2  # withholding everything would pass the rest
