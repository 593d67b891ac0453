"""The state of the link to the venue."""

import time

from arkusz.language import _
from arkusz.model.events import Link

STALE_SECONDS = 5.0


class LinkState:
    def __init__(self) -> None:
        self.link = Link.CONNECTING
        self.detail = ""
        self.heard = 0.0
        self.reconciled = False
        self.replay_wanted = False
        self.subscribed = False
        self.listing_tried = False
        self.quotes_refusal = ""
        self.simulated = False
        self.depth: int | None = None
        self.delay_ms: int | None = None

    @property
    def stale(self) -> bool:
        """The prices on the board may no longer be the market's. Before the first login there are none."""
        connected = self.link in (Link.ONLINE, Link.QUOTES_ONLY) and not self.quotes_refusal
        return bool(self.heard) and (not connected or time.monotonic() - self.heard > STALE_SECONDS)

    @property
    def obstacle(self) -> str:
        """Why no new order can go now, or nothing."""
        if self.link is not Link.ONLINE:
            return self.detail or _("There is no connection to the broker yet")
        return "" if self.reconciled else _("Wait a moment: the day's orders are being checked with the broker")
