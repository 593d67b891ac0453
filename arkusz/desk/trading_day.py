"""Begins and ends each trading day, for a desk that is left running."""

from bisect import bisect_right
from datetime import date, time

from arkusz.desk.policy import Mode
from arkusz.desk.state import DeskState
from arkusz.model.events import Link
from arkusz.orders.reconciliation import Reconciler

# The broker marks neither end of a day, so it is asked again at midnight, before the opening call and after the close.
_CHECKS = (time(8, 15), time(17, 10))


class TradingDay:
    def __init__(self, state: DeskState, reconciler: Reconciler) -> None:
        self._state = state
        self._reconciler = reconciler
        self._part = self._part_of_day()

    def on_login(self) -> None:
        """A login brings everything afresh by itself."""
        self._enter(self._part_of_day())

    def follow_clock(self) -> None:
        state = self._state
        if (part := self._part_of_day()) != self._part:
            if self._enter(part):
                state.quotes.begin_day()
            state.link.replay_wanted |= state.policy.mode is not Mode.REPLAY
        if state.link.link is Link.OFFLINE:
            self._reconciler.archive_run_out(state.blotter.open_orders())

    def _enter(self, part: tuple[date, int]) -> bool:
        """True if it is on another day."""
        is_new_day, self._part = part[0] != self._part[0], part
        if is_new_day:
            self._state.blotter.begin_day()
        return is_new_day

    def _part_of_day(self) -> tuple[date, int]:
        now = self._state.now()
        return now.date(), bisect_right(_CHECKS, now.time())
