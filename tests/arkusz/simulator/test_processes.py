"""The terminal's child process, and `arkusz sim`."""

import asyncio
import re
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from app.cli.sim import sim
from arkusz.errors import ArkuszError
from arkusz.simulator.child import paper_exchange
from tests.arkusz.simulator.nol3.wire import LOG_IN, Client, first, order, subscription
from tests.arkusz.simulator.table import Table
from tests.support.processes import python

PARENT = """
import asyncio, pathlib, sys
from arkusz.simulator.child import paper_exchange
assert "arkusz.simulator.exchange" not in sys.modules
async def main():
    async with paper_exchange(pathlib.Path(sys.argv[1])) as ports:
        print(*ports, flush=True)
        await asyncio.Event().wait()
asyncio.run(main())
"""
COMMAND = ("from app.cli.sim import sim; sim()", "--sync-port=0", "--async-port=0")


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ARKUSZ_HOME", str(tmp_path))
    return tmp_path


async def test_the_child_ends_with_a_killed_parent_and_the_next_one_has_its_orders(tmp_path):
    path = tmp_path / "account.json"
    async with python(PARENT, path) as line:
        client = Client(map(int, line.split()))
        await client.ask(LOG_IN.format(1))
        await client.open_link()
        number = first(await client.ask(order('OrdTyp="L" Px="200" TmInForce="1"')), "ExecRpt")["OrdID2"]
        with pytest.raises(ArkuszError, match=r"^The paper account .* is in use by another arkusz"):
            async with paper_exchange(path):
                pytest.fail("it started")
    await asyncio.wait_for(client.link.read(), 10)
    client.close()
    async with paper_exchange(path, seed=1) as ports:
        client = Client(ports)
        await client.ask(LOG_IN.format(1))
        assert first("".join(await client.open_link()), "ExecRpt")["OrdID2"] == number
        await client.ask(subscription("KGHM", "PKOBP", "PZU"))
        for _ in range(4):  # three images, and then the market moves by itself
            await client.until("<MktDataInc")
        client.close()
    Table(state_file=path).exchange.close()  # the child has let go


async def test_sim_serves_with_its_options_and_a_second_one_says_that_it_does_not_save(home):
    async with python(*COMMAND, "--seed=7") as saved, python(*COMMAND, "--day", "--depth=1", "--cut-rate=1") as unsaved:
        assert re.fullmatch(r"Paper exchange on 127\.0\.0\.1: sync port \d+, async port \d+, seed 7\.\s+", saved)
        assert "not saved" in unsaved
        client = Client(map(int, re.findall(r"port (\d+)", unsaved)))
        login = first(await client.ask(LOG_IN.format(1)), "UserRsp")
        assert (login["MktDepth"], login["SimSpeed"], login["SimTime"][8:12]) == ("1", "60", "-08:")
        assert None in [await client.ask(order()) for _ in range(12)]
        assert "is in use" in str(CliRunner().invoke(sim, ["--reset"]).exception)


def test_reset_moves_accounts_and_journals_aside_unless_one_is_in_use(home):
    assert "no paper account" in CliRunner().invoke(sim, ["--reset"]).output
    for folder in ("paper", "sim"):
        Table(state_file=home / folder / "account.json").exchange.close()
    (home / "nol3-simulator").mkdir()
    (home / "nol3-simulator" / "journal.db").write_bytes(b"damaged" * 100)
    with closing(sqlite3.connect(home / "paper" / "journal.db")) as journal:
        journal.executescript("PRAGMA journal_mode = WAL; CREATE TABLE orders (id)")
        assert "journal.db is in use" in str(CliRunner().invoke(sim, ["--reset"]).exception)
    output = CliRunner().invoke(sim, ["--reset"]).output
    (aside,) = home.glob("before-reset-*")
    assert str(aside) in output
    moved = sorted(path.relative_to(aside).as_posix() for path in aside.glob("*/*"))
    assert moved == ["nol3-simulator/journal.db", "paper/account.json", "paper/journal.db", "sim/account.json"]
    assert not any((home / name).exists() for name in moved)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--speed nan", "not a number"),
        ("--drop-rate nan", "not a number"),
        ("--depth 3", "not one of"),
        ("--host=", "needs"),
    ],
)
def test_bad_options_are_explained(home, arguments, reason):
    result = CliRunner().invoke(sim, arguments)
    assert reason in f"{result.output} {result.exception}"
    assert list(home.iterdir()) == []
