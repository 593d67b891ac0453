"""Each quirk does what the docs say, as seen in a client's traffic."""

import asyncio
import time

import pytest

from arkusz.simulator.nol3.quirks import Quirk, some_quirks
from tests.support.rig import Rig
from tests.support.warp import warped


class Wire:
    """The frames of a second login, after 10 KGHM were bought in the first. It then buys 5 more."""

    def __init__(self, frames):
        self.frames = frames

    def places(self, *marks):
        return [place for place, (_time, frame) in enumerate(self.frames) if all(mark in frame for mark in marks)]

    def time(self, *marks):
        return self.frames[self.places(*marks)[0]][0]


async def listen_in(folder, quirks):
    async with Rig(folder, quirks=quirks) as rig:
        rig.exchange.publish_news("Early", "")
        rig.others("sell", 15, "279")
        rig.place_elsewhere(10)
        await rig.stop()
        await asyncio.sleep(4)
        await rig.start(wait=False)
        frames = []
        rig.desk.taps.append(
            lambda channel, bodies: frames.extend((time.monotonic(), each.decode("cp1250")) for each in bodies)
        )
        await rig.checked()
        await rig.do("buy 5 KGHM 279")
        await asyncio.sleep(70)
    return Wire(frames)


REPLAYED, NEW_FILL, NEW_STATEMENT = ('OrdID2="100000001"',), ('ExecTyp="F"', 'Qty="5"'), ('Acc110="65"',)
SIGNS = {
    Quirk.LATE_STATEMENT: lambda wire: wire.time(*NEW_STATEMENT) - wire.time(*NEW_FILL) > 2.9,
    Quirk.EARLY_STATEMENT: lambda wire: wire.places(*NEW_STATEMENT)[0] < wire.places(*NEW_FILL)[0],
    Quirk.SLOW_REPLAY: lambda wire: wire.time(*REPLAYED) - wire.time("<Statement") > 1.4,
    Quirk.NEWS_FIRST: lambda wire: wire.time(*REPLAYED) - wire.time("<News") > 2.9,
    Quirk.FILLS_NOT_REPLAYED: lambda wire: not wire.places('ExecTyp="F"', *REPLAYED),
    Quirk.FILLS_REPEATED: lambda wire: len(wire.places(*NEW_FILL)) == 2,
    Quirk.REPORTS_FIRST: lambda wire: wire.time('ExecTyp="0"') - wire.time(*NEW_FILL) > 0.2,
    Quirk.ACCOUNT_SPELLINGS: lambda wire: bool(wire.places('Acct="800001 PLN"')),
    Quirk.SECOND_DERIVATIVES_ACCOUNT: lambda wire: bool(wire.places('Acct="700002" type="P"')),
    Quirk.NO_INSTRUMENT_LIST: lambda wire: not wire.places("<SecList "),
    Quirk.SLOW_ANSWERS: lambda wire: wire.time("<SecList ") - wire.frames[0][0] > 1.4,
    Quirk.TRADING_ELSEWHERE: lambda wire: bool(wire.places('OrdID2="100000003"')),
}


@pytest.mark.parametrize("quirk", Quirk)
@warped
async def test_a_quirk_shows_only_when_it_is_on(tmp_path, quirk):
    assert SIGNS[quirk](await listen_in(tmp_path / "on", [quirk]))
    assert not SIGNS[quirk](await listen_in(tmp_path / "off", []))


def test_the_seed_chooses_the_quirks_and_each_gets_its_turn():
    assert some_quirks(1) == some_quirks(1) != some_quirks(2)
    assert set().union(*map(some_quirks, range(20))) == set(Quirk)
