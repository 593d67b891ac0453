"""Random schedules of plans, prices, faults, quirks, kills and nights, judged by what the exchange holds.

ARKUSZ_SCHEDULES sets how many, and ARKUSZ_SEED the number of the first.
"""

import asyncio
import inspect
import os
import re
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, suppress
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest

from arkusz.desk import commands
from arkusz.errors import InputError
from arkusz.model.orders import Side, Status, Terms
from arkusz.model.plans import PLAN, ROLE, Role
from arkusz.model.records import Outcome
from arkusz.orders.events import Submitted
from arkusz.simulator.faults import Fault
from arkusz.simulator.nol3.quirks import Quirk
from arkusz.simulator.refusal import RefusalError
from tests.support.plans import FUTURE, Trader
from tests.support.warp import START, skip_to, true_time, warped_runner

NEW_ORDER = re.compile(rb'<Order .*?\bID="(\d+)"')
TOLD_WITHIN = 20
"""Seconds, as the docs state."""
CUT_DOWN_WITHIN = 120
CENTRES = {"KGHM": (Decimal(280), Decimal("0.5"), 5), FUTURE: (Decimal(3000), Decimal(5), 1)}
"""A price, a step from it, and a lot."""
CHOICES = {
    "symbol": list(CENTRES),
    "short": [False, True],
    "levels": ["sl=0.5% tp=0.3%", "sl=1% tp=0.1%", "trail=0.4% tp=1%", "trail=0.4%", "sl=0.5%"],
    "filled": [0, 1, 1, 2],
    "pause": [0, 0.001, 0.3, 2, 2, 7, 23],
    "pick": range(4),
    "steps": [-12, -4, -2, -1, 1, 2, 4, 12],
    "depth": [0, 1, 20],
    "level": ["target", "target", "stop"],
    "what": ["unprotect KGHM", f"unprotect {FUTURE}", "cancel all"],
    "days": [1, 3],
    "left_running": [False, True],
}
WEIGHTS = {
    "enter": 3,
    "protect": 3,
    "fill_an_entry": 3,
    "move": 4,
    "reach": 6,
    "end": 1,
    "cancel_elsewhere": 1,
    "close_a_future_elsewhere": 1,
    "cut": 1,
    "kill": 2,
    "night": 1,
}
STEPS = 8

counts = Counter()


def is_of(frame, terms):
    return terms.account.encode() in frame and (b"StopPx" in frame) == bool(terms.stop_price)


class Plans:
    def __init__(self):
        self.stack = ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.run = self.stack.enter_context(warped_runner()).run
        self.rig = None
        self.tags_by_request, self.tags_by_task, self.breaches = {}, {}, []
        self.entries, self.exits, self.covered, self.latest = {}, defaultdict(list), {}, {}
        self.bare_since, self.too_large_since, self.disturbed = {}, {}, set()

    def connect(self, delay, quirks, replay_fills):
        self.rig = rig = Trader(self.folder, quirks=quirks, replay_fills=replay_fills)
        rig.server.faults.delay = delay
        self.place_elsewhere, rig.exchange.place = rig.exchange.place, self.place
        self.next_fault, rig.server.faults.next = rig.server.faults.next, self.note_arrival
        rig.exchange.listeners.append(self.check_exits)
        self.run(rig.__aenter__())
        self.listen()

    def listen(self):
        """The exchange's orders get their plan's tags, by way of each request's ID."""
        queued = []

        def note_order(event):
            if isinstance(event, Submitted):
                plan = self.rig.state.plans.of(event.order)
                self.covered[plan.number] = plan.covered
                queued.append(event.order)

        def note_frame(channel, frames):
            if channel == "request" and (found := NEW_ORDER.search(frames[0])):
                waiting = (each for each in queued if each.requests[0].outcome is Outcome.PENDING)
                order = next(each for each in waiting if is_of(frames[0], each.terms))  # a kill may drop an earlier one
                queued.remove(order)
                self.tags_by_request[found[1]] = order.tags

        self.rig.state.blotter.events.subscribe(note_order)
        self.rig.desk.taps.append(note_frame)

    def note_arrival(self):
        if found := NEW_ORDER.search(self.rig.server.requests[-1]):
            self.tags_by_task[asyncio.current_task()] = self.tags_by_request.pop(found[1])
        return self.next_fault()

    def place(self, terms, tags=None):
        return self.place_elsewhere(terms, tags or self.tags_by_task.pop(asyncio.current_task()))

    def check_exits(self, reports):
        """The two rules, after every change at the exchange."""
        for order in self.rig.exchange.user_orders():
            if PLAN in order.tags and order.order_id not in self.latest:
                number = int(order.tags[PLAN])
                self.latest[order.order_id] = order
                counts[str(order.tags[ROLE])] += 1
                if order.tags[ROLE] == Role.ENTRY:
                    self.entries[number] = order
                else:
                    self.exits[number].append(order)
                    if order.terms.quantity > self.true_open(number) + order.filled:
                        self.breaches.append(("placed for more than its own", number))
        for number, exits in self.exits.items():
            live = [each for each in exits if each.leaves]
            if len(live) > 1 or sum(each.leaves for each in live) > self.true_open(number):
                self.breaches.append(("two exits, or more than its own", number))
            for order in exits:
                if (place := self.place_of(order.terms)) not in self.disturbed and self.is_past_position(order.terms):
                    self.breaches.append(("more than the position", number, place))

    def story(self):
        state = self.rig.state
        lines = [f"{true_time():%d %X} {self.breaches[:1]} {state.link.doubt_about_orders}"]
        lines += [f"{each.time:%d %X} {each.text}" for each in self.rig.desk.notices.latest]
        lines += [
            f"ours: {each.number} {each.tags} {each.state} {each.filled}/{each.terms.quantity}"
            for each in state.blotter
        ]
        lines += [
            f"theirs: {each.order_id} {each.tags} {each.status} {each.filled}/{each.terms.quantity}"
            for each in self.latest.values()
        ]
        lines += [
            f"{each.name} {each.ending} {each.closed_elsewhere} {self.position(each)} {state.plans.status(each)}"
            for each in state.plans
        ]
        return "\n".join(lines)

    def true_open(self, number):
        entered = self.covered.get(number, 0) + (self.entries[number].filled if number in self.entries else 0)
        return entered - sum(each.filled for each in self.exits.get(number, ()))

    def place_of(self, terms):
        return terms.account, terms.instrument.isin

    def position(self, terms):
        account = next(each for each in self.rig.exchange.accounts() if each.number == terms.account)
        return held.quantity if (held := account.position(terms.instrument.isin)) else 0

    def is_past_position(self, terms):
        exits = (each for orders in self.exits.values() for each in orders)
        closing = sum(
            each.leaves
            for each in exits
            if (self.place_of(each.terms), each.terms.side) == (self.place_of(terms), terms.side)
        )
        return closing > max(self.position(terms) * -terms.side.sign, 0)

    async def wait(self, seconds):
        """A second at a time, watching for how long a position has had no stop, or one that is too large."""
        for _ in range(int(seconds) or 1):
            await asyncio.sleep(min(seconds, 1))
            state, now = self.rig.state, time.monotonic()
            hears = state.link.orders_complete and self.rig.server._session.logged_in
            for plan in state.plans:
                entry, exits = self.entries.get(plan.number), self.exits.get(plan.number, ())
                self.covered[plan.number] = plan.covered
                held = self.position(plan) * plan.side.sign - sum(
                    self.true_open(each.number) - each.closed_elsewhere
                    for each in state.plans.on(plan.instrument.isin, plan.account)
                    if each.number < plan.number
                )
                is_bare = min(self.true_open(plan.number) - plan.closed_elsewhere, held) > sum(
                    each.leaves for each in exits
                )
                can_know = hears or (entry and not exits)
                is_told = plan.ending or state.plans.status(plan).unprotected
                if is_bare and can_know and not is_told:
                    assert now - self.bare_since.setdefault(plan.number, now) <= TOLD_WITHIN, self.story()
                else:
                    self.bare_since.pop(plan.number, None)
                counts.update(seconds=1, unprotected=bool(state.plans.status(plan).unprotected))
            for number, exits in self.exits.items():
                is_known = hears and not any(each.state is Status.UNKNOWN for each in state.blotter)
                if is_known and any(each.leaves and self.is_past_position(each.terms) for each in exits):
                    assert now - self.too_large_since.setdefault(number, now) <= CUT_DOWN_WITHIN, self.story()
                else:
                    self.too_large_since.pop(number, None)

    def act(self, action, fault_script=(), pause=0):
        async def act():
            self.rig.server.faults.script.extend(fault_script)
            with suppress(RefusalError, InputError):
                action()
            await self.wait(pause)

        self.run(act())

    def command(self, text, fault_script, pause):
        self.act(lambda: list(map(self.rig.desk.submit, commands.parse(self.rig.state, text))), fault_script, pause)

    def last(self, symbol):
        return self.rig.exchange.market(symbol).tape.price

    def enter(self, symbol, short, levels, filled, faults, pause):
        side, lot, price = Side.SELL if short and symbol == FUTURE else Side.BUY, CENTRES[symbol][2], self.last(symbol)
        if any(each.side is not side for each in self.rig.state.plans if each.instrument.symbol == symbol):
            return
        if filled:
            self.act(lambda: self.rig.others(side.opposite, filled * lot, price, symbol))
        self.command(f"{side} {2 * lot} {symbol} {price} {levels}", faults, pause)

    def protect(self, symbol, levels, faults, pause):
        self.command(f"protect {symbol} {levels}", faults, pause)

    def fill_an_entry(self, pick, faults, pause):
        if live := [each.terms for each in self.entries.values() if each.leaves]:
            terms = live[pick % len(live)]
            lot = CENTRES[terms.instrument.symbol][2]
            self.act(
                lambda: self.rig.others(terms.side.opposite, lot, terms.price, terms.instrument.symbol), faults, pause
            )

    def move(self, symbol, steps, depth, faults, pause):
        """A trade at another price, with a bid and an offer beside it."""
        self.trade_at(symbol, self.last(symbol) + steps * CENTRES[symbol][1], depth, faults, pause)

    def reach(self, pick, level, depth, faults, pause):
        if plans := list(self.rig.state.plans):
            plan = plans[pick % len(plans)]
            symbol, price = plan.instrument.symbol, getattr(plan, level) or self.last(plan.instrument.symbol)
            beyond = (level == "target") * plan.side.sign * CENTRES[symbol][1]
            self.trade_at(symbol, price + beyond, depth, faults, pause)

    def trade_at(self, symbol, price, depth, faults, pause):
        _centre, step, lot = CENTRES[symbol]

        def move():
            for side in Side if depth else ():
                self.rig.others(side, depth * lot, price - side.sign * step / 5, symbol)
            for side in Side:
                self.rig.others(side, 1, price, symbol)

        self.act(move, faults, pause)

    def end(self, what, faults, pause):
        self.command(what, faults, pause)

    def cancel_elsewhere(self, pick, pause):
        if live := [each for each in self.rig.exchange.user_orders() if each.leaves]:
            self.act(lambda: self.rig.exchange.cancel(live[pick % len(live)].order_id), (), pause)

    def close_a_future_elsewhere(self, pick, faults, pause):
        if plans := [each for each in self.rig.state.plans if each.instrument.symbol == FUTURE]:
            plan, price = plans[pick % len(plans)], self.last(FUTURE)
            terms = Terms(
                account=plan.account, instrument=plan.instrument, side=plan.side.opposite, quantity=1, price=price
            )
            self.disturbed.add(self.place_of(terms))
            self.act(lambda: (self.place_elsewhere(terms), self.rig.others(plan.side, 1, price, FUTURE)), faults, pause)

    def cut(self, pause):
        self.act(self.rig.server.cut_link, (), pause)

    def kill(self, pause):
        self.run(self.restart(self.rig.stop(kill=True), pause))

    def night(self, days, left_running):
        async def night():
            if not left_running:
                await self.rig.stop()
            skip_to((true_time().date() - START.date()).days + days)
            self.rig.exchange.advance()

        self.run(night() if left_running else self.restart(night(), 1))

    async def restart(self, stopping, pause):
        await stopping
        self.bare_since.clear()
        await self.rig.start(wait=False)
        self.listen()
        await self.wait(pause)

    def the_two_rules_hold(self):
        assert not self.breaches, self.story()
        assert not self.rig.running.done(), self.rig.running.result()

    def teardown(self):
        with self.stack:
            if self.rig:
                try:
                    self.run(self.settle())
                finally:
                    self.run(self.rig.__aexit__())
        counts["schedules"] += 1

    async def settle(self):
        """In the end, no plan that has ended has left an order behind."""
        rig = self.rig
        rig.server.faults.script.clear()
        await self.wait(25 if self.exits or self.entries else 0)
        self.the_two_rules_hold()
        for order in self.latest.values():
            assert not order.leaves or rig.state.plans.get(int(order.tags[PLAN])), self.story()


def play(number):
    """A failure names its number and its steps."""
    random, machine = Random(number), Plans()
    quirks = set(random.sample(list(Quirk), random.choice([0, 2, 4, 8])))
    done = [number, sorted(map(str, quirks))]

    def draw(name):
        if name == "faults":
            return [random.choice(list(Fault)) if random.random() < 0.25 else Fault.NONE for _ in range(3)]
        return "KGHM" if name == "symbol" and Quirk.NO_INSTRUMENT_LIST in quirks else random.choice(CHOICES[name])

    try:
        try:
            machine.connect(random.choice([0.2, 3, 20]), quirks, random.random() < 0.5)
            for name in ["enter", *random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=STEPS - 1)]:
                step = getattr(machine, name)
                arguments = {each: draw(each) for each in inspect.signature(step).parameters}
                done.append((name, arguments))
                machine.rig.server.faults.script.clear()
                step(**arguments)
                machine.the_two_rules_hold()
        finally:
            machine.teardown()
    except Exception as error:
        error.add_note("\n".join(map(str, done)))
        raise


def test_no_schedule_doubles_an_exit_oversizes_one_or_hides_a_missing_stop():
    wanted, first = int(os.environ.get("ARKUSZ_SCHEDULES", "40")), int(os.environ.get("ARKUSZ_SEED", "1"))
    counts.clear()
    for number in range(first, first + wanted):
        play(number)
    print(dict(counts))
    assert counts["stop"] >= wanted / 2 and counts["target"] >= wanted / 20
    assert counts["unprotected"] <= counts["seconds"] / 2  # crying wolf all the time would pass the rest


@pytest.mark.parametrize("number", [3326, 3426], ids=["twin entries across a sleep", "unseen fills that cancel out"])
def test_a_rare_schedule_holds(number):
    play(number)
