"""When phases change and orders lapse. Every calendar day is a session. Moments are POSIX timestamps."""

from datetime import date, datetime, time, timedelta

from arkusz.gpw.calendar import CASH_MARKET, DERIVATIVES, schedule, scheduled_phase
from arkusz.gpw.order_rules import LONGEST_VALIDITY
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase
from arkusz.model.orders import Terms, Validity

ONE_DAY = timedelta(days=1)
_MIDNIGHT = time(0)
_CHANGES = (_MIDNIGHT, *CASH_MARKET.values(), *DERIVATIVES.values())


def local(moment: float) -> datetime:
    return datetime.fromtimestamp(moment, WARSAW)


def moment_of(day: date, at: time) -> float:
    return datetime.combine(day, at, WARSAW).timestamp()


def next_change(after: float) -> float:
    return min(_next(at, after) for at in _CHANGES)


def call_ending(kind: Kind, moment: float) -> Phase | None:
    """The call whose auction the schedule puts at exactly this moment."""
    starts = schedule(kind)
    calls = {starts[Phase.CONTINUOUS]: Phase.OPENING_CALL, starts[Phase.AT_LAST]: Phase.CLOSING_CALL}
    return calls.get(local(moment).time())


def _next(at: time, after: float) -> float:
    today = local(after).date()
    return moment if (moment := moment_of(today, at)) > after else moment_of(today + ONE_DAY, at)


class Timetable:
    """With `phased` a day follows the schedule. Without, trading is continuous and days end at midnight."""

    def __init__(self, *, phased: bool) -> None:
        self.phased = phased
        self._day_ends = CASH_MARKET[Phase.CLOSED] if phased else _MIDNIGHT

    def phase(self, kind: Kind, moment: float) -> Phase:
        return scheduled_phase(kind, local(moment).time()) if self.phased else Phase.CONTINUOUS

    def ends_session(self, moment: float) -> bool:
        return local(moment).time() == self._day_ends

    def lapse(self, terms: Terms, now: float) -> float:
        """When an order given at `now` runs out."""
        today, starts = local(now).date(), schedule(terms.instrument.kind)
        if terms.expire_time:
            return min(moment_of(today, terms.expire_time), _next(self._day_ends, now))
        if terms.validity.outlives_the_day:
            return _next(self._day_ends, moment_of(terms.expire_date or today + LONGEST_VALIDITY, _MIDNIGHT))
        opening, closing = _next(starts[Phase.CONTINUOUS], now), _next(starts[Phase.AT_LAST], now)
        auctions = {
            Validity.OPENING_AUCTION: opening,
            Validity.CLOSING_AUCTION: closing,
            Validity.NEXT_AUCTION: min(opening, closing),
        }
        return auctions.get(terms.validity) or _next(self._day_ends, now)
