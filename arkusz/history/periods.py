"""How long a file's bars are, and whether its times are their starts or their ends, judged from its rows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from enum import Enum, auto
from math import gcd

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES
from arkusz.store.history import StoredBar

TICKS = 0
UNSTATED = -1
"""In place of a bar's length: a row per second or per trade, and a time with no period."""

DAY = 1_000_000
"""What the time of day takes up in a stamp."""

_HOUR = 3600
_OPENINGS = (8 * _HOUR + 45 * 60, 9 * _HOUR)  # of derivatives, and of shares
_LONGER_PERIODS = (range(7, 8), range(26, 36), range(86, 96), range(178, 188), range(360, 371))  # in days


class Stamps(Enum):
    """What a file's form says of its times."""

    STARTS = auto()
    ENDS = auto()
    LIKELY_ENDS = auto()
    UNKNOWN = auto()


class Rhythm:
    """The spacing of one file's rows, each measured from the row before it of the same instrument."""

    def __init__(self) -> None:
        self._day_gaps: Counter[int] = Counter()
        self._second_gaps: Counter[int] = Counter()  # within a day
        self._clocks: set[int] = set()  # in seconds from midnight
        self._lengths: set[int] = set()
        self._rows = self._weekend_rows = 0

    def watch(self, bars: Iterable[tuple[int, StoredBar]]) -> Iterator[tuple[int, StoredBar]]:
        previous: dict[str, tuple[int, int]] = {}
        for row in bars:
            name, minutes, start = row[1][:3]
            if minutes != TICKS:
                day, clock = date(start // 10**10, start // 10**8 % 100, start // DAY % 100).toordinal(), 0
                if minutes != DAY_MINUTES:
                    clock = start % DAY // 10_000 * _HOUR + start % 10_000 // 100 * 60 + start % 100
                    self._clocks.add(clock)
                    self._lengths.add(minutes)
                if before := previous.get(name):
                    if day != before[0]:
                        self._day_gaps[abs(day - before[0])] += 1
                    elif clock != before[1]:
                        self._second_gaps[abs(clock - before[1])] += 1
                previous[name] = day, clock
                self._rows += 1
                self._weekend_rows += day % 7 in (6, 0)
            yield row

    @property
    def has_unstated(self) -> bool:
        return UNSTATED in self._lengths

    def length(self) -> int:
        """In minutes, of the bars that have a time. It is a day where there are none, or the time only marks one."""
        if not self.has_unstated:
            return min(self._lengths, default=DAY_MINUTES)
        if not self._second_gaps:
            # Summer time moves a fixed hour of another zone.
            if self._rows > len(self._clocks) and max(self._clocks) - min(self._clocks) in (0, _HOUR):
                return DAY_MINUTES
            raise InputError(_("no day has two rows, so the length of a bar is not clear: add --period"))
        if any(clock % 60 for clock in self._clocks):
            return TICKS
        seconds = gcd(_HOUR, *self._clocks)
        ((usual, count),) = self._second_gaps.most_common(1)
        if usual != seconds and count >= max(3, 0.75 * self._second_gaps.total()):
            message = _(
                "the rows are {minutes} minutes apart, and do not fit the clock's hours: "
                "get shorter bars, or add --period if they are shorter"
            )
            raise InputError(message.format(minutes=usual // 60))
        return seconds // 60

    def check_days(self, *, may_be_sparse: bool) -> None:
        """Refuses weeks, months and longer periods. An archive has instruments that trade only now and then."""
        gaps = self._day_gaps
        for period in _LONGER_PERIODS:
            least = 5 if may_be_sparse else 1 if len(period) == 1 else 2
            if gaps and sum(gaps[days] for days in period) >= max(least, 0.6 * gaps.total()):
                message = _(
                    "the rows are about {days} days apart, so its bars are longer than a day: "
                    "get the daily ones, or add --period 1d if these are days"
                )
                raise InputError(message.format(days=max(period, key=gaps.__getitem__)))
        if self._weekend_rows > self._rows / 2 and not gaps[1]:
            message = _(
                "the rows fall on weekends, so its bars are longer than a day: "
                "get the daily ones, or add --period 1d if these are days"
            )
            raise InputError(message)

    def check_zone(self, minutes: int) -> None:
        """Refuses a session in UTC. An hour of derivatives does begin at 08:00."""
        first = min(self._clocks)
        if (first == 7 * _HOUR or (first == 8 * _HOUR and minutes < 60)) and max(self._clocks) < 16.25 * _HOUR:
            message = _("the times begin before Warsaw's session: if they are UTC, add (UTC) to their column's heading")
            raise InputError(message)

    def has_end_stamps(self, minutes: int, form: Stamps, *, named_by_stooq: bool) -> bool:
        """An earliest time that is one bar after the opening is an end, unless the first bars had no trades."""
        first = min(self._clocks)
        one_bar_late = first not in _OPENINGS and first - minutes * 60 in _OPENINGS
        if form in (Stamps.STARTS, Stamps.ENDS):
            return form is Stamps.ENDS
        if form is Stamps.UNKNOWN and not one_bar_late:
            return False
        if form is Stamps.LIKELY_ENDS:
            if one_bar_late or (named_by_stooq and first not in _OPENINGS):
                return True
            if first <= max(_OPENINGS) and not named_by_stooq:
                return False
        message = _("the earliest time is {time}, which may be a bar's start or its end: add --stamps start or end")
        raise InputError(message.format(time=f"{first // _HOUR:02}:{first // 60 % 60:02}"))
