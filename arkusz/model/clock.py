"""Exchange time, which is Warsaw's on any machine."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

WARSAW = ZoneInfo("Europe/Warsaw")

Clock = Callable[[], datetime]


def warsaw_now() -> datetime:
    return datetime.fromtimestamp(time.time(), WARSAW)


def running_clock(start: datetime, speed: float) -> Clock:
    """A clock that reads `start` now and runs `speed` times as fast as the real one."""
    began, start_utc = time.monotonic(), start.astimezone(UTC)
    return lambda: (start_utc + timedelta(seconds=(time.monotonic() - began) * speed)).astimezone(WARSAW)
