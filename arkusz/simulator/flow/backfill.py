"""An instrument's made-up past, drawn from the same values that its market goes on to follow."""

from decimal import Decimal
from random import Random
from typing import NamedTuple

from arkusz.gpw.calendar import schedule
from arkusz.model.instruments import Kind
from arkusz.model.market import Bar, Phase, Trade
from arkusz.simulator.catalogue import Listing, unit_value
from arkusz.simulator.flow.activity_profile import ActivityProfile
from arkusz.simulator.flow.fair_values import Path, on_tick
from arkusz.simulator.flow.traders import TAKING_SHARE, usual_lot
from arkusz.simulator.matching.tape import Tape
from arkusz.simulator.timetable import ONE_DAY, local, moment_of

_LENGTH = 6 * 3600
_LOTS_PER_TRADE = 1.4  # measured, so that volume does not jump where the crowd takes over
_OPEN_INTEREST_PER_PACE = 8000


class _Minute(NamedTuple):
    """In floats: all are needed for the day's figures, and few are ever put on ticks for a chart."""

    start: float
    open: float
    high: float
    low: float
    close: float
    volume: int


class Backfill:
    def __init__(self, listing: Listing, path: Path, activity_profile: ActivityProfile, random: Random) -> None:
        self._listing = listing
        self._path = path
        self._activity = activity_profile
        self._random = random

    def always_open(self, now: float) -> Tape:
        """The tape of a day that began six hours ago."""
        return self._tape([], self._minutes(now - _LENGTH, now), self._path(now - _LENGTH), now)

    def phased(self, now: float) -> Tape:
        """The tape of the end of yesterday's session, and of as much of today's as has passed."""
        starts, today = schedule(self._listing.instrument.kind), local(now).date()
        closed, closes = (moment_of(day, starts[Phase.AT_LAST]) for day in (today - ONE_DAY, today))
        until = min(now, moment_of(today, starts[Phase.CLOSING_CALL]))
        yesterday = self._minutes(closed - _LENGTH, closed)
        tape = self._tape(
            yesterday, self._minutes(moment_of(today, starts[Phase.CONTINUOUS]), until), self._path(closed), until
        )
        if now >= closes:
            tape.close = tape.price
        return tape

    def _minutes(self, since: float, until: float) -> list[_Minute]:
        """Thin names skip minutes, though never the first or the last."""
        if since >= until:
            return []
        random, activity_profile, close = self._random.random, self._activity, self._path(since)
        trades = activity_profile.pace * TAKING_SHARE * 60
        is_index = self._listing.instrument.kind is Kind.INDEX
        volume = 0 if is_index else max(trades, 1) * _LOTS_PER_TRADE * usual_lot(self._listing, activity_profile, close)
        minutes: list[_Minute] = []
        start = since - since % 60
        while start < until:
            part = (min(start + 60, until) - max(start, since)) / 60
            if is_index or not minutes or start + 60 >= until or random() < trades / (1 + trades) * 1.02:
                opening, close = close, self._path(min(start + 60, until))
                wick = close * activity_profile.spacing + abs(close - opening) * 0.4
                high, low = max(opening, close) + wick * random(), min(opening, close) - wick * random()
                size = volume and max(round(volume * part * (0.3 + 2 * random() ** 2)), 1)
                minutes.append(_Minute(start, opening, high, low, close, int(size)))
            start += 60
        return minutes

    def _tape(self, earlier: list[_Minute], today: list[_Minute], reference: float, until: float) -> Tape:
        listing, instrument = self._listing, self._listing.instrument
        tape = Tape(instrument, on_tick(listing, reference))
        tape.earlier_bars = lambda: [self._bar(minute) for minute in (*earlier, *today)]
        if tape.open_interest is not None:
            tape.open_interest = round(self._activity.pace * _OPEN_INTEREST_PER_PACE * self._random.uniform(0.6, 1.4))
        if today:
            tape.open, tape.price = on_tick(listing, today[0].open), on_tick(listing, today[-1].close)
            tape.high = on_tick(listing, max(minute.high for minute in today))
            tape.low = on_tick(listing, min(minute.low for minute in today))
            tape.volume = sum(minute.volume for minute in today)
            tape.turnover = Decimal(round(sum(each.close * each.volume for each in today) * unit_value(instrument)))
            size = min(today[-1].volume, round(usual_lot(listing, self._activity, today[-1].close)))
            tape.trades.append(Trade(instrument.isin, tape.price, size or None, local(until)))
        return tape

    def _bar(self, minute: _Minute) -> Bar:
        opening, high, low, close = (on_tick(self._listing, price) for price in minute[1:5])
        return Bar(local(minute.start), opening, high, low, close, Decimal(minute.volume))
