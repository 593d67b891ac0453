"""The exchange's calendar."""

from datetime import date, timedelta
from functools import cache

SETTLEMENT_SESSIONS = 2


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # slow to import

    return frozenset(holidays.financial_holidays("XWAR", years=year))


def is_session(day: date) -> bool:
    return day.weekday() < 5 and day not in _holidays(day.year)


def next_session(day: date) -> date:
    day += timedelta(days=1)
    while not is_session(day):
        day += timedelta(days=1)
    return day


def settlement_date(trade_date: date) -> date:
    for _ in range(SETTLEMENT_SESSIONS):
        trade_date = next_session(trade_date)
    return trade_date
