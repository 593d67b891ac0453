"""The CMi venue."""

import asyncio
from collections.abc import Sequence
from datetime import datetime

from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.model.clock import warsaw_now
from arkusz.model.events import Link, LinkChanged, Subscribed
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Operation, Terms
from arkusz.venues.cboe import writing
from arkusz.venues.cboe.codes import DUPLICATE_ID, MAIN_SESSION
from arkusz.venues.cboe.corba import CmiError, NoAnswerError, Record
from arkusz.venues.cboe.logon import Logon, Timing
from arkusz.venues.cboe.recording import LOGGED_IN, OFFER, frame_text
from arkusz.venues.protocol import Acknowledged, Answer, Emit, NoAnswer, NotSent, OrderRef, Reject, Tap
from arkusz.venues.tasks import first_to_end


class CboeVenue:
    offer = OFFER
    frame_text = staticmethod(frame_text)

    def __init__(self, port: int, timing: Timing | None = None) -> None:
        self._port = port
        self._timing = timing or Timing()
        self._logon: Logon | None = None
        self._trouble = _("There is no connection to the broker yet")
        self._wanted: Sequence[Instrument] = ()
        self._replay_wanted = False
        self._stirred = asyncio.Event()
        self._emit: Emit = lambda events: None

    async def run(self, emit: Emit, tap: Tap) -> None:
        self._emit, pause = emit, self._timing.first_retry
        while True:
            logon = Logon(self._hear, tap, self._timing)
            try:
                async with logon.open(self._port):
                    pause = self._timing.first_retry
                    await self._trade(logon)
            except VenueError as error:
                self._trouble = str(error)
                emit([LinkChanged(Link.OFFLINE, self._trouble)])
            await asyncio.sleep(pause)
            pause = min(2 * pause, self._timing.longest_retry)

    def now(self) -> datetime:
        return warsaw_now()

    def watch(self, instruments: Sequence[Instrument]) -> None:
        self._wanted = tuple(instruments)
        self._stirred.set()

    def replay(self) -> None:
        self._replay_wanted = True
        self._stirred.set()

    async def instruments(self, query: InstrumentQuery) -> list[Instrument]:
        if self._logon is None:
            raise VenueError(self._trouble)
        wanted = [(name, value) for name in query.__struct_fields__ if (value := getattr(query, name)) is not None]
        listed = self._logon.reader.instruments.values()
        return [each for each in listed if all(getattr(each, name) == value for name, value in wanted)]

    async def status(self, order: OrderRef) -> Answer:
        return await self._ask("getOrder", writing.order_id(order.order_id))

    async def send(self, operation: Operation, order: OrderRef, terms: Terms) -> Answer:
        if (logon := self._logon) is None:
            return NotSent(self._trouble)
        cancel = writing.cancel_request(order.order_id)
        if operation is Operation.CANCEL:
            return await self._ask("acceptOrderCancelRequest", cancel)
        try:
            key = logon.reader.keys.get(terms.instrument.isin, 0)
            entry = logon.entry(productKey=key, userAssignedId=order.client_order_id, **writing.term_fields(terms))
        except InputError as error:
            return NotSent(str(error))
        if operation is Operation.NEW:
            return await self._ask("acceptOrderNoAckV7", entry)
        return await self._ask("acceptOrderCancelReplaceRequestNoAckV7", cancel, entry)

    async def _ask(self, operation: str, *arguments: Record) -> Answer:
        if (logon := self._logon) is None or logon.ended.done():
            return NotSent(str(logon.ended.result()) if logon else self._trouble)
        try:
            order = await logon.call(logon.orders, operation, *arguments, late=self._hear_late)
            return Acknowledged(logon.reader.report(order))
        except CmiError as error:  # each ID is used once, so a duplicate means that the request came twice
            return NoAnswer(str(error)) if error.code == DUPLICATE_ID else Reject(str(error))
        except (NoAnswerError, ValueError, KeyError) as error:
            return NoAnswer(str(error))

    def _hear_late(self, order: Record) -> None:
        """No report follows a NoAck operation, so its answer is needed however late."""
        self._hear("acceptOrderStatus", [order])

    def _hear(self, operation: str, arguments: Sequence[Record]) -> None:
        if self._logon:  # until then, the replay that follows holds all that is missed
            self._emit(self._logon.reader.events(operation, arguments))

    async def _trade(self, logon: Logon) -> None:
        self._logon = logon
        try:
            self._emit([LOGGED_IN, LinkChanged(Link.ONLINE)])
            await first_to_end(logon.keep_watch(), self._subscribe(logon))
        finally:
            self._logon = None

    async def _subscribe(self, logon: Logon) -> None:
        """To every group, for an outage of a whole one, and to the class of each instrument that is watched."""
        reader, listener, classes = logon.reader, logon.status_listener, set[int]()
        groups = await logon.call(logon.classes, "getProductGroups")
        await logon.call(logon.classes, "subscribeTradingClassStatusForProductGroup", MAIN_SESSION, groups, listener)
        self.replay()
        while True:
            await self._stirred.wait()
            self._stirred.clear()
            keys = [reader.keys[each.isin] for each in self._wanted if each.isin in reader.keys]
            if new := {reader.products[key].classKey for key in keys} - classes:
                await logon.call(logon.classes, "subscribeTradingClassStatusForClasses", MAIN_SESSION, [*new], listener)
                classes |= new
            await logon.call(logon.session, "subscribeMarkets", keys)
            self._emit([Subscribed()])
            if self._replay_wanted:
                self._replay_wanted = False
                await logon.call(logon.session, "republish")
