"""The broker's limits on operations: so many in a window, and so many a day on each account."""

from collections import deque
from collections.abc import Callable, Iterable
from datetime import date

from arkusz.model.records import Order, Outcome, Request
from arkusz.venues.protocol import Offer

_MARGIN = 1.05  # the broker's clock is not ours
KEPT_FOR_USER = 4
_PLENTY = 100


class Throttle:
    """Counts the journalled requests themselves, so the counts hold across restarts."""

    def __init__(self, offer: Offer, stamp: Callable[[], float]) -> None:
        self._stamp = stamp
        self._offer = offer
        self.queued_cancels: list[Order] = []
        self.cancels_sent = 0
        """How many have left since the queue was last empty."""

    def load(self, orders: Iterable[Order]) -> None:
        self._requests: dict[tuple[date, str], list[Request]] = {}
        self._recent: deque[Request] = deque()
        self._in_flight: set[Request] = set()
        for request in sorted((each for order in orders for each in order.requests), key=lambda each: each.stamp):
            if request.outcome is not Outcome.NOT_SENT:
                self.count(request)
        self._in_flight.clear()

    def count(self, request: Request) -> None:
        self._of_day(request.time.date(), request.asked.account).append(request)
        self._recent.append(request)
        self._in_flight.add(request)

    def answered(self, request: Request, *, sent: bool) -> None:
        self._in_flight.discard(request)
        if not sent:
            self._of_day(request.time.date(), request.asked.account).remove(request)
            self._recent.remove(request)

    def used(self, day: date, account: str) -> int:
        return len(self._of_day(day, account))

    def wait(self) -> float:
        """Seconds until one more operation fits in the window."""
        most, leaving = self._offer.operations_per_window, self._leaving()
        return 0.0 if most is None or len(leaving) < most else sorted(leaving.values())[-most]

    def room_for_plans(self) -> int:
        """How many operations they may make now, which leaves the user some in any window."""
        if (most := self._offer.operations_per_window) is None:
            return _PLENTY
        recent = self._leaving()
        room = min(most - len(recent), most - KEPT_FOR_USER - sum(each.by_plan for each in recent))
        return 0 if self.queued_cancels else max(room, 0)

    def _leaving(self) -> dict[Request, float]:
        """Those in the window, with the seconds until each leaves it."""
        window, now = self._offer.window_seconds * _MARGIN, self._stamp()

        def leaves(request: Request) -> float:
            # The broker counts a request when it gets to it, which for an unanswered one may be at any moment.
            return window if request in self._in_flight else min(request.stamp + window - now, window)

        while self._recent and leaves(self._recent[0]) <= 0:
            self._recent.popleft()
        return {each: seconds for each in self._recent if (seconds := leaves(each)) > 0}

    def _of_day(self, day: date, account: str) -> list[Request]:
        return self._requests.setdefault((day, account), [])
