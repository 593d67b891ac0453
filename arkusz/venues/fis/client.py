"""The FIS venue. The SLE and the SLC have a connection each, and either can fail while the other goes on."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, suppress
from datetime import datetime

from msgspec.structs import replace

from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.model.clock import Clock, warsaw_now
from arkusz.model.events import Link, LinkChanged, LoggedIn, QuotesRefused
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Operation, OrderType, Terms, Validity
from arkusz.venues.fis.codec import CodingError
from arkusz.venues.fis.connection import Connection, Timing
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.fields import MODALITIES, VALIDITIES
from arkusz.venues.fis.frame_text import frame_text
from arkusz.venues.fis.framing import Server
from arkusz.venues.fis.logon import LogonReply
from arkusz.venues.fis.logon_guard import LogonBarredError, LogonGuard
from arkusz.venues.fis.market_data import MarketData
from arkusz.venues.fis.order_session import OrderSession
from arkusz.venues.fis.password import Password
from arkusz.venues.fis.settings import USUAL_ACCOUNT, FisSettings
from arkusz.venues.fis.terms import OrderWriter, Origin
from arkusz.venues.protocol import Answer, Emit, NoAnswer, NotSent, Offer, OrderRef, Tap
from arkusz.venues.tasks import first_to_end

OFFER = Offer(
    title="FIS",
    order_types=tuple(each for each in OrderType if each in MODALITIES),
    validities=tuple(each for each in Validity if each in VALIDITIES),
    broker_triggers=False,
    deferred_payment=False,
    statement=False,
    news=False,
    delay=False,
    echoes_client_order_id=True,
    max_instruments=100,  # FIS states no limit, and the saved filters serve every venue
    operations_per_window=None,
    window_seconds=0,
    operations_per_day=None,
)


def check_user(settings: FisSettings) -> None:
    """A logon with the default number would count as a failed one against somebody else."""
    if settings.user is None and not settings.is_local:
        message = _("The router at {host} needs your own number: set user under [fis] in the settings")
        raise InputError(message.format(host=settings.host))


class FisVenue:
    def __init__(self, settings: FisSettings, password: Password, timing: Timing | None = None) -> None:
        self.offer = replace(OFFER, accounts=(settings.account or USUAL_ACCOUNT,))
        self._settings = settings
        self._password = password
        self._timing = timing or Timing()
        self._logon_guard = LogonGuard()
        self._dictionary = Dictionary()
        self._listed = asyncio.Event()
        self._writer = OrderWriter(settings, self._dictionary)
        self._order_session: OrderSession | None = None
        self._market_data: MarketData | None = None
        self._wanted: Sequence[Instrument] = ()
        self._clock: Clock = warsaw_now
        self._simulated: bool | None = None
        self._troubles: dict[Server, str] = {}
        """Why a server cannot be used. One that is not here is up, or is being tried for the first time."""
        self._barred: set[Server] = set()
        self._link = LinkChanged(Link.CONNECTING)
        self._emit: Emit = lambda events: None

    async def run(self, emit: Emit, tap: Tap) -> None:
        self._emit = emit
        await first_to_end(self._keep_up(Server.SLE, self._trade, tap), self._keep_up(Server.SLC, self._quote, tap))

    def now(self) -> datetime:
        return self._clock()

    def watch(self, instruments: Sequence[Instrument]) -> None:
        self._wanted = tuple(instruments)
        if self._market_data:
            self._market_data.watch(instruments)

    def replay(self) -> None:
        if self._order_session:  # or else the next logon brings one
            self._order_session.replay()
        if self._market_data:
            self._market_data.start_afresh()

    def frame_text(self, frame: bytes) -> str:
        return frame_text(frame)

    async def instruments(self, query: InstrumentQuery) -> list[Instrument]:
        if self._market_data is None:
            raise VenueError(self._troubles.get(Server.SLC) or _("There is no connection to the broker yet"))
        await self._market_data.list_today()
        wanted = [(name, value) for name in query.__struct_fields__ if (value := getattr(query, name)) is not None]
        listed = self._dictionary.instruments.values()
        return [each for each in listed if all(getattr(each, name) == value for name, value in wanted)]

    async def status(self, order: OrderRef) -> Answer:
        if (order_session := self._order_session) is None:
            return self._not_sent()
        try:
            return await order_session.status(order, self._origin(order_session, order).stock)
        except VenueError as error:
            return NoAnswer(str(error))

    async def send(self, operation: Operation, order: OrderRef, terms: Terms) -> Answer:
        if (order_session := self._order_session) is None or Server.SLE in self._troubles:
            return self._not_sent()
        try:
            origin = self._origin(order_session, order)
            command = self._writer.command(operation, origin, terms, order.venue_order_id, self.now())
            return await order_session.send(command)
        except CodingError as error:
            return NotSent(str(error))

    def _origin(self, order_session: OrderSession, order: OrderRef) -> Origin:
        """An order from elsewhere keeps the reference and the stock code that it was given there."""
        known = order_session.reports.origins.get(order.order_id or "")
        return known or self._writer.origin(order.terms.instrument, order.client_order_id)

    def _not_sent(self) -> NotSent:
        return NotSent(self._troubles.get(Server.SLE) or _("There is no connection to the broker yet"))

    async def _keep_up(
        self, server: Server, serve: Callable[[Connection, LogonReply], Awaitable[None]], tap: Tap
    ) -> None:
        """Raises once neither server can be tried again."""
        timing, pause = self._timing, self._timing.first_retry
        while True:
            began = time.monotonic()
            try:
                await self._session(server, serve, tap)
            except LogonBarredError as error:
                self._barred.add(server)
                if self._barred == set(Server):
                    raise
                self._report(server, str(error))
                await asyncio.Future()
            except VenueError as error:
                self._report(server, str(error))
            lasted = time.monotonic() - began > 2 * timing.longest_retry
            pause = timing.first_retry if lasted else min(2 * pause, timing.longest_retry)
            await asyncio.sleep(pause)

    async def _session(
        self, server: Server, serve: Callable[[Connection, LogonReply], Awaitable[None]], tap: Tap
    ) -> None:
        logon_guard, timing = self._logon_guard, self._timing
        async with AsyncExitStack() as session:
            async with logon_guard.turn():
                logon_guard.check(server)
                opening = Connection.open(server, self._settings, self._password, tap, timing.connect)
                connection = await session.enter_async_context(opening)
                with logon_guard.judging(server):
                    logon_reply = await connection.log_on(timing.logon)
                logon_guard.accepted()
            self._clock = logon_reply.clock()
            with logon_guard.judging(server):
                await serve(connection, logon_reply)

    async def _trade(self, connection: Connection, logon_reply: LogonReply) -> None:
        settings = self._settings
        if settings.stock_code == "local" and not self._listed.is_set():  # reports could not be read without it
            with suppress(TimeoutError):
                async with asyncio.timeout(self._timing.reply):
                    await self._listed.wait()
            if not self._listed.is_set():
                raise VenueError(_("Orders need the local codes, and the SLC has not sent them"))
        if logon_reply.simulated != self._simulated:
            self._announce(logon_reply)
        trouble = _missing(settings) if settings.missing and not logon_reply.simulated else ""
        self._order_session = OrderSession(connection, settings.logon_user, self._dictionary, self._timing, self._emit)
        try:
            await self._order_session.run(lambda: self._report(Server.SLE, trouble))
        finally:
            self._order_session = None

    async def _quote(self, connection: Connection, logon_reply: LogonReply) -> None:
        market_data = MarketData(connection, self._settings.glid, self._dictionary, self.now, self._timing, self._emit)
        self._troubles.pop(Server.SLC, None)
        self._announce(logon_reply)
        self._market_data = market_data
        market_data.watch(self._wanted)
        try:
            await market_data.run(self._quotes_ready)
        finally:
            self._market_data = None

    def _quotes_ready(self) -> None:
        self._listed.set()
        self._report(Server.SLC, "")

    def _announce(self, logon_reply: LogonReply) -> None:
        """LoggedIn empties the desk's books and picks its journal. While the SLE is up, its word on that stands."""
        if self._order_session is None:
            self._simulated = logon_reply.simulated
        self._emit([LoggedIn(simulated=bool(self._simulated))])
        if self._market_data:
            self._market_data.start_afresh()
        elif trouble := self._troubles.get(Server.SLC):
            self._report(Server.SLC, trouble)

    def _report(self, server: Server, trouble: str) -> None:
        """The link's state is the SLE's. A fault of the SLC only stops the quotes."""
        troubles = self._troubles
        if trouble:
            troubles[server] = trouble
        else:
            troubles.pop(server, None)
        if server is Server.SLC and trouble:
            self._emit([QuotesRefused(_("No quotes. {reason}").format(reason=trouble))])
        if Server.SLE not in troubles:
            link = LinkChanged(Link.ONLINE if self._order_session else Link.CONNECTING)
        else:
            link = LinkChanged(
                Link.QUOTES_ONLY if self._market_data or self._order_session else Link.OFFLINE, troubles[Server.SLE]
            )
        if link != self._link:
            self._link = link
            self._emit([link])


def _missing(settings: FisSettings) -> str:
    message = _("Only the simulator takes orders with the defaults. In the settings, [fis] lacks: {names}")
    return message.format(names=", ".join(settings.missing))
