"""A long history: its import, and the terminal that has it."""

import statistics
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random

from benchmarks import homes, market
from benchmarks.feed import Feed
from benchmarks.programs import Program, seconds_to_first_quote, time_and_memory
from benchmarks.report import Row, ms

_ROWS = 100_000
_SCREENS = {"3": "Lots", "1": "Working orders"}


def ledger() -> Iterator[Row]:
    with Feed() as feed, homes.home() as empty, homes.home() as small, homes.home() as large:
        (seconds, size), (fewer_seconds, smaller_size) = _import(large, _ROWS), _import(small, _ROWS // 4)
        runs = [[seconds_to_first_quote("arkusz", feed, home) for home in (large, empty)] for _ in range(7)]
        with Program("arkusz", feed, large) as program:
            program.wait_for_marker(0)
            keys = [program.type(key, until=text) for _ in range(20) for key, text in _SCREENS.items()]
    is_linear = seconds <= 4.4 * fewer_seconds and size <= 4.4 * smaller_size
    quarter = f"a quarter: {fewer_seconds:.1f} s, {smaller_size:.0f} MB"
    yield "Importing 100,000 trades", f"{seconds:.1f} s, {size:.0f} MB", quarter, "linear", is_linear
    ours, without = map(statistics.median, zip(*runs, strict=True))
    yield "Start to first quote with them", ms(ours), f"without {ms(without)}", "≤ 1.1× without", ours <= 1.1 * without
    yield "Slowest screen change while they are read", ms(max(keys)), "", "< 100 ms", max(keys) < 0.1


def _import(home: Path, rows: int) -> tuple[float, float]:
    random, lines = Random(1), ["data;papier;isin;ilość;-;cena;wartość;prowizja"]
    for number in range(rows):
        if not number % 2:  # each purchase is sold by the next row
            instrument, quantity = random.choice(homes.INSTRUMENTS), random.randint(1, 99)
        day, price = date(2024, 1, 1) + timedelta(days=number * 1000 // rows), random.randint(90, 110)
        trade = (instrument.symbol, instrument.isin, quantity, "KS"[number % 2], price, quantity * price, "5,00")
        lines.append(";".join(map(str, (f"{day} 10:{number % 60:02}:00", *trade))))
    (path := home / "hisPW.csv").write_text("\n".join(lines), encoding="cp1250")
    return time_and_memory(home, "ledger", "import", str(path), "--account", market.ACCOUNT, "--venue", "nol3")
