"""Brokers on ports of their own, reached as a script or the shell reaches a real one, with the waits cut short."""

import asyncio
import socket
from contextlib import asynccontextmanager, contextmanager
from datetime import timedelta
from decimal import Decimal
from functools import partial
from subprocess import DEVNULL, PIPE

import pytest

import arkusz
from arkusz.api import connection, market, running_desk
from arkusz.model.clock import warsaw_now
from arkusz.model.orders import Side, Terms
from arkusz.simulator.exchange import Exchange
from arkusz.venues.nol3 import client
from tests.support.brokers import Nol3Broker
from tests.support.holding import holder_if_guest
from tests.support.processes import python_process
from tests.support.scripted import Script


@pytest.fixture(autouse=True)
def impatience(monkeypatch):
    monkeypatch.setattr(client, "Timing", partial(client.Timing, replay_quiet=0.02, replay_end=0.05, first_retry=0.01))
    monkeypatch.setattr(running_desk, "OFFLINE_SECONDS", 0.1)
    monkeypatch.setattr(connection, "DOOR_SECONDS", 0.5)
    monkeypatch.setattr(market, "_IMAGE_SECONDS", 0)


@pytest.fixture
def hurried(monkeypatch):
    """For a test in which what is waited for never comes."""
    for module, name in (
        (market, "QUOTE_SECONDS"),
        (running_desk, "REPORT_SECONDS"),
        (running_desk, "RECONCILING_SECONDS"),
    ):
        monkeypatch.setattr(module, name, 0.2)


class Simulated(Nol3Broker):
    """KGHM has last traded at 280, and stands at 279.90 to 280.10."""

    def __init__(self, *, skew=0, **options):
        self.exchange = Exchange(flow=False, clock=lambda: warsaw_now() + timedelta(seconds=skew))
        super().__init__(self.exchange, **options)
        self.trade("280")
        self.offer(Side.BUY, 100, "279.90")
        self.offer(Side.SELL, 100, "280.10")
        self.offer(Side.SELL, 100, "280.25")  # from which the desk can tell the tick

    def offer(self, side, quantity, price):
        self.exchange.submit_market("KGHM", side, quantity, Decimal(price))

    def place_elsewhere(self, quantity, price="279"):
        """The user's own buy order, as from the broker's website."""
        kghm = self.exchange.instrument("KGHM")
        terms = Terms(account="00-55-000001", instrument=kghm, side=Side.BUY, quantity=quantity, price=Decimal(price))
        return self.exchange.place(terms)

    def trade(self, price, quantity=1):
        for side in Side:
            self.offer(side, quantity, price)


@pytest.fixture
async def broker():
    async with (simulated := Simulated()).listen():
        yield simulated


@pytest.fixture
async def script():
    async with (scripted := Script()).listen():
        yield scripted


@asynccontextmanager
async def connect(ports, **options):
    async with (
        holder_if_guest(ports),
        arkusz.connect("nol3", sync_port=ports[0], async_port=ports[1], **options) as session,
    ):
        yield session


@contextmanager
def closed_port():
    """Held for the test, so that nothing else can listen there."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def write_settings(home, text):
    home.mkdir(exist_ok=True)
    (home / "settings.toml").write_text(text, encoding="utf-8")


async def first(stream, wanted=lambda item: True):
    async with asyncio.timeout(20):
        async for item in stream:
            if wanted(item):
                return item
    raise AssertionError("The stream ended")


async def eventually(condition):
    async with asyncio.timeout(20):
        while not condition():  # noqa: ASYNC110 - what is watched has no event to wait on
            await asyncio.sleep(0.005)


@asynccontextmanager
async def command_process(ports, *arguments, stdin=DEVNULL, before=""):
    """In a process of its own, for what only a process has: pipes and signals."""
    address = ("--venue", "nol3", "--sync-port", str(ports[0]), "--async-port", str(ports[1]))
    # Tests started as a shell's background job ignore SIGINT, and so would their children.
    program = f"""
import app.cli, signal, functools
from arkusz.venues.nol3 import client
signal.signal(signal.SIGINT, signal.default_int_handler)
client.Timing = functools.partial(client.Timing, replay_quiet=0.05, replay_end=0.1)
{before}
app.cli.main()
"""
    async with (
        holder_if_guest(ports),
        python_process(program, *arguments, *address, stdin=stdin, stderr=PIPE) as process,
    ):
        yield process
