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
from arkusz.venues.fis import warsaw
from arkusz.venues.fis.admission import Admission, BarredError
from arkusz.venues.fis.coding import CodingError
from arkusz.venues.fis.connection import Connection, Timing
from arkusz.venues.fis.describing import frame_text
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.framing import Server
from arkusz.venues.fis.logon import Greeting
from arkusz.venues.fis.market_data import MarketData
from arkusz.venues.fis.orders import OrderWriter
from arkusz.venues.fis.password import Password
from arkusz.venues.fis.reports import Origin
from arkusz.venues.fis.settings import USUAL_ACCOUNT, FisSettings
from arkusz.venues.fis.trading import Trading
from arkusz.venues.protocol import Answer, Emit, NoAnswer, NotSent, Offer, Tap, Target
from arkusz.venues.tasks import first_to_end

OFFER = Offer(
    title="FIS",
    order_types=tuple(each for each in OrderType if each in warsaw.MODALITIES),
    validities=tuple(each for each in Validity if each in warsaw.VALIDITIES),
    broker_triggers=False,
    deferred_payment=False,
    statement=False,
    news=False,
    delay=False,
    references=True,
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
        self._admission = Admission()
        self._dictionary = Dictionary()
        self._listed = asyncio.Event()
        self._writer = OrderWriter(settings, self._dictionary)
        self._trading: Trading | None = None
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
        if self._trading:  # or else the next logon brings one
            self._trading.replay()

    def frame_text(self, frame: bytes) -> str:
        return frame_text(frame)

    async def instruments(self, query: InstrumentQuery) -> list[Instrument]:
        if self._market_data is None:
            raise VenueError(self._troubles.get(Server.SLC) or _("There is no connection to the broker yet"))
        await self._market_data.list_today()
        wanted = [(name, value) for name in query.__struct_fields__ if (value := getattr(query, name)) is not None]
        listed = self._dictionary.instruments.values()
        return [each for each in listed if all(getattr(each, name) == value for name, value in wanted)]

    async def place(self, reference: str, terms: Terms) -> Answer:
        return await self._send(Operation.NEW, reference, Target(None, None, terms), terms)

    async def modify(self, reference: str, target: Target, terms: Terms) -> Answer:
        return await self._send(Operation.MODIFY, reference, target, terms)

    async def cancel(self, reference: str, target: Target) -> Answer:
        return await self._send(Operation.CANCEL, reference, target, target.terms)

    async def status(self, target: Target) -> Answer:
        if (trading := self._trading) is None:
            return self._not_sent()
        try:
            return await trading.status(target, self._origin(trading, target, "").stock)
        except VenueError as error:
            return NoAnswer(str(error))

    async def _send(self, operation: Operation, reference: str, target: Target, terms: Terms) -> Answer:
        if (trading := self._trading) is None or Server.SLE in self._troubles:
            return self._not_sent()
        try:
            origin = self._origin(trading, target, reference)
            return await trading.send(self._writer.command(operation, origin, terms, target.handle))
        except CodingError as error:
            return NotSent(str(error))

    def _origin(self, trading: Trading, target: Target, reference: str) -> Origin:
        """An order from elsewhere keeps the reference and the stock code that it was given there."""
        known = trading.reports.origins.get(target.order_id or "")
        return known or self._writer.origin(target.terms.instrument, reference)

    def _not_sent(self) -> NotSent:
        return NotSent(self._troubles.get(Server.SLE) or _("There is no connection to the broker yet"))

    async def _keep_up(
        self, server: Server, serve: Callable[[Connection, Greeting], Awaitable[None]], tap: Tap
    ) -> None:
        """Raises once neither server can be tried again."""
        timing, pause = self._timing, self._timing.first_retry
        while True:
            began = time.monotonic()
            try:
                await self._session(server, serve, tap)
            except BarredError as error:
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
        self, server: Server, serve: Callable[[Connection, Greeting], Awaitable[None]], tap: Tap
    ) -> None:
        admission, timing = self._admission, self._timing
        async with AsyncExitStack() as session:
            async with admission.turn():
                admission.check(server)
                opening = Connection.open(server, self._settings, self._password, tap, timing.connect)
                connection = await session.enter_async_context(opening)
                with admission.judging(server):
                    greeting = await connection.log_on(timing.logon)
                admission.accepted()
            self._clock = greeting.clock()
            with admission.judging(server):
                await serve(connection, greeting)

    async def _trade(self, connection: Connection, greeting: Greeting) -> None:
        settings = self._settings
        if settings.stock_code == "local" and not self._listed.is_set():  # reports could not be read without it
            with suppress(TimeoutError):
                await asyncio.wait_for(self._listed.wait(), self._timing.reply)
            if not self._listed.is_set():
                raise VenueError(_("Orders need the local codes, and the SLC has not sent them"))
        if greeting.simulated != self._simulated:
            self._announce(greeting)
        trouble = _missing(settings) if settings.missing and not greeting.simulated else ""
        self._trading = Trading(connection, settings.logon_user, self._dictionary, self._timing, self._emit)
        try:
            await self._trading.run(lambda: self._report(Server.SLE, trouble))
        finally:
            self._trading = None

    async def _quote(self, connection: Connection, greeting: Greeting) -> None:
        market_data = MarketData(connection, self._settings.glid, self._dictionary, self.now, self._timing, self._emit)
        self._troubles.pop(Server.SLC, None)
        self._announce(greeting)
        self._market_data = market_data
        market_data.watch(self._wanted)
        try:
            await market_data.run(self._quotes_ready)
        finally:
            self._market_data = None

    def _quotes_ready(self) -> None:
        self._listed.set()
        self._report(Server.SLC, "")

    def _announce(self, greeting: Greeting) -> None:
        """LoggedIn empties the desk's books and picks its journal. While the SLE is up, its word on that stands."""
        if self._trading is None:
            self._simulated = greeting.simulated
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
            link = LinkChanged(Link.ONLINE if self._trading else Link.CONNECTING)
        else:
            link = LinkChanged(
                Link.QUOTES_ONLY if self._market_data or self._trading else Link.OFFLINE, troubles[Server.SLE]
            )
        if link != self._link:
            self._link = link
            self._emit([link])


def _missing(settings: FisSettings) -> str:
    message = _("Only the simulator takes orders with the defaults. In the settings, [fis] lacks: {names}")
    return message.format(names=", ".join(settings.missing))
