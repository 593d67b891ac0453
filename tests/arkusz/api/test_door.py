"""The door's guard, tried on the test's own holder."""

import asyncio
import random
import sys
from contextlib import asynccontextmanager, suppress

import msgspec
import pytest

import arkusz
from arkusz.api.door import handshake
from arkusz.api.door import holder as holders_side
from arkusz.api.door.messages import LONGEST_REPLY, Call, Join, Reply, framed, read_frame
from arkusz.api.door.nameplate import VERSION, Nameplate, nameplate_path, read_nameplate
from arkusz.desk.policy import Policy
from arkusz.session.opening import only_copy
from tests.support.holding import holder
from tests.support.scripting import connect, eventually

JOIN = Join(VERSION, "nol3", {}, Policy(origin="\x1b[2Jx" * 20), ("", "."), brief=False, timeout=5)


@pytest.fixture
async def desk(broker):
    async with holder(broker.ports) as held:
        await held.desk.connected()
        yield held.session._running.desk
        assert (await held.session.buy("KGHM", 1, 279)).outcome == "confirmed"
        assert broker.received() == 1


@asynccontextmanager
async def visit(*, admitted=False):
    nameplate = read_nameplate("nol3")
    if admitted:
        streams = await asyncio.open_connection(sock=await handshake.reach_holder(nameplate.secret, nameplate.port))
    else:
        streams = await asyncio.open_connection("127.0.0.1", nameplate.port)
    try:
        yield streams
    finally:
        streams[1].transport.abort()


async def until_dropped(reader):
    with suppress(ConnectionError):
        return await reader.read()
    return b""


@pytest.mark.parametrize(
    "said",
    [
        b"GET / HTTP/1.1\r\n",
        b"x",
        random.Random(1).randbytes(100_000),
        framed(JOIN),
        handshake.GREETING + bytes(64) + framed(JOIN),
    ],
    ids=["http", "a byte", "garbage", "no handshake", "a wrong secret"],
)
async def test_a_stranger_is_dropped_at_once_and_changes_nothing(desk, monkeypatch, said):
    monkeypatch.setattr(holders_side, "HANDSHAKE_SECONDS", 1000)
    async with visit() as (reader, writer):
        writer.write(said)
        assert len(await until_dropped(reader)) <= 64
    assert (desk.guests, list(desk.notices.latest)) == ([], [])


async def test_silence_is_dropped(desk, monkeypatch):
    monkeypatch.setattr(holders_side, "HANDSHAKE_SECONDS", 0.05)
    async with visit() as (reader, _writer):
        assert await until_dropped(reader) == b""


async def test_silent_strangers_cannot_keep_a_guest_out(desk, broker, monkeypatch):
    monkeypatch.setattr(holders_side, "HANDSHAKE_SECONDS", 1000)
    monkeypatch.setattr(holders_side, "_MOST_STRANGERS", 2)
    async with visit() as (oldest, _writer), visit(), connect(broker.ports):
        assert await until_dropped(oldest) == b""


@pytest.mark.parametrize(
    "frame",
    [b"\xff\xff\xff\xff", b"\0\0\0\2{}", b"\0\0\0\3\x80\x04N", framed(JOIN)],
    ids=["huge", "untyped", "pickle", "again"],
)
async def test_a_guest_that_breaks_the_protocol_loses_its_seat(desk, frame):
    async with visit(admitted=True) as (reader, writer):
        writer.write(framed(JOIN))
        await read_frame(reader, LONGEST_REPLY)
        assert desk.guests[0].name.isprintable() and len(desk.guests[0].name) == 24
        writer.write(frame)
        assert await until_dropped(reader) == b""
    await eventually(lambda: not desk.guests)


@pytest.mark.parametrize("name", ["Session.__init__", "Session._review", "halt_guests", "DeskCalls._running"])
async def test_only_the_listed_calls_can_be_made(desk, name):
    async with visit(admitted=True) as (reader, writer):
        writer.write(framed(JOIN) + framed(Call(1, name)))
        await read_frame(reader, LONGEST_REPLY)
        assert msgspec.json.decode(await read_frame(reader, LONGEST_REPLY), type=Reply).failure.kind == "fault"


async def test_a_guest_that_stops_reading_is_no_longer_listened_to(desk, monkeypatch):
    answered, answer = [], holders_side.Seat.answer
    monkeypatch.setattr(holders_side.Seat, "answer", lambda seat, call: answered.append(call) or answer(seat, call))
    async with visit(admitted=True) as (_reader, writer):
        writer.transport.pause_reading()
        writer.write(framed(JOIN) + framed(Call(1, "DeskCalls.listed_instruments")) * 5000)
        count = 0
        while not count or count != len(answered):
            count = len(answered)
            await asyncio.sleep(0.05)
        assert count < 2500


async def test_a_guest_tells_nothing_to_a_program_that_has_taken_a_dead_holders_port(broker, home):
    heard = bytearray()

    async def impostor(reader, writer):
        heard.extend(await reader.read(1000))
        writer.write(bytes(64))
        heard.extend(await until_dropped(reader))
        writer.close()

    async with await asyncio.start_server(impostor, "127.0.0.1", 0) as server:
        with only_copy("nol3"):
            secret = bytes(range(32))
            nameplate = Nameplate(VERSION, "terminal", port=server.sockets[0].getsockname()[1], secret=secret)
            nameplate_path("nol3").write_bytes(msgspec.json.encode(nameplate))
            with pytest.raises(arkusz.VenueError, match="Another arkusz"):
                async with connect(broker.ports):
                    pass
    assert heard and secret not in heard and len(heard) % len(handshake.GREETING + secret) == 0


async def test_another_version_is_named(broker):
    with only_copy("nol3"):
        nameplate_path("nol3").write_text('{"version": 2, "new": 1}', encoding="utf-8")
        with pytest.raises(arkusz.VenueError, match="another version"):
            async with connect(broker.ports):
                pass


async def test_the_secret_is_new_each_time_and_private(broker):
    secrets = set()
    for _run in range(2):
        async with holder(broker.ports):
            secrets.add(read_nameplate("nol3").secret)
            assert sys.platform == "win32" or not nameplate_path("nol3").stat().st_mode & 0o77
    assert [len(each) for each in secrets] == [32, 32]
