"""What is particular to joining another arkusz. The other tests of the API and the shell also run as a guest."""

import asyncio
import json
import socket
from contextlib import AsyncExitStack
from decimal import Decimal

import pytest

import arkusz
from app.translations import use_language
from arkusz import language
from arkusz.api.connection import Purpose, hold, reach
from arkusz.api.door import holder as holders_side
from arkusz.desk.event_router import EventRouter
from arkusz.desk.policy import Limits
from arkusz.model.orders import Operation
from arkusz.settings.profile import Nol3Settings, Profile
from arkusz.simulator.faults import Fault
from tests.support.holding import holder
from tests.support.processes import python_process
from tests.support.scripting import connect, eventually, first, write_settings


def desk_of(held):
    return held.session._running.desk


async def test_there_is_one_login_one_journal_and_one_count(broker):
    async with holder(broker.ports) as held, connect(broker.ports) as one, connect(broker.ports) as other:
        for quantity in range(1, 13):
            await (one, other, held.session)[quantity % 3].buy("KGHM", quantity, 279)
        assert "12 operations in 10 s" in (await one.buy("KGHM", 99, 279)).reason
        assert await one.orders() == await other.orders() == await held.session.orders()
        assert [each.origin == "holder" for each in await one.orders()] == [False, True, False] * 4
        assert sum(b"<UserReq" in each for each in broker.server.requests) == 1


@pytest.mark.parametrize(("holders", "guests"), [(5, 50), (50, 5)])
async def test_the_stricter_limit_applies(broker, home, holders, guests):
    write_settings(home, f"[limits]\nmax_quantity = {guests}\n")
    async with holder(broker.ports, limits=Limits(max_quantity=holders)), connect(broker.ports) as session:
        placed = await session.buy("KGHM", 5, 279)
        for result in (await session.buy("KGHM", 6, 279), await session.modify(placed.order, quantity=6)):
            assert (result.outcome, "limit of 5" in result.reason) == ("denied", True)
    assert broker.received(Operation.NEW) + broker.received(Operation.MODIFY) == 1


async def test_a_read_only_holder_sends_nothing_for_anyone(broker):
    number = broker.place_elsewhere(3).order_id
    async with holder(broker.ports, read_only=True), connect(broker.ports) as session:
        results = [await session.buy("KGHM", 1, 279), await session.cancel(number)]
        with pytest.raises(arkusz.InputError, match="read-only"):
            await session.status(number)
    assert ([each.outcome for each in results], broker.received()) == (["denied"] * 2, 0)


async def test_a_halt_stops_even_a_review_from_before_it_and_lets_cancels_and_the_holder_through(broker):
    async with holder(broker.ports) as held, connect(broker.ports) as session:
        placed, early = await session.buy("KGHM", 1, 279), await session.review_order("buy", "KGHM", 2, 279)
        desk_of(held).halt_guests(halted=True)
        for result in (await session.send(early), await session.modify(placed.order, quantity=3)):
            assert (result.outcome, "halted" in result.reason) == ("denied", True)
        assert (await session.cancel(placed.order)).outcome == "confirmed"
        assert (await held.session.buy("KGHM", 4, 279)).outcome == "confirmed"
        desk_of(held).halt_guests(halted=False)
        assert (await session.buy("KGHM", 5, 279)).outcome == "confirmed"


async def test_a_guest_has_its_own_account_and_language_and_the_holder_keeps_its_own(broker, home, monkeypatch):
    write_settings(home, '[accounts]\ncash = "ike"\n')
    use_language("pl")
    async with holder(broker.ports) as held:
        with language.spoken(("", ".")):
            async with connect(broker.ports) as session:
                result = await session.buy("KGHM", 1, 279)
        assert (result.order.account, result.order.description) == ("800001", "BUY 1 KGHM, limit 279.00, for the day")
        assert (await held.session.buy("KGHM", 1, 279)).order.account == "00-55-000001"
        assert not any("BUY" in each.text for each in held.session.notices)


async def test_another_address_or_market_is_refused_and_paper_never_joins_live(broker, home):
    async with holder(broker.ports):
        for ports in ((broker.ports[0], 1), (1, broker.ports[1]), (None, None)):
            with pytest.raises(arkusz.VenueError, match=f"sync_port={broker.ports[0]}.* and this asks for"):
                async with connect(ports):
                    pass
        with pytest.raises(arkusz.InputError, match="record"):
            async with connect(broker.ports, record=home / "traffic"):
                pass
        async with arkusz.connect(seed=1) as paper, arkusz.connect() as same:
            assert paper.offer.title == same.offer.title == "The paper exchange"
            with pytest.raises(arkusz.VenueError, match="seed=1, and this asks for seed=2"):
                async with arkusz.connect(seed=2):
                    pass


async def test_a_guests_instruments_take_the_spare_room_and_give_way(broker):
    async with holder(broker.ports) as held:
        await held.desk.connected()
        quoted = desk_of(held).state.quotes.by_isin.keys
        shares = [each for each in await held.session.instruments() if each.isin not in quoted()]
        room = 100 - len(quoted())
        await held.session.watch(*shares[: room - 1])
        async with connect(broker.ports, watch=[shares[room].symbol]) as session:
            with pytest.raises(arkusz.InputError, match="would make 101"):
                await session.watch(shares[room + 1])
            quotes = session.streams.quotes()
            assert not (await anext(quotes)).stale
            await held.session.watch(shares[room - 1])
            assert (await first(quotes, lambda each: each.stale)).isin == shares[room].isin
            held.session.unwatch(shares[0])
            await first(quotes, lambda each: not each.stale)
        await eventually(lambda: len(desk_of(held).state.quotes.by_isin) == 99)
        assert not desk_of(held).guests


async def test_no_answer_is_held_back_for_the_one_before_it(broker, monkeypatch):
    """Nagle's algorithm would delay a fill that follows a quote, by up to 200 ms on Windows."""
    writers, start_server = [], asyncio.start_server

    def start_and_note(accept, **options):
        return start_server(lambda reader, writer: (writers.append(writer), accept(reader, writer)), **options)

    monkeypatch.setattr(asyncio, "start_server", start_and_note)
    async with holder(broker.ports), connect(broker.ports):
        sockets = [each.get_extra_info("socket") for each in writers]
        assert [bool(each.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)) for each in sockets] == [True, True]


async def test_a_guest_that_has_left_leaves_nothing_behind(broker):
    async with holder(broker.ports) as held:
        await held.desk.connected()
        desk = desk_of(held)
        signals = (desk.publisher.changed, desk.publisher.order_events, desk.notices.posted)
        before = [len(each.subscribers) for each in signals]
        async with connect(broker.ports, watch=["LPP"]) as session:
            fills, kept = session.streams.fills(), [session.streams.trades(), session.streams.notices()]
            for _turn in range(200):  # streams that nobody holds do not count towards the limit
                session.streams.orders()
            await session.buy("KGHM", 2, "ask")
        await eventually(lambda: [len(each.subscribers) for each in signals] == before)
        assert ([each.quantity async for each in fills], len(kept)) == ([2], 2)


async def test_a_read_that_timed_out_never_gives_an_old_quote(broker):
    async with holder(broker.ports), connect(broker.ports, watch=["KGHM"]) as session:
        quotes, pace = session.streams.quotes(), session.streams.quotes()
        await anext(quotes)
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(anext(quotes), 0.01)
        for price in ("279.95", "280.05"):
            broker.trade(price)
            await first(pace, lambda each, price=price: each.last == Decimal(price))
        assert (await anext(quotes)).last == Decimal("280.05")


async def test_values_have_the_same_types_as_the_holders_own(broker):
    async with holder(broker.ports) as held, connect(broker.ports, watch=["KGHM"]) as session:
        await session.buy("KGHM", 1, "ask")
        for call in (lambda each: each.quote("KGHM"), lambda each: each.orders(), lambda each: each.accounts()):
            assert repr(await call(session)) == repr(await call(held.session))
        assert isinstance(session, arkusz.Session)


async def test_a_fault_in_the_holder_ends_its_guests_too(broker, monkeypatch):
    def crash(*_arguments):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        async with holder(broker.ports), connect(broker.ports, watch=["KGHM"]) as session:
            fills = session.streams.fills()
            monkeypatch.setattr(EventRouter, "apply", crash)
            broker.trade("280")
            with pytest.raises(arkusz.VenueError, match="has ended"):
                await first(fills)
            assert (session.link.state, session.link.stale, session.live) == ("offline", True, False)


async def test_a_script_outwaits_a_shell_command_and_a_shell_command_is_seen_out(broker):
    profile, brief = Profile(venue="nol3", nol3=Nol3Settings("127.0.0.1", *broker.ports)), Purpose(brief=True)
    async with AsyncExitStack() as later:
        first_command = AsyncExitStack()
        await first_command.enter_async_context(reach(profile, brief))
        async with reach(profile, brief) as second_command:
            script = asyncio.ensure_future(later.enter_async_context(reach(profile, Purpose())))
            ending = asyncio.ensure_future(first_command.aclose())
            await second_command.desk.connected()
            assert (await second_command.session.buy("KGHM", 1, 279)).outcome == "confirmed"
        await ending
        assert (await script).holder is None


async def test_the_door_can_be_turned_off_and_seats_only_so_many(broker, home, monkeypatch):
    async with holder(broker.ports, guests=False):
        assert json.loads((home / "nol3.door").read_bytes())["port"] is None
        with pytest.raises(arkusz.VenueError, match="guests = false"):
            async with connect(broker.ports):
                pass
    monkeypatch.setattr(holders_side, "MOST_GUESTS", 1)
    async with holder(broker.ports), connect(broker.ports):
        with pytest.raises(arkusz.VenueError, match="which is the most"):
            async with connect(broker.ports):
                pass
    assert not (home / "nol3.door").exists()


PROGRAM = """
import asyncio, functools, os, sys
import arkusz
from arkusz.api.door.seat import Seat
from arkusz.store.journal import Journal
from arkusz.venues.nol3 import client

client.Timing = functools.partial(client.Timing, replay_quiet=0.05, replay_end=0.1)
role, step, *ports = sys.argv[1:]

def die_around(owner, name, counts=lambda *arguments: True):
    original, calls = getattr(owner, name), []
    def dying(*arguments, **keywords):
        calls.extend([name] * bool(counts(*arguments)))
        if step == f"before {name} {len(calls)}":
            os._exit(9)
        result = original(*arguments, **keywords)
        if step == f"after {name} {len(calls)}":
            os._exit(9)
        return result
    setattr(owner, name, dying)

die_around(Journal, "save", lambda journal, orders, *rest: orders)
die_around(Seat, "answer", lambda seat, call: call.name.endswith("_send_once"))
die_around(Seat, "_reply", lambda seat, call, value: call.name.endswith("_send_once"))

async def main():
    async with arkusz.connect("nol3", sync_port=int(ports[0]), async_port=int(ports[1])) as session:
        print("ready", flush=True)
        if role == "guest":
            await session.buy("KGHM", 7, 279)
        await asyncio.Event().wait()

asyncio.run(main())
"""


@pytest.mark.parametrize(
    ("step", "sent"),
    [
        ("before answer 1", 0),
        ("before save 1", 0),
        ("after save 1", 0),
        ("before save 2", 1),
        ("after save 2", 1),
        ("before _reply 1", 1),
    ],
)
async def test_a_holder_that_is_killed_at_any_step_neither_doubles_nor_loses_the_order(broker, step, sent):
    async with python_process(PROGRAM, "holder", step, *map(str, broker.ports)) as process:
        await process.stdout.readline()
        async with connect(broker.ports) as session:
            review = await session.review_order("buy", "KGHM", 7, 279)
            assert [(await session.send(review)).outcome for _try in range(2)] == ["unknown"] * 2
            with pytest.raises(arkusz.VenueError, match="has ended"):
                await session.buy("KGHM", 7, 279)
        await process.wait()
    async with connect(broker.ports) as session:  # past the dead holder's nameplate
        statuses = [each.status for each in await session.orders()]
    assert broker.received(Operation.NEW) == sent
    assert statuses == (["working"] if sent else ["unknown"] * (step == "after save 1"))


@pytest.mark.parametrize("fault", [Fault.NONE, Fault.CUT_BOTH, Fault.LATE_REPLY])
@pytest.mark.parametrize("moment", ["journalled", "received"])
async def test_a_guest_that_is_killed_leaves_its_order_with_the_holder(broker, moment, fault):
    broker.server.faults.script.append(fault)
    async with holder(broker.ports) as held:
        desk = desk_of(held)
        async with python_process(PROGRAM, "guest", "", *map(str, broker.ports)) as process:
            if moment == "journalled":
                desk.publisher.order_events.subscribe(lambda events: process.returncode is None and process.kill())
            await eventually(broker.received)
        await eventually(lambda: not desk.guests)
        order = await first(held.session.streams.orders(), lambda each: each.status == "working" and each.origin)
    assert (order.quantity, order.origin, broker.received(Operation.NEW)) == (7, "python", 1)


async def test_a_terminal_is_never_a_guest(broker):
    async with holder(broker.ports):
        with pytest.raises(arkusz.VenueError, match="Another arkusz"):
            async with hold(Profile(venue="nol3"), Purpose()):
                pass
