"""The CAS: it publishes two IORs over HTTP, takes logons over IIOP, and passes the exchange's reports to them."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial

import h11

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.events import Fill
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.cboe.orders import fill_struct, order_struct
from arkusz.simulator.cboe.products import Products, invalid, key_of
from arkusz.simulator.cboe.services import Operations, Services
from arkusz.simulator.cboe.session import Session
from arkusz.simulator.exchange import Exchange, Report
from arkusz.simulator.faults import Fault, Faults
from arkusz.simulator.serving import drive
from arkusz.simulator.sockets import Sockets
from arkusz.venues.cboe import writing
from arkusz.venues.cboe.codes import CLOSED_OUTAGE, OPEN_AFTER_OUTAGE
from arkusz.venues.cboe.corba import CmiError, NoAnswerError, Record, Servants, orb
from arkusz.venues.cboe.reading import CLASS_STATUS, GROUP_STATUS

_KEPT_REQUESTS = 10_000
_HEARTBEAT_SECONDS = 1.0
_PATIENCE_SECONDS = 30.0


class CboeServer:
    """`requests` are the names of the order operations that have arrived. Anyone with a user ID can log on."""

    def __init__(
        self, exchange: Exchange, *, faults: Faults | None = None, depth: int = 5, replay_fills: bool = True
    ) -> None:
        self.exchange = exchange
        self.faults = faults or Faults()
        self.replay_fills = replay_fills
        self.requests: deque[str] = deque(maxlen=_KEPT_REQUESTS)
        self._depth = depth
        self._products = Products(exchange)
        self._sockets = Sockets()
        self._logons: list[Services] = []
        self._answered: Session | None = None
        """The one whose NoAck operation is being carried out, until the report that it does not get."""
        self._next_heartbeat = 0.0

    @asynccontextmanager
    async def listen(self, host: str = "127.0.0.1", port: int = 0) -> AsyncIterator[tuple[int]]:
        """Serve, and drive the exchange, inside the block. If serving failed, leaving the block raises the reason."""
        if host not in ("127.0.0.1", "localhost"):
            raise InputError(_("The simulated CAS is only ever on this computer, at 127.0.0.1"))
        self._sockets = sockets = Sockets()
        access, iors = Servants(sockets.fail), {}
        for version in (7, 8):
            served = access.serve(f"cmiV{version}.UserAccessV{version}", {"logon": partial(self._log_on, version)})
            iors[f"/UserAccessV{version}.ior".encode()] = orb().object_to_string(served).encode()
        self.exchange.listeners.append(self._hear)
        try:
            ports = (await sockets.listen(partial(_publish, iors), "127.0.0.1", port),)
            sockets.run(drive(self.exchange, self._tick))
            yield ports
        finally:
            self.exchange.listeners.remove(self._hear)
            access.close()
            self.cut_link()
            await sockets.close()

    async def stopped(self) -> None:
        """Returns if the server gives up, as it does when the account cannot be saved."""
        await self._sockets.failed.wait()

    def cut_link(self) -> None:
        for logon in self._logons:
            logon.session.end(_("The CAS has ended the session"))

    def set_outage(self, name: str, *, closed: bool) -> None:
        """Of a group, or of the class whose underlying has that symbol."""
        products, groups = self._products, self._products.groups()
        keys = set(products.classes_of(name) if name in groups else [key_of(name)])
        products.check_classes(keys)
        before = {group for group in groups if products.closed.issuperset(products.classes_of(group))}
        products.closed = products.closed | keys if closed else products.closed - keys
        after = {group for group in groups if products.closed.issuperset(products.classes_of(group))}
        status = CLOSED_OUTAGE if closed else OPEN_AFTER_OUTAGE
        for session in (logon.session for logon in self._logons):
            for group in sorted((before ^ after) & session.groups.keys()):
                session.tell(GROUP_STATUS, [group], status, listener=session.groups[group])
            for key in sorted(keys & session.classes.keys()):
                session.tell(CLASS_STATUS, [key], status, listener=session.classes[key])

    def _log_on(self, version: int, user: Record, session_type: int, listener: Record, text_messages: bool) -> Record:
        if not user.userId:
            raise CmiError("Authentication", "INVALID_USER")
        if listener is None:
            raise invalid("MISSING_LISTENER")
        session = Session(listener, self._depth, self._sockets.fail)
        logon, serve = Services(self.exchange, self._products, session), session.servants.serve
        orders = serve("cmiV7.OrderEntry", self._with_faults(session, logon.order_entry()))
        quotes = serve("cmiV7.Quote", logon.quoting())
        classes = serve("cmiV8.TradingClassStatusQuery", logon.class_status())
        self._logons.append(logon)
        self._sockets.run(self._attend(logon))
        operations: Operations = {
            "getOrderEntryV7": lambda: orders,
            "getQuoteV7": lambda: quotes,
            "getTradingClassStatusQuery": lambda: classes,
            "getProducts": lambda: list(self._products.all.values()),
            "subscribeMarkets": partial(self._follow, session),
            "republish": partial(self._republish, session),
            "logout": session.end,
        }
        return serve(f"cmiV{version}.UserSessionManagerV{version}", operations)

    async def _attend(self, logon: Services) -> None:
        try:
            await logon.session.deliver()
        finally:
            self._logons.remove(logon)
            logon.quotes.cancel_all()

    def _follow(self, session: Session, keys: list[int]) -> None:
        session.follow([self.exchange.market(self._products.instrument(key).isin) for key in keys])
        session.tell_markets()

    def _republish(self, session: Session) -> None:
        self.exchange.advance()
        fills = self.exchange.fills() if self.replay_fills else []
        session.tell("acceptDaysOrders", [*map(order_struct, self.exchange.user_orders())], [*map(self._fill, fills)])
        session.start_markets_afresh()
        session.tell_markets()

    def _with_faults(self, session: Session, operations: Operations) -> Operations:
        return {name: partial(self._carry_out, session, name, each) for name, each in operations.items()}

    async def _carry_out(self, session: Session, name: str, operation: Callable[..., Record], *given: Record) -> Record:
        self.requests.append(name)
        fault = self.faults.next() if name.startswith("accept") else Fault.NONE
        if fault in (Fault.CUT_LINK, Fault.CUT_BOTH):
            self.cut_link()
        elif fault is Fault.LATE_EFFECT:
            await asyncio.sleep(self.faults.delay)
        self.exchange.advance()
        self._answered = session if "NoAck" in name else None
        try:
            return None if fault in (Fault.CUT_BEFORE, Fault.DROP_BEFORE) else operation(*given)
        finally:
            self._answered = None
            await self._hold_answer(session, fault)

    async def _hold_answer(self, session: Session, fault: Fault) -> None:
        """A refusal is lost or delayed like any other answer."""
        if fault is Fault.LATE_REPLY:
            await asyncio.sleep(self.faults.delay)
        elif fault in (Fault.DROP_BEFORE, Fault.DROP_REPLY):
            with suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    await session.servants.closed.wait()
        if fault not in (Fault.NONE, Fault.LATE_REPLY, Fault.LATE_EFFECT, Fault.CUT_LINK):
            raise NoAnswerError(fault.name)

    def _hear(self, reports: Sequence[Report]) -> None:
        sessions = [logon.session for logon in self._logons]
        for report in reports:
            if isinstance(report, UserOrder):
                for session in (each for each in sessions if each is not self._answered):
                    session.tell("acceptOrderStatus", order_struct(report))
                self._answered = None
            elif isinstance(report, Fill):
                for session in sessions:
                    session.tell("acceptFilledReport", self._fill(report))

    def _fill(self, fill: Fill) -> Record:
        return fill_struct(fill, short=self.exchange.user_order(fill.order_id).terms.short)

    def _tick(self, lag: float) -> None:
        if beats := time.monotonic() >= self._next_heartbeat:
            self._next_heartbeat = time.monotonic() + _HEARTBEAT_SECONDS
        for logon in self._logons:
            logon.strategies.follow_market()
            logon.quotes.report_fills()
            logon.session.tell_markets()
            if beats:
                logon.session.tell("acceptHeartBeat", writing.moment(self.exchange.now))


async def _publish(files: Mapping[bytes, bytes], reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """Answers one HTTP request."""
    http = h11.Connection(h11.SERVER)
    async with asyncio.timeout(_PATIENCE_SECONDS):
        try:
            while (request := http.next_event()) is h11.NEED_DATA:
                http.receive_data(await reader.read(4096))
        except h11.RemoteProtocolError:
            return
        if isinstance(request, h11.Request):
            body = files.get(request.target, b"") if request.method == b"GET" else b""
            headers = [("Content-Length", str(len(body))), ("Content-Type", "text/plain"), ("Connection", "close")]
            writer.write(http.send(h11.Response(status_code=200 if body else 404, headers=headers)) + body)
            writer.close()
            await writer.wait_closed()
