"""What has traded in one instrument: the day's figures, the latest trades and one-minute bars."""

from collections import deque
from collections.abc import Callable
from decimal import Decimal

from arkusz.model.instruments import Instrument
from arkusz.model.market import Bar, Trade
from arkusz.simulator.catalogue import unit_value
from arkusz.simulator.timetable import local

_KEPT_TRADES = 200
_KEPT_BARS = 24 * 60


class Tape:
    def __init__(self, instrument: Instrument, reference: Decimal) -> None:
        self._isin = instrument.isin
        self._unit = unit_value(instrument)
        self._bars: deque[Bar] = deque(maxlen=_KEPT_BARS)
        self.earlier_bars: Callable[[], list[Bar]] = list
        """Makes the bars from before the first recorded trade. Few are ever asked for, so they are not kept."""
        self.trades: deque[Trade] = deque(maxlen=_KEPT_TRADES)
        self.trade_count = 0
        self.open_interest = 0 if instrument.kind.is_derivative else None
        self.price = reference
        """The last trade's price, or the reference before there is one."""
        self.begin_day()

    def begin_day(self) -> None:
        self.reference = self.price
        self.open: Decimal | None = None
        self.high: Decimal | None = None
        self.low: Decimal | None = None
        self.close: Decimal | None = None
        self.volume = 0
        self.turnover = Decimal(0)

    def record(self, price: Decimal, size: int | None, moment: float) -> None:
        """A trade, or with no size an index value."""
        time, volume = local(moment), size or 0
        self.price = price
        self.open = self.open or price
        self.high = max(self.high or price, price)
        self.low = min(self.low or price, price)
        self.volume += volume
        self.turnover += price * volume * self._unit
        self.trades.append(Trade(self._isin, price, size, time))
        self.trade_count += 1
        _extend(self._bars, Bar(time.replace(second=0, microsecond=0), price, price, price, price, Decimal(volume)))

    def bars(self) -> list[Bar]:
        bars = deque(self.earlier_bars(), maxlen=_KEPT_BARS)
        for bar in self._bars:
            _extend(bars, bar)
        return list(bars)


def _extend(bars: deque[Bar], bar: Bar) -> None:
    if bars and bars[-1].start == bar.start:
        old = bars.pop()
        bar = Bar(
            old.start, old.open, max(old.high, bar.high), min(old.low, bar.low), bar.close, old.volume + bar.volume
        )
    bars.append(bar)
