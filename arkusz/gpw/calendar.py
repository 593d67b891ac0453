"""When the exchange trades: its days, and a session's phases in Warsaw time. An auction is held as its call ends."""

from datetime import date, datetime, time, timedelta
from functools import cache

from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase

_CYCLES = ((date(2027, 10, 11), 1), (date(2014, 10, 6), 2), (date.min, 3))
"""From which trade date a trade settles after how many sessions."""
_FIRST_LISTED_YEAR = 2011


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # slow to import

    if year < _FIRST_LISTED_YEAR:
        return frozenset(holidays.country_holidays("PL", years=year))
    return frozenset(holidays.financial_holidays("XWAR", years=year))


def is_session(day: date) -> bool:
    return day.weekday() < 5 and day not in _holidays(day.year)


def next_session(day: date) -> date:
    day += timedelta(days=1)
    while not is_session(day):
        day += timedelta(days=1)
    return day


@cache
def settlement_date(trade_date: date) -> date:
    """Of anything but a derivative, which settles on the day."""
    for _ in range(next(sessions for since, sessions in _CYCLES if trade_date >= since)):
        trade_date = next_session(trade_date)
    return trade_date


def last_session_to_settle_in(year: int) -> date:
    days = (date(year, 12, day) for day in range(31, 0, -1))
    return next(day for day in days if is_session(day) and settlement_date(day).year == year)


def may_settle_a_year_sooner(trade_date: date) -> bool:
    """The exchange is closed on 31 December, and it is not known whether the depository settles on that day."""
    eve = date(trade_date.year, 12, 31)
    return eve.weekday() < 5 and not is_session(eve) and settlement_date(trade_date) == next_session(eve)


Schedule = dict[Phase, time]
"""When each phase begins, in order. The exchange is closed before the first."""

CASH_MARKET: Schedule = {
    Phase.OPENING_CALL: time(8, 30),
    Phase.CONTINUOUS: time(9, 0),
    Phase.CLOSING_CALL: time(16, 50),
    Phase.AT_LAST: time(17, 0),
    Phase.CLOSED: time(17, 5),
}
DERIVATIVES: Schedule = CASH_MARKET | {Phase.CONTINUOUS: time(8, 45)}


def schedule(kind: Kind) -> Schedule:
    return DERIVATIVES if kind.is_derivative else CASH_MARKET


def scheduled_phase(kind: Kind, at: time) -> Phase:
    return next((phase for phase, start in reversed(schedule(kind).items()) if start <= at), Phase.CLOSED)


def session_close(day: date) -> datetime:
    return datetime.combine(day, CASH_MARKET[Phase.CLOSED], WARSAW)


def session_for(moment: datetime) -> date:
    """The session in which an order given at that moment can first trade."""
    day = moment.astimezone(WARSAW).date()
    return day if moment < session_close(day) and is_session(day) else next_session(day)
