"""The quote board: each watched instrument's book, figures, trades and bars."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import get_args

from arkusz.gpw.listings import is_called
from arkusz.gpw.ticks import FINEST_BAND, TickGrid, infer_band, tick_grid
from arkusz.market.bars import MinuteBars
from arkusz.model.clock import Clock, warsaw_now
from arkusz.model.events import BookReset, EarlierBars, InstrumentRefused, SessionChanged, Statistic, StatisticName
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.market import BOOK_DEPTH, Level, Phase, Trade, TradingStatus
from arkusz.model.numbers import decimals_of
from arkusz.model.orders import Side

TAPE_LENGTH = 200


class Quote:
    """What is known of one instrument. None means that the venue has not said."""

    def __init__(self, instrument: Instrument, band: int | None = None, clock: Clock = warsaw_now) -> None:
        self.instrument = instrument
        self.revision = 0
        self.slots: dict[Side, list[Level | None]] = {side: [None] * BOOK_DEPTH for side in Side}
        self.last: Decimal | None = None
        self.last_time: datetime | None = None
        """Of the newest trade that had one."""
        self.trade_lag: float | None = None
        """How many seconds old the last trade was when it came. None if a new subscription only repeated it."""
        self.direction = 0
        """The sign of the last change in price."""
        self.open: Decimal | None = None
        self.high: Decimal | None = None
        self.low: Decimal | None = None
        self.close: Decimal | None = None
        self.reference: Decimal | None = None
        self.volume: Decimal | None = None
        self.turnover: Decimal | None = None
        self.open_interest: Decimal | None = None
        self.phase: Phase | str | None = None
        self.status: TradingStatus | str | None = None
        self.refusal = ""
        self.tape: deque[tuple[Trade, int]] = deque(maxlen=TAPE_LENGTH)
        """Trades with their direction, newest first."""
        self.trades_seen = 0
        self.volume_seen: Counter[Decimal] = Counter()
        """By price, of today's trades that came while it was watched."""
        self.bars = MinuteBars(clock)
        self.expects_repeat = True
        self._fixed_band = band
        self._band = 1

    def levels(self, side: Side) -> list[Level]:
        return [level for level in self.slots[side] if level]

    def best(self, side: Side) -> Decimal | None:
        """The best limit on that side. Orders with no limit stand ahead of it, and have no price to give."""
        return next((each.price for each in self.slots[side] if each and isinstance(each.price, Decimal)), None)

    @property
    def price(self) -> Decimal | None:
        """The best single figure for where the market is."""
        bid, ask = self.best(Side.BUY), self.best(Side.SELL)
        if self.last and bid and ask and bid < ask:
            return min(max(self.last, bid), ask)
        return self.last or self.reference or bid or ask

    @property
    def change_percent(self) -> Decimal | None:
        return (self.last / self.reference - 1) * 100 if self.last and self.reference else None

    @property
    def grid(self) -> TickGrid:
        """The user's band if they set one, else the coarsest that explains the prices seen."""
        if self._fixed_band:
            return tick_grid(self.instrument, self._fixed_band)
        prices = list(self._prices()) if self._band < FINEST_BAND else []
        self._band = infer_band(self.instrument, prices, self._band)
        return tick_grid(self.instrument, self._band if prices or self._band > 1 else FINEST_BAND)

    @property
    def decimals(self) -> int:
        """How many decimals this instrument's prices are shown with."""
        price = self.last or self.price
        needed = decimals_of(self.grid.tick(price)) if price and self.instrument.kind is not Kind.OTHER else 2
        return max(needed, self.instrument.kind.least_decimals)

    def _prices(self) -> Iterator[Decimal]:
        yield from filter(None, (self.last, self.open, self.high, self.low))
        for slots in self.slots.values():
            yield from (level.price for level in slots if level and isinstance(level.price, Decimal))


class QuoteBoard:
    """Events for an instrument that is no longer watched are dropped. `changed` collects ISINs for one batch."""

    def __init__(self, clock: Clock, bands: Mapping[str, int]) -> None:
        self._clock = clock
        self._bands = bands
        self.by_isin: dict[str, Quote] = {}
        self.changed: set[str] = set()
        self.revision = 0

    def take_changes(self) -> set[str]:
        """End the batch."""
        changed, self.changed = self.changed, set()
        if changed:
            self.revision += 1
            for isin in changed & self.by_isin.keys():
                self.by_isin[isin].revision = self.revision
        return changed

    def quote(self, instrument: Instrument) -> Quote:
        """An empty one for an instrument that is not watched."""
        return self.by_isin.get(instrument.isin) or Quote(instrument, self._band_of(instrument), self._clock)

    def decimals(self, instrument: Instrument) -> int:
        quote = self.by_isin.get(instrument.isin)
        return quote.decimals if quote else instrument.kind.least_decimals

    def keep(self, instruments: Iterable[Instrument]) -> None:
        quotes = {}
        for instrument in instruments:
            quotes[instrument.isin] = quote = self.quote(instrument)
            quote.instrument = instrument
        if quotes.keys() != self.by_isin.keys():
            for quote in quotes.values():
                quote.expects_repeat = True
        self.by_isin = quotes

    def start_afresh(self) -> None:
        """After a login, which may be on another day. What the venue does not say again must not pass for current."""
        for isin, old in self.by_isin.items():
            quote = self.by_isin[isin] = Quote(old.instrument, self._band_of(old.instrument))
            quote.tape, quote.trades_seen, quote.bars = old.tape, old.trades_seen, old.bars
            quote.last_time = old.last_time
            if old.last_time and old.last_time.date() == self._clock().date():
                quote.volume_seen = old.volume_seen
            self.changed.add(isin)

    def begin_day(self) -> None:
        for isin, quote in self.by_isin.items():
            for name in get_args(StatisticName):
                setattr(quote, name, None)
            quote.volume_seen.clear()
            self.changed.add(isin)

    def reset(self, event: BookReset) -> None:
        if quote := self._touch(event.isin):
            quote.slots = {side: [None] * BOOK_DEPTH for side in Side}
            quote.expects_repeat = True

    def set_level(self, level: Level) -> None:
        if quote := self.by_isin.get(level.isin):
            quote.slots[level.side][level.depth] = level if level.size else None
            self.changed.add(level.isin)

    def add_trade(self, trade: Trade) -> None:
        quote = self._touch(trade.isin)
        if quote is None:
            return
        first, quote.expects_repeat = quote.expects_repeat, False
        if quote.tape and (first or trade.size is None):
            previous = quote.tape[0][0]
            # A new subscription repeats the last trade, and an index sends each value with its time and without.
            same_value = trade.size is None and (previous.price, previous.size) == (trade.price, None)
            if previous == trade or (same_value and trade.time is None):
                quote.last = trade.price
                return
            if same_value and previous.time is None:
                quote.tape.popleft()
        if quote.last is not None and trade.price != quote.last:
            quote.direction = 1 if trade.price > quote.last else -1
        quote.last = trade.price
        quote.trade_lag = None if first else (self._clock() - trade.time).total_seconds() if trade.time else 0.0
        quote.tape.appendleft((trade, quote.direction))
        quote.trades_seen += 1
        if trade.size and not (first and (trade.time is None or trade.time.date() != self._clock().date())):
            quote.volume_seen[trade.price] += trade.size
        quote.last_time = trade.time or quote.last_time
        if trade.time or not (first or quote.last_time):  # a subscription's first trade may be hours old
            quote.bars.add(trade.time or self._clock(), trade.price, trade.size or 0, maybe_counted=first)

    def set_statistic(self, figure: Statistic) -> None:
        if quote := self._touch(figure.isin):
            setattr(quote, figure.name, figure.value)

    def set_session(self, event: SessionChanged) -> None:
        for isin, quote in self.by_isin.items():
            if event.isin in (None, isin, quote.instrument.symbol):
                if event.isin and event.phase not in (None, quote.phase):  # a halt must not outlive its phase unsaid
                    quote.status = None
                quote.phase, quote.status = event.phase or quote.phase, event.status or quote.status
                self.changed.add(isin)

    def set_bars(self, event: EarlierBars) -> None:
        if quote := self._touch(event.isin):
            quote.bars.replace(event.bars)
            quote.bars.loaded = quote.bars.from_venue = True

    def refuse(self, event: InstrumentRefused) -> None:
        if quote := self._touch(event.instrument.isin):
            quote.refusal = event.reason

    def _band_of(self, instrument: Instrument) -> int | None:
        return next((band for name, band in self._bands.items() if is_called(instrument, name)), None)

    def _touch(self, isin: str) -> Quote | None:
        quote = self.by_isin.get(isin)
        if quote:
            self.changed.add(isin)
        return quote
