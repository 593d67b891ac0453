import asyncio
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from arkusz.desk import commands
from arkusz.errors import ArkuszError, InputError
from arkusz.model.orders import Side, Status
from arkusz.session.opening import open_desk, open_recording
from arkusz.settings.profile import Nol3Settings, Profile
from arkusz.simulator.exchange import Exchange
from tests.support.brokers import Nol3Broker
from tests.support.scripted import Script, report
from tests.support.warp import warped

RELEASED = Path(__file__).with_name("recording-v1.jsonl")


@asynccontextmanager
async def running(opened):
    async with opened as desk:
        task = asyncio.create_task(desk.run())
        try:
            yield desk
        finally:
            task.cancel()
            await asyncio.wait([task])


def live(broker, **options):
    return running(
        open_desk(Profile(venue="nol3", nol3=Nol3Settings("127.0.0.1", *broker.ports)), watch=["KGHM"], **options)
    )


@warped
async def test_a_second_copy_is_refused_while_the_first_runs():
    broker = Script()
    async with broker.listen():
        async with live(broker):
            with pytest.raises(ArkuszError, match="Another arkusz"):
                await live(broker).__aenter__()
        async with live(broker) as desk:
            assert await desk.publisher.until(lambda: desk.ready, 30)


@warped
async def test_a_simulator_at_a_live_address_never_reaches_the_live_journal(home):
    real, simulator = Script(), Nol3Broker(Exchange(flow=False))
    real.replay = [report()]
    async with real.listen(), simulator.listen():
        for broker, numbers in ((real, ["700000001"]), (simulator, ["100000001"]), (real, ["700000001"])):
            async with live(broker) as desk:
                await desk.publisher.until(lambda: desk.ready)
                if broker is simulator:
                    await desk.send(*commands.parse(desk.state, "buy 1 KGHM 279"))
                assert [(order.order_id, order.state) for order in desk.state.blotter] == [(*numbers, Status.WORKING)]
    assert (home / "nol3-simulator" / "journal.db").exists()


@warped
async def test_a_recording_masks_accounts_in_any_text_and_overwrites_nothing(tmp_path):
    broker, path = Script(), tmp_path / "run.jsonl"
    broker.replay = [
        '<Statement Acct="424242 PLN"/>',
        '<News Headline="Rachunek 424242 i 00-22-987654, kurs 1424242"/>',
    ]
    async with broker.listen():
        async with live(broker, record=path) as desk:
            await desk.publisher.until(lambda: desk.ready)
        with pytest.raises(InputError, match="exists already"):
            await live(broker, record=path).__aenter__()
    async with running(open_recording(path, Profile())) as desk:
        await desk.publisher.until(lambda: desk.news.items)
        assert desk.news.items[0].headline == "Rachunek ACCOUNT-2 i ACCOUNT-3, kurs 1424242"


@warped
async def test_the_first_recording_plays_at_its_speed_pauses_and_sends_nothing():
    async with running(open_recording(RELEASED, Profile(), speed=2)) as desk:
        state, player = desk.state, desk.venue
        await desk.publisher.until(lambda: state.blotter.orders)
        assert (await desk.send(*commands.parse(state, "cancel all"))).reason.startswith("This run is read-only")
        player.paused = True
        await asyncio.sleep(60)
        assert state.quotes.by_isin["PLKGHM000017"].best(Side.BUY) is None

        player.paused = False
        assert not await desk.publisher.until(lambda: state.quotes.by_isin["PLKGHM000017"].best(Side.BUY), 4)
        assert await desk.publisher.until(lambda: "has ended" in state.link.detail, 2)
        assert (state.quotes.by_isin["PLKGHM000017"].best(Side.BUY), f"{state.now():%H:%M:%S}") == (279, "10:00:10")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"PK\x03\x04", "not an arkusz recording"),
        (lambda data: data.replace(b'"version":1', b'"version":2'), "newer arkusz"),
        (lambda data: data.replace(b'"reply"', b"oops", 1), "line 2, is damaged"),
    ],
)
async def test_a_bad_recording_is_named(tmp_path, spoil, message):
    path = tmp_path / "run.jsonl"
    path.write_bytes(spoil(RELEASED.read_bytes()))
    with pytest.raises(InputError, match=message):
        await open_recording(path, Profile()).__aenter__()
