import asyncio
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from msgspec.structs import replace

import arkusz
import arkusz.api
from arkusz.desk.event_router import EventRouter
from arkusz.session import venues
from arkusz.venues.nol3.client import OFFER, Nol3Venue
from tests.support.holding import alone
from tests.support.scripted import quotes
from tests.support.scripting import closed_port, connect, eventually, first, write_settings

pytestmark = pytest.mark.usefixtures("both_ways")


def test_every_name_is_exported_and_none_is_loaded_early():
    assert arkusz.__all__ == arkusz.api.__all__  # the second is what type checkers read
    assert [getattr(arkusz, name) for name in arkusz.__all__] == [getattr(arkusz.api, name) for name in arkusz.__all__]
    assert arkusz.__version__ == version("arkusz")
    assert not hasattr(arkusz, "Desk")
    code = (
        "import sys, arkusz.errors; assert 'asyncio' not in sys.modules\n"
        "import app.cli; app.cli.arkusz.main(['--help'], standalone_mode=False)\n"
        "assert 'arkusz.api' not in sys.modules\n"
        "import app.cli.do, app.cli.doctor; assert not {'httpx', 'textual'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_script_in_the_docs_trades_on_paper(home):
    page = (Path(__file__).parents[3] / "docs" / "api.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8", check=False)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert re.fullmatch(r"KGHM [\d.]+ / [\d.]+\nconfirmed \d+\nworking [\d.]+\ncancelled\n", ran.stdout)
    assert (home / "paper" / "account.json").exists()


async def test_a_named_profile_gives_the_venue_and_its_limits(broker, home):
    write_settings(
        home,
        '[profiles.mine]\nvenue = "nol3"\nlimits = {max_quantity = 5}\n'
        f"nol3 = {{sync_port = {broker.ports[0]}, async_port = {broker.ports[1]}}}\n",
    )
    async with arkusz.connect(profile="mine") as session:
        result = await session.buy("KGHM", 6, 279)
        assert not session.live  # a simulator answers at the broker's address
    assert (result.outcome, broker.received()) == ("denied", 0)
    assert "max_quantity" in result.reason


async def test_leaving_logs_out_ends_the_streams_and_closes_the_session(broker):
    async with connect(broker.ports) as session:
        waiting = asyncio.ensure_future(anext(session.streams.fills(), "ended"))
    assert await waiting == "ended"
    assert b'UserReqTyp="2"' in broker.server.requests[-1]
    with pytest.raises(arkusz.ArkuszError, match="session is closed"):
        await session.buy("KGHM", 1, 279)


async def test_an_absent_broker_is_explained():
    with closed_port() as port, pytest.raises(arkusz.VenueError, match=f"NOL3 does not answer at 127.0.0.1:{port}"):
        async with connect((port, port)):
            pass


async def test_a_silent_broker_times_out(script):
    script.usual["UserReq"] = None
    with pytest.raises(arkusz.VenueError, match=r"NOL3 was not ready within 0\.1 s"):
        async with connect(script.ports, timeout=0.1):
            pass


async def test_with_the_investor_offline_there_are_quotes_and_no_list_of_orders(script):
    script.usual["UserReq"] = '<UserRsp UserReqID="1" UserStat="5"/>'
    async with connect(script.ports) as session:
        assert session.live
        assert (session.link.state, session.link.ready) == ("quotes_only", False)
        asked = asyncio.ensure_future(session.quote("KGHM"))
        await eventually(lambda: any("PLKGHM" in each for each in script.sent("MktDataReq")))
        script.push(quotes('Typ="0" Px="PKC" Sz="7" MDPxLvl="1"', 'Typ="0" Px="279.500000" Sz="3" MDPxLvl="2"'))
        quote = await asked
        with pytest.raises(arkusz.VenueError, match="investor is offline"):
            await session.orders()
    assert (str(quote.bid), quote.bid_size, quote.ask, quote.last) == ("279.50", 3, None, None)
    assert quote.bids[0] == arkusz.Level(price=None, size=7, orders=None, label="PKC")


@alone
async def test_a_crash_of_the_desk_reaches_streams_calls_and_the_end_of_the_block(broker, monkeypatch):
    def crash(*_arguments):
        raise ZeroDivisionError

    raised = []
    with pytest.raises(ZeroDivisionError):
        async with connect(broker.ports, watch=["KGHM"]) as session:
            monkeypatch.setattr(EventRouter, "apply", crash)
            broker.trade("280")
            raised += await asyncio.gather(first(session.streams.fills()), return_exceptions=True)
            raised += await asyncio.gather(session.orders(), return_exceptions=True)
    assert [type(each) for each in raised] == [ZeroDivisionError] * 2


async def test_what_a_venue_lacks_is_said_plainly(broker, monkeypatch):
    bare = replace(OFFER, title="Bare", statement=False, news=False, delay=False)
    monkeypatch.setattr(venues, "Nol3Venue", lambda address, memory: Nol3Venue(address, offer=bare))
    async with connect(broker.ports) as session:
        assert not session.offer.news
        for call, words in ((session.accounts, "Bare sends no statement"), (session.news, "Bare sends no news")):
            with pytest.raises(arkusz.VenueError, match=words):
                await call()
        for stream in (session.streams.accounts, session.streams.news, session.streams.delay):
            with pytest.raises(arkusz.VenueError, match="Bare"):
                stream()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"venue": "live"}, "venue is one of paper, nol3"),
        ({"sync_port": 1}, "for a broker"),
        ({"sync_port": "1"}, "sync_port must be int, not str"),
        ({"watch": "KGHM"}, r"watch must be list\[str\], not str"),
        ({"timeout": float("nan")}, "timeout is a number"),
        ({"record": 3}, "record must be"),
    ],
)
async def test_bad_arguments_are_named_before_anything_starts(options, words, home):
    with pytest.raises(arkusz.InputError, match=words):
        async with arkusz.connect(**options):
            pass
    assert not home.exists()
