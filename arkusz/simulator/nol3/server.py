"""NOL3's two sockets: one connection per request, and one link on which everything else is pushed."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from decimal import Decimal
from random import Random

from arkusz.model.accounts import AccountKind
from arkusz.simulator.exchange import Exchange, Report
from arkusz.simulator.faults import Fault, Faults
from arkusz.simulator.nol3.market_data import MarketData
from arkusz.simulator.nol3.messages import business_reject
from arkusz.simulator.nol3.orders import OrderRequests
from arkusz.simulator.nol3.pushes import Pushes
from arkusz.simulator.nol3.quirks import (
    ACKNOWLEDGEMENT_LAG_SECONDS,
    SECOND_DERIVATIVES_ACCOUNT,
    SLOW_ANSWER_SECONDS,
    ExternalOrders,
    Quirk,
    Statements,
)
from arkusz.simulator.nol3.session import OPERATIONS, Session, read_request, unreadable
from arkusz.simulator.serving import TICK_SECONDS, drive
from arkusz.simulator.sockets import MAX_UNREAD, Sockets, until_closed
from arkusz.venues.nol3 import codes
from arkusz.venues.nol3.fixml import FixmlError, serialise
from arkusz.venues.nol3.framing import Framer, FramingError, frame

MAX_REQUEST_SIZE = 64 * 1024

_PATIENCE_SECONDS = 30.0  # for a request to arrive, and for its reply to be read
_KEPT_REQUESTS = 10_000


class Nol3Server:
    def __init__(
        self,
        exchange: Exchange,
        *,
        faults: Faults | None = None,
        depth: int = 5,
        operations_per_window: int = codes.OPERATIONS_PER_WINDOW,
        window_seconds: float = codes.WINDOW_SECONDS,
        heartbeat_seconds: float = 1,
        replay_fills: bool = True,
        operations_per_day: int = codes.OPERATIONS_PER_DAY,
        quirks: Iterable[Quirk] = (),
    ) -> None:
        self.exchange = exchange
        self.faults = faults or Faults()
        self.requests: deque[bytes] = deque(maxlen=_KEPT_REQUESTS)
        self.replay_fills = replay_fills
        self.quirks = set(quirks)
        if Quirk.SECOND_DERIVATIVES_ACCOUNT in self.quirks:
            exchange.open_account(SECOND_DERIVATIVES_ACCOUNT, AccountKind.DERIVATIVES, Decimal(50_000))
        self._random = Random(f"{self.faults.seed} quirks")
        self._statements = Statements(exchange, self.quirks)
        self._external_orders = ExternalOrders(exchange, self._random)
        self._heartbeat_seconds = heartbeat_seconds
        self._market_data = MarketData(exchange, depth)
        orders = OrderRequests(exchange, operations_per_window, window_seconds, operations_per_day)
        self._session = Session(exchange, orders, self._market_data, depth)
        self._sockets = Sockets()
        self._link: asyncio.StreamWriter | None = None
        self._pushes: Pushes | None = None
        self._replayed_login = 0
        self._lag = 0.0

    @asynccontextmanager
    async def listen(
        self, host: str = "127.0.0.1", sync_port: int = 0, async_port: int = 0
    ) -> AsyncIterator[tuple[int, int]]:
        """Serve, and drive the exchange, inside the block. If serving failed, leaving the block raises the reason."""
        self._sockets = sockets = Sockets()
        self.exchange.listeners.append(self._hear)
        try:
            ports = (
                await sockets.listen(self._serve_request, host, sync_port),
                await sockets.listen(self._serve_link, host, async_port),
            )
            sockets.run(drive(self.exchange, self._tick, min(TICK_SECONDS, self._heartbeat_seconds)))
            yield ports
        finally:
            self.exchange.listeners.remove(self._hear)
            await sockets.close()

    async def stopped(self) -> None:
        """Returns if the server gives up, as it does when the account cannot be saved."""
        await self._sockets.failed.wait()

    def cut_link(self) -> None:
        link, self._link, self._pushes = self._link, None, None
        if link:
            link.close()

    def push(self, body: bytes) -> None:
        """Send one frame as given, if a link is open."""
        self._flush()
        self._send(frame(body))

    def _tick(self, lag: float) -> None:
        self._lag = lag
        if Quirk.TRADING_ELSEWHERE in self.quirks:
            self._external_orders.act_if_due()
        if self._pushes is None:
            self._statements.catch_up()
        self._flush()

    def _hear(self, reports: Sequence[Report]) -> None:
        self._statements.note_change()
        if self._pushes:
            self._pushes.add(reports)
            asyncio.get_running_loop().call_soon(self._flush)  # by which time the reply has been written

    def _flush(self) -> None:
        if not (self._link and self._session.logged_in) or self._sockets.failed.is_set():
            self._pushes = None
            return
        if self._pushes is None or self._replayed_login != self._session.logins:
            self._replayed_login = self._session.logins
            quirks = self.quirks if self.replay_fills else {*self.quirks, Quirk.FILLS_NOT_REPLAYED}
            self._pushes = Pushes(self.exchange, self._market_data, self._statements, self._heartbeat_seconds, quirks)
        self._send(b"".join(map(frame, self._pushes.due(self._lag))))

    def _send(self, frames: bytes) -> None:
        if not (frames and self._link) or self._link.is_closing():
            return
        if self._link.transport.get_write_buffer_size() > MAX_UNREAD:
            self._link.transport.abort()
            self.cut_link()
        else:
            self._link.write(frames)

    async def _serve_link(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.cut_link()  # NOL3 serves one client at a time
        self._link = writer
        try:
            self._flush()
            await until_closed(reader)
        finally:
            if self._link is writer:
                self.cut_link()

    async def _serve_request(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            if (body := await _first_frame(reader)) is None:
                return
            self.requests.append(body)
            reply = await self._reply(body, reader)
        except (FramingError, FixmlError) as error:
            reply = unreadable(str(error))
        if reply:
            writer.write(frame(reply))
        self._flush()
        writer.close()
        async with asyncio.timeout(_PATIENCE_SECONDS):
            await writer.wait_closed()

    async def _reply(self, body: bytes, reader: asyncio.StreamReader) -> bytes | None:
        request, authorised = read_request(body), self._session.logged_in
        fault = self.faults.next() if request.tag in OPERATIONS else Fault.NONE
        if fault in (Fault.CUT_LINK, Fault.CUT_BOTH):
            self.cut_link()
        if Quirk.SLOW_ANSWERS in self.quirks:
            login = self._session.logins
            await asyncio.sleep(self._random.choice(SLOW_ANSWER_SECONDS))
            if request.tag == "MktDataReq" and login != self._session.logins:  # the filter is now another login's
                authorised = False
        if Quirk.NO_INSTRUMENT_LIST in self.quirks and request.tag == "SecListReq":
            return serialise(business_reject("x", "0", "The instrument list is not available"))
        if fault is Fault.LATE_EFFECT:
            await asyncio.sleep(self.faults.delay)
        reply = None
        if fault not in (Fault.CUT_BEFORE, Fault.DROP_BEFORE):
            reply = self._session.answer(request, authorised=authorised)
        if fault is Fault.LATE_REPLY:
            await asyncio.sleep(self.faults.delay)
        elif Quirk.REPORTS_FIRST in self.quirks and request.tag in OPERATIONS:
            await asyncio.sleep(ACKNOWLEDGEMENT_LAG_SECONDS)
        if fault in (Fault.DROP_BEFORE, Fault.DROP_REPLY):
            await until_closed(reader)
        return None if fault in (Fault.CUT_AFTER, Fault.CUT_BOTH, Fault.DROP_REPLY) else reply


async def _first_frame(reader: asyncio.StreamReader) -> bytes | None:
    framer = Framer(MAX_REQUEST_SIZE)
    async with asyncio.timeout(_PATIENCE_SECONDS):
        while data := await reader.read(MAX_REQUEST_SIZE):
            if bodies := framer.feed(data):
                return bodies[0]
    return None
