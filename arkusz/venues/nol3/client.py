"""The NOL3 venue: one login after another, and the order requests."""

import asyncio
import logging
import time
from collections.abc import Sequence
from datetime import datetime

from msgspec import Struct

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.clock import Clock, warsaw_now
from arkusz.model.events import Event, Link, LinkChanged, ReplayStarted
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Operation, OrderType, Terms, Validity
from arkusz.venues.nol3 import codes, login, replies, reports, requests
from arkusz.venues.nol3.channel import NotSentError, SyncChannel
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.nol3.feed import Feed, Pushes
from arkusz.venues.nol3.fixml import Element, frame_text, hide_password, parse
from arkusz.venues.nol3.ports import Address
from arkusz.venues.nol3.replay import ReplayWatch
from arkusz.venues.nol3.subscription import Subscription
from arkusz.venues.protocol import Acknowledged, Answer, Emit, Memory, NoAnswer, NotSent, Offer, OrderRef, Tap
from arkusz.venues.tasks import first_to_end

log = logging.getLogger(__name__)

OFFER = Offer(
    title="NOL3",
    order_types=tuple(each for each in OrderType if each in codes.ORDER_TYPES),
    validities=tuple(each for each in Validity if each in codes.VALIDITIES),
    broker_triggers=True,
    deferred_payment=True,
    statement=True,
    news=True,
    delay=True,
    heartbeat=True,
    names_session=True,
    max_instruments=codes.MAX_INSTRUMENTS,
    operations_per_window=codes.OPERATIONS_PER_WINDOW,
    window_seconds=codes.WINDOW_SECONDS,
    operations_per_day=codes.OPERATIONS_PER_DAY,
    chatter=(b"><MktDataInc ", b"><Heartbeat"),
)
_LAST_ID = "nol3_last_request_id"
_IDS_RESERVED = 100_000  # more than one login uses, so that a run that dies leaves no ID to be used again
_LAST_LOGOUT_SECONDS = 1.0


class Timing(Struct, frozen=True):
    """In seconds."""

    reply: float = 15.0  # a busy NOL3 can take over 10
    silence: float = 20.0
    replay_quiet: float = 1.0  # after which orders may go
    replay_end: float = 5.0  # after which an order that has not been listed is taken not to exist
    first_retry: float = 0.1
    longest_retry: float = 3.0


class Nol3Venue:
    def __init__(
        self, address: Address, memory: Memory | None = None, timing: Timing | None = None, offer: Offer = OFFER
    ) -> None:
        self.offer = offer
        self._address = address
        self._memory = memory
        self._timing = timing or Timing()
        self._channel = SyncChannel(address, self._timing.reply)
        self._subscription = Subscription(self._channel)
        self._decoder = Decoder()
        self._log_in_again = asyncio.Event()
        self._replay: ReplayWatch | None = None
        self._logged_in = False
        self._clock: Clock = warsaw_now
        last_id = memory.recall(_LAST_ID) if memory else None
        self._channel.last_id = int(last_id) if last_id and last_id.isdecimal() else 0

    async def run(self, emit: Emit, tap: Tap) -> None:
        self._channel.tap = tap
        pause = self._timing.first_retry
        try:
            while True:
                began = time.monotonic()
                try:
                    await self._stay_logged_in(emit, tap)
                    emit([LinkChanged(Link.CONNECTING)])
                except VenueError as error:
                    emit([LinkChanged(Link.OFFLINE, str(error))])
                    lasted = time.monotonic() - began > 2 * self._timing.longest_retry
                    pause = self._timing.first_retry if lasted else min(2 * pause, self._timing.longest_retry)
                    await asyncio.sleep(pause)
                await self._log_out(self._timing.reply)  # only a new login is known to bring a replay
        finally:
            await self._log_out(_LAST_LOGOUT_SECONDS)

    def now(self) -> datetime:
        return self._clock()

    def watch(self, instruments: Sequence[Instrument]) -> None:
        self._decoder.quotes.isins = {each.symbol: each.isin for each in instruments}
        self._subscription.want(instruments)

    def replay(self) -> None:
        self._log_in_again.set()

    def frame_text(self, frame: bytes) -> str:
        return frame_text(frame)

    async def instruments(self, query: InstrumentQuery) -> list[Instrument]:
        reply = await self._channel.ask(requests.instrument_list(query))
        return await asyncio.to_thread(lambda: replies.instruments(parse(reply)))

    async def send(self, operation: Operation, order: OrderRef, terms: Terms) -> Answer:
        if operation is Operation.CANCEL:
            return await self._order(requests.cancel(order, self._clock()))
        if operation is Operation.MODIFY:
            return await self._order(requests.replace(order, terms, self._clock()), perishable=True)
        answer = await self._order(requests.new_order(terms, self._clock()), perishable=True)
        if self._replay and isinstance(answer, Acknowledged):
            self._replay.ignore(answer.report.order_id)
        return answer

    async def status(self, order: OrderRef) -> Answer:
        return await self._order(requests.order_status(order), perishable=True, to_request=False)

    async def _order(self, request: requests.Request, *, perishable: bool = False, to_request: bool = True) -> Answer:
        def as_the_statement_spells_it(number: int) -> Element:
            message = request(number)
            message.set("Acct", self._decoder.account_spellings.get(account := message.get("Acct", ""), account))
            return message

        try:
            return reports.answer(
                parse(await self._channel.ask(as_the_statement_spells_it, perishable=perishable)), to_request=to_request
            )
        except NotSentError as error:
            return NotSent(str(error))
        except VenueError as error:
            return NoAnswer(str(error))

    async def _stay_logged_in(self, emit: Emit, tap: Tap) -> None:
        """Returns when a new login is wanted, and raises when the link fails."""
        self._log_in_again.clear()
        response, _left_behind = await login.log_in(self._channel)
        session = replies.logged_in(response)
        self._logged_in, self._channel.simulated = True, session.simulated
        self._remember_last_id(_IDS_RESERVED)
        self._clock = replies.exchange_clock(response)
        earlier, self._decoder = self._decoder, Decoder()
        self._decoder.account_spellings = earlier.account_spellings
        self.watch(self._subscription.wanted)
        link, detail = codes.LINK_STATES["5" if replies.investor_offline(response) else "3"]
        greeting: list[Event] = [session, LinkChanged(link, _(detail)), ReplayStarted()]
        self._replay = replay = ReplayWatch(
            self._timing.replay_quiet, self._timing.replay_end, online=link is Link.ONLINE
        )
        pushes = Pushes(self._decoder, emit, self.replay, replay)

        def receive(bodies: list[bytes]) -> None:
            tap("push", [hide_password(body) for body in bodies])
            pushes.receive(bodies)

        feed = Feed(lambda: emit(greeting), receive)
        transport = await self._open(feed)
        try:
            await first_to_end(
                feed.watch(self._timing.silence),
                self._subscription.keep(emit, simulated=session.simulated),
                self._log_in_again.wait(),
                pushes.news.drain(),
            )
        finally:
            replay.stop()
            transport.close()

    async def _open(self, feed: Feed) -> asyncio.BaseTransport:
        host, ports = self._address.host, self._address.async_ports(self._channel.port)
        try:
            return (await feed.connect(host, ports))[1]
        except OSError as error:
            message = _("NOL3 took the login, but its second port {host}:{port} does not answer. Check --async-port")
            raise VenueError(message.format(host=host, port=ports[0])) from error

    async def _log_out(self, seconds: float) -> None:
        if self._logged_in:
            self._logged_in = False
            try:
                async with asyncio.timeout(seconds):
                    await login.log_out(self._channel)
            except (VenueError, TimeoutError) as error:
                log.info("No logout, so the next login may be told that it is already logged in: %r", error)
            self._remember_last_id()

    def _remember_last_id(self, reserved: int = 0) -> None:
        if self._memory:
            self._memory.remember(_LAST_ID, str(self._channel.last_id + reserved))
