"""What NOL3 pushes during one login, and when that calls for another login."""

import time
from collections.abc import Callable

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.events import Event, Link, LinkChanged, ReplayEnded
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.nol3.replay import NewsBacklog, ReplayWatch
from arkusz.venues.protocol import Emit

_SETTLING_SECONDS = 2.0  # NOL3 may go through its states after every login


class Pushes:
    def __init__(
        self, decoder: Decoder, emit: Emit, log_in_again: Callable[[], None], quiet_seconds: float, *, online: bool
    ) -> None:
        self._decoder = decoder
        self._emit = emit
        self._log_in_again = log_in_again
        self._online = online
        self._began = time.monotonic()
        self._superseded = False
        self.news = NewsBacklog(lambda bodies: emit(decoder.decode(bodies)))
        self.replay = ReplayWatch(quiet_seconds, self._end_replay, online=online)

    def receive(self, bodies: list[bytes]) -> None:
        if self._superseded:
            return
        events = self._decoder.decode(bodies if self.replay.ended else self.news.hold_back(bodies))
        if self._decoder.link_changed:
            events = self._until_comeback(events)
        if not self.replay.ended:
            self.replay.observe(events)
        self._emit(events)
        if self._decoder.logged_out:
            raise VenueError(_("NOL3 has ended the login"))

    def _until_comeback(self, events: list[Event]) -> list[Event]:
        """Reports may have been missed while NOL3 was offline. A new login repeats them, and all that follows here."""
        settled = self.replay.ended or time.monotonic() - self._began > _SETTLING_SECONDS
        for index, event in enumerate(events):
            if isinstance(event, LinkChanged):
                if event.link is Link.ONLINE and not self._online and settled:
                    self._superseded = True
                    self._log_in_again()
                    return events[:index]
                self._online = event.link is Link.ONLINE
        return events

    def _end_replay(self) -> None:
        self.news.flush()
        self._emit([ReplayEnded()])
