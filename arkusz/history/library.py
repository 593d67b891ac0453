"""The imported history as a whole: adding to it, and reading it as candles. Only adding creates its file."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from arkusz.files.home import home
from arkusz.history.names import instrument_called
from arkusz.market.bars import DAY_MINUTES, candles
from arkusz.model.instruments import Instrument
from arkusz.model.market import Bar
from arkusz.store.history import HistoryStore, StoredBar, moment_of


class Saved(NamedTuple):
    """`changed` of the `bars` were new or different."""

    symbols: list[str]
    bars: int
    changed: int
    first: datetime | None
    last: datetime | None


def history_path() -> Path:
    return home() / "history.db"


def save_bars(bars: Iterable[StoredBar]) -> Saved:
    spans: dict[str, list[int]] = {}

    def counted() -> Iterator[StoredBar]:
        for bar in bars:
            count, first, last = span = spans.setdefault(bar[0], [0, bar[2], bar[2]])
            span[:] = count + 1, min(first, bar[2]), max(last, bar[2])
            yield bar

    with closing(HistoryStore(history_path())) as store:
        changed = store.save(counted())
    ends = [moment_of(end) for span in spans.values() for end in span[1:]]
    symbols = sorted(instrument_called(name).symbol for name in spans)
    count = sum(span[0] for span in spans.values())
    return Saved(symbols, count, changed, min(ends, default=None), max(ends, default=None))


def bar_lengths(instrument: Instrument) -> list[int]:
    """In minutes, shortest first."""
    if not history_path().exists():
        return []
    with closing(HistoryStore(history_path())) as store:
        return sorted({length for name in _names(instrument) for length in store.lengths(name)})


def imported_candles(
    instrument: Instrument, minutes: int, most: int | None = None, until: datetime | None = None
) -> list[Bar]:
    """The last `most`, oldest first: daily ones from daily bars, and others from the intraday bars that fit in them.

    A volume that is not known is NaN.
    """
    if not history_path().exists():
        return []
    found: dict[datetime, Bar] = {}
    with closing(HistoryStore(history_path())) as store:
        for name in _names(instrument):
            for length in store.lengths(name):
                if length == minutes or (minutes != DAY_MINUTES and minutes % length == 0):
                    bars = list(store.bars(name, length, most and most * minutes // length, until))
                    made = bars if length == minutes else candles(bars, minutes, len(bars))
                    found.update((candle.start, candle) for candle in made)
    return [found[start] for start in sorted(found)[-(most or 0) :]]


def _names(instrument: Instrument) -> list[str]:
    """One that is not well known is kept under whichever of these its file gave."""
    return list(dict.fromkeys((instrument.symbol.upper(), instrument.isin)))
