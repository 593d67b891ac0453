"""The state of the link to the venue."""

import time

from arkusz.language import _
from arkusz.model.events import Link

STALE_SECONDS = 5.0
_MISSED_HEARTBEATS_SECONDS = 3.0
_PAUSE_SECONDS = 1.0  # every change of the filter stops the quotes for a moment


class LinkState:
    def __init__(self, *, has_heartbeat: bool) -> None:
        self._has_heartbeat = has_heartbeat
        self.link = Link.CONNECTING
        self.detail = ""
        self.heard = 0.0
        self.reconciled = False
        self.replay_ended = False
        self.report_lost = False
        """An order report could not be read, or placed, since the last replay began."""
        self.quotes_paused_at: float | None = None
        self.replay_wanted = False
        self.subscribed = False
        self.listing_tried = False
        self.quotes_refusal = ""
        self.simulated = False
        self.depth: int | None = None
        self.delay_ms: int | None = None

    @property
    def stale(self) -> bool:
        """The prices on the board may no longer be the market's."""
        paused = self.quotes_paused_at
        return self.silent or (paused is not None and time.monotonic() - paused > _PAUSE_SECONDS)

    @property
    def silent(self) -> bool:
        """No quotes can be expected. Before the first login, they still can."""
        connected = self.link in (Link.ONLINE, Link.QUOTES_ONLY) and not self.quotes_refusal
        return bool(self.heard) and (not connected or time.monotonic() - self.heard > STALE_SECONDS)

    @property
    def obstacle(self) -> str:
        """Why no new order can go now, or nothing."""
        if self.link is not Link.ONLINE:
            return self.detail or _("There is no connection to the broker yet")
        return "" if self.reconciled else _("Wait a moment: the day's orders are being checked with the broker")

    @property
    def orders_complete(self) -> bool:
        """The broker has listed the day's orders to the end, and is still reporting."""
        return (
            not self.obstacle and self.replay_ended and self.heard_since(time.monotonic() - _MISSED_HEARTBEATS_SECONDS)
        )

    def heard_since(self, moment: float) -> bool:
        """Any report from before that moment has come, as far as a heartbeat can show it."""
        return self.heard >= moment or not self._has_heartbeat

    @property
    def doubt_about_orders(self) -> str:
        """Why an order may be open that is not known here, or nothing."""
        if self.replay_ended and not (self.obstacle or self.orders_complete):
            return _("The broker has gone silent")
        if not self.orders_complete:
            return self.obstacle or _("Wait a moment: the day's orders are being checked with the broker")
        return (
            _("A report on an order could not be used. Check your orders with the broker") if self.report_lost else ""
        )
