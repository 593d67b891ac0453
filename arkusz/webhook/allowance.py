"""How often ntfy takes a post: 60 at once, then one in 5 s, and 250 a day on ntfy.sh."""

import math
import time
from collections import deque

BURST = 60
REFILL_SECONDS = 5.0
_KEPT_FOR_URGENT = 10
_POSTS_BEFORE_SAVING = 180
_SAVING_SECONDS = 900  # so that a whole session adds fewer than 40
_DAY_SECONDS = 86_400
_LONGEST_WAIT_SECONDS = 300


class Allowance:
    """Part of each limit is kept for urgent notices."""

    def __init__(self, *, has_daily_limit: bool) -> None:
        self._has_daily_limit = has_daily_limit
        self._refilled_at = self._refused_until = -math.inf
        self._refusals = 0
        self._posts: deque[float] = deque(maxlen=_POSTS_BEFORE_SAVING)

    def wait(self, *, urgent: bool) -> float:
        now, usable = time.monotonic(), BURST if urgent else BURST - _KEPT_FOR_URGENT
        earliest = max(self._refused_until, self._refilled_at - (usable - 1) * REFILL_SECONDS)
        is_saving = len(self._posts) == _POSTS_BEFORE_SAVING and now - self._posts[0] < _DAY_SECONDS
        if self._has_daily_limit and is_saving and not urgent:
            earliest = max(earliest, self._posts[-1] + _SAVING_SECONDS)
        return max(earliest - now, 0)

    def count(self, *, refused: bool) -> None:
        now = time.monotonic()
        if refused:  # other programs at this address have used it up
            self._refused_until = now + min(REFILL_SECONDS * 2 ** min(self._refusals, 10), _LONGEST_WAIT_SECONDS)
            self._refusals += 1
        else:
            self._refilled_at, self._refusals = max(self._refilled_at, now) + REFILL_SECONDS, 0
            self._posts.append(now)
