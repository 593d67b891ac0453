"""The import of a long price history."""

from collections.abc import Iterator
from datetime import date, timedelta
from random import Random

from benchmarks import homes, market
from benchmarks.programs import time_and_memory
from benchmarks.report import Row

_DAYS = 5000


def history() -> Iterator[Row]:
    (seconds, size), (fewer_seconds, smaller_size) = _import(market.SYMBOLS), _import(market.SYMBOLS[:10])
    yield (
        "Importing 500,000 daily bars",
        f"{seconds:.1f} s, {size:.0f} MB",
        f"a tenth: {fewer_seconds:.1f} s, {smaller_size:.0f} MB",
        "linear time, ≤ 1.2× the memory",
        seconds <= 11 * fewer_seconds and size <= 1.2 * smaller_size,
    )


def _import(symbols: list[str]) -> tuple[float, float]:
    random, lines = Random(1), ["<TICKER>,<DTYYYYMMDD>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>"]
    for symbol in symbols:
        for number in range(_DAYS):
            day, price = date(2010, 1, 1) + timedelta(days=number), random.randint(9000, 11000) / 100
            lines.append(f"{symbol},{day:%Y%m%d},{price},{price + 1:.2f},{price - 1:.2f},{price},{number + 1}")
    with homes.home() as home:
        (path := home / "bars.mst").write_text("\n".join(lines), encoding="ascii")
        return time_and_memory(home, "history", "import", str(path))
