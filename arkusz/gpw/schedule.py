"""The phases of a session, in Warsaw time. An auction is held at the moment that its call ends."""

from datetime import time

from arkusz.model.instruments import Kind
from arkusz.model.market import Phase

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
