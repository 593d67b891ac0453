"""Decides whether a logon may be tried. A few with a wrong password lock the user out, so there is only ever one."""

import asyncio
from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager, contextmanager, nullcontext

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.venues.fis.codec import CodingError
from arkusz.venues.fis.connection import ClosedError, DismissedError
from arkusz.venues.fis.framing import FramingError, Server

_MOST_HANG_UPS = 3


class LogonBarredError(VenueError):
    """This server is not tried again."""


class LogonGuard:
    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        self._accepted = False
        self._hang_ups = 0
        self._bars: dict[Server, str] = {}

    def turn(self) -> AbstractAsyncContextManager[object]:
        """Until one server has accepted the password, they are asked one at a time."""
        return nullcontext() if self._accepted else self._lock

    def check(self, server: Server) -> None:
        if server in self._bars:
            raise LogonBarredError(_("{reason}. It is not tried again").format(reason=self._bars[server]))

    def accepted(self) -> None:
        self._accepted = True

    @contextmanager
    def judging(self, server: Server) -> Iterator[None]:
        """Learns from the way in which a logon or a session fails."""
        try:
            yield
        except DismissedError as error:
            if error.reason and not error.reason.may_pass:
                self._bars |= dict.fromkeys(Server if error.reason.may_be_password else [server], str(error))
            self.check(server)
            raise
        except (ClosedError, FramingError, CodingError) as error:  # a refusal can look just like one of these
            self._hang_ups += 1
            if not self._accepted and self._hang_ups >= _MOST_HANG_UPS:
                message = _("{count} logons have failed ({reason}): check the port, the user and the password")
                self._bars |= dict.fromkeys(Server, message.format(count=self._hang_ups, reason=error))
            raise
