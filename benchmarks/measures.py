"""Each measure yields rows of the report."""

import asyncio
import os
import sqlite3
import statistics
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import pyte
from lxml import etree

from arkusz.desk.desk import Desk
from arkusz.desk.policy import Policy
from arkusz.store.preferences import Preferences
from arkusz.venues.nol3.client import Nol3Venue
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.nol3.ports import Address
from benchmarks import homes, market
from benchmarks.feed import Feed, burst_slot
from benchmarks.history import history
from benchmarks.ledger import ledger
from benchmarks.programs import SIZE, Program, command, seconds_to_first_quote
from benchmarks.report import Row, ms

RATE = 2000


def percentile(values: Sequence[float], percent: int) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[percent - 1]


def settled(program: Program) -> Program:
    program.wait_for_marker(0, since=0)
    program.read_for(2)
    return program


class _Load(NamedTuple):
    selected: list[float]
    slowest_row: float
    """The highest of the marked rows' medians."""
    cpu: float


def _delays(written: Sequence[float], seen: Iterable[tuple[float, int]]) -> list[float]:
    """A marker's delay runs until it, or a later one in its place, is drawn."""
    delays: list[float] = []
    for arrived, count in seen:
        delays += [arrived - each for each in written[len(delays) : count + 1]]
    return delays[len(delays) // 15 :]


def _under_load(name: str, followers: int = 0) -> _Load:
    with Feed() as feed, homes.home() as home, Program(name, feed, home) as program, ExitStack() as stack:
        settled(program)
        joined = [stack.enter_context(Program("follower", feed, home)) for _each in range(followers)]
        for follower in joined:
            follower.wait_for("joined", since=0)
        feed.ask("stream", RATE)
        program.read_for(2)
        cpu = program.cpu_percent(30)
        for follower in joined:
            follower.read_for(0.01)  # raises if it has ended
        selected, rows = feed.ask("stop")
        program.wait_for_marker(len(selected) - 1, since=0)
        seen, turn = program.markers_seen(market.FIRST_ROW_MARKER), len(market.MARKED_ROWS)
        by_row = (
            _delays(rows[row::turn], ((arrived, count // turn) for arrived, count in seen if count % turn == row))
            for row in range(turn)
        )
        slowest_row = max(map(statistics.median, by_row))
        return _Load(_delays(selected, program.markers_seen(market.FIRST_MARKER)), slowest_row, cpu)


def latency() -> Iterator[Row]:
    ours, grid, table = loads = [_under_load(name) for name in ("arkusz", "bare_grid", "data_table")]

    def row(what: str, figures: Sequence[float], target: str, met: bool) -> Row:
        return what, ms(figures[0]), f"grid {ms(figures[1])}, table {ms(figures[2])}", target, met

    medians = [statistics.median(each.selected) for each in loads]
    yield row("Selected price, median", medians, "< ½ grid", 2 * medians[0] < medians[1])
    p99s = [percentile(each.selected, 99) for each in loads]
    yield row("Selected price, p99", p99s, "≤ 2.5× grid", p99s[0] <= 2.5 * p99s[1])
    rows = [each.slowest_row for each in loads]
    yield row("Any other row, median", rows, "≤ grid", rows[0] <= min(rows[1], medians[1]))
    both = f"grid {grid.cpu:.0f}%, table {table.cpu:.0f}%"
    yield "CPU at 2,000 frames/s", f"{ours.cpu:.0f}%", both, "≤ 1.2× grid", ours.cpu <= 1.2 * grid.cpu


def _quote_command(feed: Feed, home: Path) -> float:
    times = []
    for _run in range(7):
        began = time.monotonic()
        arguments = [*command("arkusz", feed), "quote", market.SYMBOLS[0]]
        subprocess.run(arguments, env={**os.environ, "ARKUSZ_HOME": str(home)}, check=True, capture_output=True)
        times.append(time.monotonic() - began)
    return statistics.median(times)


def guests() -> Iterator[Row]:
    with Feed() as feed, homes.home() as home:
        alone = _quote_command(feed, home)
        with Program("arkusz", feed, home) as program:
            settled(program)
            joined = _quote_command(feed, home)
    yield "`arkusz quote` as a guest", ms(joined), f"alone {ms(alone)}", "≤ ½ alone", 2 * joined <= alone
    followed, alone = (statistics.median(_under_load("arkusz", count).selected) for count in (3, 0))
    yield (
        "Selected price with three guests, median",
        ms(followed),
        f"no guest {ms(alone)}",
        "≤ 1.5× no guest",
        followed <= 1.5 * alone,
    )


def _sending(rate: int) -> list[float]:
    with Feed() as feed, homes.home() as home, Program("arkusz", feed, home) as program:
        settled(program).type("\t")
        if rate:
            feed.ask("stream", rate)
        typed = []
        for _ in range(40):
            program.type("b", until="Review")
            program.read_for(0.1)
            typed.append(time.monotonic())
            program.type("y")
            program.read_for(0.85)  # to stay within the broker's rate
        return [arrived - at for at, arrived in zip(typed, feed.ask("orders"), strict=True)]


def _targets() -> list[float]:
    """The plan is confirmed anew each time, so that its tries are never used up."""
    with Feed() as feed, homes.home() as home, Program("arkusz", feed, home) as program:
        settled(program).read_for(5)  # until the list of orders is whole
        times = []
        for _ in range(12):
            program.type(f":protect {market.SYMBOLS[0]} sl=95 tp={market.TARGET}\r", until="Send")
            program.type("y")
            program.read_for(4)  # to stay within the plans' share of the broker's rate
            times.append(feed.ask("reach_target"))
            program.read_for(0.5)
        return times


def target() -> Iterator[Row]:
    ours, by_hand = statistics.median(_targets()), statistics.median(_sending(0))
    yield (
        "A target's quote to the cancel's bytes, median",
        ms(ours),
        f"`y` {ms(by_hand)}",
        "≤ 1.5× `y`",
        ours <= 1.5 * by_hand,
    )


def sending() -> Iterator[Row]:
    busy, idle = (percentile(_sending(rate), 95) for rate in (RATE, 0))
    yield (
        "`y` to the order's bytes, p95",
        ms(busy),
        f"idle feed {ms(idle)}",
        "≤ 2× idle, or ≤ 25 ms",
        busy <= max(2 * idle, 0.025),
    )


def burst() -> Iterator[Row]:
    count, waits = 100_000, list[float]()
    with Feed() as feed, homes.home() as home, Program("arkusz", feed, home) as program:
        settled(program)
        feed.ask("burst", count)
        began, first = time.monotonic(), len(program.output)
        while not any(b"77 999 999" in data for _arrived, data in program.output[first:]):
            waits.append(program.type("z", until="The size is"))
            program.read_for(0.05)
        took = time.monotonic() - began
        screen = pyte.Screen(*SIZE)
        pyte.ByteStream(screen).feed(b"".join(data for _arrived, data in program.output))
        program.quit()
        with closing(sqlite3.connect(home / "nol3" / "market.db")) as bars:
            applied = int(bars.execute("SELECT sum(volume) FROM bars").fetchone()[0]) - market.INSTRUMENTS
    sizes = {burst_slot(index)[1:]: 1000 + index % 8000 for index in range(0, count, market.INSTRUMENTS)}
    sizes[0, 1] = market.FIRST_MARKER + 999_999
    rungs = [line[100:] for line in screen.display]
    exact = all(
        any(
            f"{100 + (depth if side else -depth) * 0.02:.2f}" in rung and f"{size:,}".replace(",", " ") in rung
            for rung in rungs
        )
        for (side, depth), size in sizes.items()
    )
    figure = f"{count - applied} lost, book {'exact' if exact else 'wrong'}, {took:.1f} s, slowest key {ms(max(waits))}"
    yield (
        "A burst of 100,000 frames",
        figure,
        "",
        "none lost, exact, keys answered",
        applied == count and exact and max(waits) < 0.25,
    )


def decoding() -> Iterator[Row]:
    bodies = [market.body(each) for each in market.flow(50_000)]
    reads = [bodies[start : start + 64] for start in range(0, len(bodies), 64)]  # what one read of the socket holds

    async def race(home: Path) -> tuple[float, float]:
        with (
            closing(Preferences(home / "preferences.db")) as preferences,
            closing(Desk(Nol3Venue(Address()), lambda simulated: home, preferences, Policy())) as desk,
        ):
            desk.state.quotes.keep(homes.INSTRUMENTS)
            decoder, ours, alone = Decoder(), [], []
            for _ in range(7):
                began = time.perf_counter()
                for read in reads:
                    desk.apply(decoder.decode(read))
                middle = time.perf_counter()
                for body in bodies:
                    etree.fromstring(body)
                ours.append(len(bodies) / (middle - began))
                alone.append(len(bodies) / (time.perf_counter() - middle))
        return statistics.median(ours), statistics.median(alone)

    with homes.home() as home:
        ours, alone = asyncio.run(race(home))
    yield (
        "Decode and apply",
        f"{ours:,.0f} frames/s ({ours / alone:.2f}×)",
        f"lxml {alone:,.0f} frames/s",
        "≥ 0.4× lxml",
        ours >= 0.4 * alone,
    )


def idle() -> Iterator[Row]:
    with Feed() as feed, homes.home() as home, Program("arkusz", feed, home) as program:
        cpu = settled(program).cpu_percent(30)
    yield "CPU with heartbeats only", f"{cpu:.1f}%", "", "< 2%", cpu < 2


def start() -> Iterator[Row]:
    with Feed() as feed, homes.home() as home:
        runs = [
            (seconds_to_first_quote("arkusz", feed, home), seconds_to_first_quote("bare_grid", feed, home))
            for _ in range(21)
        ]
    ours, grid = map(statistics.median, zip(*runs, strict=True))
    yield "Start to first quote", ms(ours), f"grid {ms(grid)}", "≤ 2× grid", ours <= 2 * grid


def memory() -> Iterator[Row]:
    sizes = []
    with Feed() as feed, homes.home() as home, Program("arkusz", feed, home) as program:
        settled(program)
        for last_marker, count in enumerate((200_000, 1_800_000), 1):
            feed.ask("flood", count, last_marker)
            program.wait_for_marker(last_marker)
            sizes.append(program.process.memory_info().rss / 1e6)
    met = max(sizes) < 150 and sizes[1] <= 1.1 * sizes[0]
    yield (
        "Memory after 2,000,000 frames",
        f"{sizes[1]:.0f} MB",
        f"{sizes[0]:.0f} MB after 200,000",
        "< 150 MB, within 10%",
        met,
    )


def tenfold() -> Iterator[Row]:
    with (
        Feed(50_000, 2000, 10_000) as large,
        Feed(5000, 200, 1000) as usual,
        homes.home(days_of_journal=365) as large_home,
        homes.home(days_of_journal=36) as usual_home,
    ):
        for feed, home in ((usual, usual_home), (large, large_home)):  # the first run of the day stores the replay
            with Program("arkusz", feed, home) as program:
                settled(program).read_for(6)
                screens = {"2": "Today's orders", "3": "Lots", "4": "Treść", "5": "Traffic", "1": "Working orders"}
                changes = [program.type(key, until=text) for key, text in screens.items()]
                searches = [program.type("/", until="ticker or ISIN")]
                searches += [
                    program.type(key, until=f"m{'intl42'[: count + 1]}\x1b") for count, key in enumerate("intl42")
                ]
                program.type("\r", until="filter holds")
                program.type("4/", until="The text to look for")
                searches.append(program.type("4242\r", until="Wiadomość 4242" if feed is large else "Nothing"))
        runs = [
            (seconds_to_first_quote("arkusz", large, large_home), seconds_to_first_quote("arkusz", usual, usual_home))
            for _ in range(5)
        ]
    yield "10× the data: slowest search", ms(max(searches)), "", "< 100 ms", max(searches) < 0.1
    yield "10× the data: slowest screen change", ms(max(changes)), "", "< 100 ms", max(changes) < 0.1
    ours, before = map(statistics.median, zip(*runs, strict=True))
    yield (
        "10× the data: start to first quote",
        ms(ours),
        f"usual size {ms(before)}",
        "≤ 1.5× usual",
        ours <= 1.5 * before,
    )


MEASURES = {
    measure.__name__: measure
    for measure in (latency, guests, sending, target, burst, decoding, idle, start, memory, tenfold, ledger, history)
}
