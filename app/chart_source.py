"""The bars behind the chart: imported ones, then the stored ones that a long interval needs, then those in memory."""

from decimal import Decimal

from msgspec.structs import replace

from arkusz.desk.desk import Desk
from arkusz.desk.policy import Mode
from arkusz.errors import StoreError
from arkusz.history.library import history_path, imported_candles
from arkusz.market.bars import DAY_MINUTES, WEEK_MINUTES, candles
from arkusz.market.quotes import Quote
from arkusz.model.market import Bar
from arkusz.model.notices import Topic
from arkusz.simulator.past_days import past_days

_MOST_STORED = 16_000  # thirty sessions


class ChartSource:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._history = history_path()
        self._earlier: tuple[object, list[Bar]] = (None, [])
        self._imported: tuple[object, list[Bar]] = (None, [])
        self._made_up: tuple[object, list[Bar]] = (None, [])
        self._error = ""

    def candles(self, quote: Quote, minutes: int, most: int) -> tuple[list[Bar], bool]:
        """The candles, and whether any of them were imported. Real prices and simulated ones never share a series."""
        if minutes == WEEK_MINUTES:
            days, has_imported = self.candles(quote, DAY_MINUTES, 7 * (most + 1))
            return candles(days, minutes, most), has_imported
        state = self._desk.state
        if state.link.simulated or state.mode is Mode.PAPER:
            if minutes != DAY_MINUTES:
                return self._from_feed(quote, minutes, most), False
            imported = self._from_history(quote, minutes, most)
            return imported or self._paper_days(quote, most), bool(imported)
        own = self._from_feed(quote, minutes, most)
        today = state.now().date()
        if len(own) >= most and own[0].start.date() == today:
            return own, False
        # The feed saw only the part of an earlier day when the terminal ran, but of today it knows best.
        imported = self._from_history(quote, minutes, most)
        live = [candle for candle in own if candle.start.date() >= today]
        joined = {candle.start: candle for candle in (*own, *imported, *live)}
        shown = [joined[start] for start in sorted(joined)[-most:]]
        return shown, not set(shown) <= set(own)

    def _paper_days(self, quote: Quote, most: int) -> list[Bar]:
        days = self._from_feed(quote, DAY_MINUTES, most)
        if days and (wanted := (quote.instrument.isin, days[0].start, days[0].open)) != self._made_up[0]:
            volume = max(each.volume for each in days)
            self._made_up = wanted, past_days(quote.instrument.isin, days[0], volume, quote.grid)
        return [*self._made_up[1], *days][-most:] if days else []

    def _from_feed(self, quote: Quote, minutes: int, most: int) -> list[Bar]:
        recent = quote.bars.bars
        if len(recent) >= minutes * most:
            return candles(recent, minutes, most)
        wanted = (quote.instrument.isin, minutes, most, quote.bars.from_venue, recent[0].start if recent else None)
        if wanted != self._earlier[0]:
            stored = self._desk.storage.earlier_bars(quote, min(minutes * most + len(recent), _MOST_STORED))
            self._earlier = wanted, candles(stored, minutes, most)
        return candles([*self._earlier[1], *recent], minutes, most)

    def _from_history(self, quote: Quote, minutes: int, most: int) -> list[Bar]:
        """Read again when an import has changed the file. A damaged one costs the chart only its earlier days."""
        state = self._desk.state
        try:
            status = self._history.stat()
            wanted = (quote.instrument, minutes, most, state.now().date(), status.st_mtime_ns, status.st_size)
            if wanted != self._imported[0]:
                found = imported_candles(quote.instrument, minutes, most, state.now())
                drawable = [replace(each, volume=Decimal(0)) if each.volume.is_nan() else each for each in found]
                self._imported = wanted, drawable
        except FileNotFoundError:
            return []
        except (StoreError, OSError) as error:
            if str(error) != self._error:
                self._error = str(error)
                self._desk.notices.post(Topic.WARNING, self._error)
            return []
        return self._imported[1]
