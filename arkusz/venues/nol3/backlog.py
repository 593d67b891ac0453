"""Lets order reports and quotes overtake the day's news, which NOL3 repeats ahead of them after each login."""

import asyncio
from collections import deque
from collections.abc import Callable

from arkusz.venues.nol3.fixml import ROOT_OPEN

_NEWS = f"{ROOT_OPEN}<News ".encode()
_FRAMES_A_TURN = 100


class NewsBacklog:
    def __init__(self, deliver: Callable[[list[bytes]], None]) -> None:
        self._deliver = deliver
        self._held: deque[bytes] = deque()
        self._busy = asyncio.Event()

    def hold_back(self, bodies: list[bytes]) -> list[bytes]:
        """The frames that are not news."""
        self._held.extend(body for body in bodies if body.startswith(_NEWS))
        self._busy.set()
        return [body for body in bodies if not body.startswith(_NEWS)]

    def flush(self, most: int | None = None) -> None:
        if batch := [self._held.popleft() for _ in range(min(len(self._held), most or len(self._held)))]:
            self._deliver(batch)

    async def drain(self) -> None:
        """A few frames in each turn of the event loop in which the socket had nothing."""
        while True:
            if not self._held:
                await self._busy.wait()
            self._busy.clear()
            await asyncio.sleep(0)
            await asyncio.sleep(0)  # the socket is polled between the two
            if not self._busy.is_set():
                self.flush(_FRAMES_A_TURN)
