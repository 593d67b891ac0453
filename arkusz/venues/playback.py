"""A venue that plays a recording. It sends nothing anywhere."""

import asyncio
import time
from collections.abc import Sequence
from datetime import datetime

from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.clock import WARSAW
from arkusz.model.events import Link, LinkChanged, Subscribed
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Operation, Terms
from arkusz.venues.protocol import Answer, Emit, NotSent, OrderRef, Tap
from arkusz.venues.recording import Recording

SPEEDS = (0.25, 0.5, 1, 2, 5, 10, 30, 100, 1000)
_STEP_SECONDS = 0.02


class PlaybackVenue:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._format, survey = recording.wire_format(), recording.wire_format()
        listed: dict[str, Instrument] = {}
        watched: dict[str, None] = {}
        first = None
        self.length = 0.0
        for line in recording.lines():
            first, self.length = first or line, line.seconds
            listed.update((each.isin, each) for each in survey.listed(line.channel, line.frame))
            watched.update(dict.fromkeys(survey.watched(line.channel, line.frame)))
        if first is None:
            raise InputError(_("{path} holds no traffic").format(path=recording.path))
        self._listed = {isin: Instrument(isin, isin) for isin in watched} | listed
        self.watched = list(watched)
        self.offer = replace(survey.offer, max_instruments=max(len(watched), survey.offer.max_instruments))
        self._time = first.time
        self._list_served = False
        self._ready = asyncio.Event()
        self.position = 0.0
        self.paused = False
        self.speed: float = 1

    def change_speed(self, steps: int) -> None:
        nearest = min(range(len(SPEEDS)), key=lambda index: abs(SPEEDS[index] - self.speed))
        self.speed = SPEEDS[min(max(nearest + steps, 0), len(SPEEDS) - 1)]

    async def run(self, emit: Emit, tap: Tap) -> None:
        emit([LinkChanged(Link.ONLINE), Subscribed()])
        await self._ready.wait()  # the desk keeps quotes only for instruments that it knows
        for line in self._recording.lines():
            await self._reach(line.seconds)
            self._time = line.time
            tap(line.channel, [line.frame])
            emit(self._format.events(line.channel, line.frame, line.time))
        emit([LinkChanged(Link.OFFLINE, _("The recording has ended"))])
        await asyncio.Future()

    async def _reach(self, seconds: float) -> None:
        await asyncio.sleep(0)
        while self.paused or self.position < seconds:
            before = time.monotonic()
            await asyncio.sleep(_STEP_SECONDS)
            if not self.paused:
                self.position = min(self.position + (time.monotonic() - before) * self.speed, self.length)

    def now(self) -> datetime:
        return self._time.astimezone(WARSAW)

    def watch(self, instruments: Sequence[Instrument]) -> None:
        if self._list_served and (not self.watched or {each.isin for each in instruments} >= set(self.watched)):
            self._ready.set()

    def replay(self) -> None:
        """A recording holds only the replays that were asked for at the time."""

    def frame_text(self, frame: bytes) -> str:
        return self._format.frame_text(frame)

    async def instruments(self, query: InstrumentQuery) -> list[Instrument]:
        self._list_served = True
        if not self._listed:
            self._ready.set()
        return list(self._listed.values())

    async def send(self, operation: Operation, order: OrderRef, terms: Terms) -> Answer:
        return NotSent(_("This is a recording"))

    async def status(self, order: OrderRef) -> Answer:
        return NotSent(_("This is a recording"))
