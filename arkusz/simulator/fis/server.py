"""A FIS router on one port, with an SLE and an SLC behind it."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import aclosing, asynccontextmanager
from itertools import cycle

from msgspec.structs import replace

from arkusz.simulator.exchange import Exchange, Report
from arkusz.simulator.faults import Fault, Faults
from arkusz.simulator.fis.orders import Sle, is_wanted
from arkusz.simulator.fis.quotes import Slc
from arkusz.simulator.fis.router import SUBNODES, Client, Session
from arkusz.simulator.serving import drive
from arkusz.simulator.sockets import Sockets
from arkusz.venues.fis.codec import CodingError, Reader
from arkusz.venues.fis.framing import FramingError, Message, Request, Server, read_body
from arkusz.venues.fis.sle import REJECTS, Command, Question, Reply, ReplyType

log = logging.getLogger(__name__)

_KEPT_REQUESTS = 10_000
_ANSWERS = (ReplyType.ACKNOWLEDGEMENT, *REJECTS)


class FisServer:
    """`users` are passwords by user number; with none, anyone can log on. A server in `hung` says nothing at all."""

    def __init__(
        self,
        exchange: Exchange,
        *,
        faults: Faults | None = None,
        depth: int = 5,
        replay_fills: bool = True,
        users: Mapping[int, str] | None = None,
    ) -> None:
        self.exchange = exchange
        self.faults = faults or Faults()
        self.requests: deque[bytes] = deque(maxlen=_KEPT_REQUESTS)
        self.replay_fills = replay_fills
        self.users = users
        self.hung: set[Server] = set()
        self._depth = depth
        self._sle = Sle(exchange)
        self._sockets = Sockets()
        self._clients: list[Client] = []
        self._client_numbers = cycle(range(1000, 10000))

    @asynccontextmanager
    async def listen(self, host: str = "127.0.0.1", port: int = 0) -> AsyncIterator[tuple[int]]:
        """Serve, and drive the exchange, inside the block. If serving failed, leaving the block raises the reason."""
        self._sockets = sockets = Sockets()
        self._sle.book.reopen()
        self.exchange.listeners.append(self._hear)
        try:
            ports = (await sockets.listen(self._serve, host, port),)
            sockets.run(drive(self.exchange, self._tick))
            yield ports
        finally:
            self.exchange.listeners.remove(self._hear)
            await sockets.close()

    async def stopped(self) -> None:
        """Returns if the server gives up, as it does when the account cannot be saved."""
        await self._sockets.failed.wait()

    def cut_link(self, server: Server | None = None) -> None:
        """Close every connection, or those that are logged on to one server."""
        for client in self._clients:
            if server is None or server in client.sessions:
                client.cut()

    def push(self, body: bytes) -> None:
        """Send one frame as given, to whoever is logged on to the server that its version byte names."""
        self._flush()
        for client, _session in self._sessions(Server.of(body)):
            client.write([body])

    def _tick(self, lag: float) -> None:
        self._flush()
        if self._sle.book.day != self.exchange.now.date():
            self._sle.book.reopen()

    def _hear(self, reports: Sequence[Report]) -> None:
        self._sle.book.hear(reports)
        asyncio.get_running_loop().call_soon(self._flush)  # by which time a fault has taken its reply out

    def _flush(self) -> None:
        self._publish(self._sle.book.take_unsent())
        for client, session in self._sessions(Server.SLC):
            client.send(Server.SLC, session.slc.updates() if session.slc else ())

    def _publish(self, replies: Sequence[Reply]) -> None:
        for client, session in self._sessions(Server.SLE):
            wanted = (replace(each, user=session.user) for each in replies if is_wanted(each, session.flags))
            client.send(Server.SLE, ((Request.REPLY, each.write()) for each in wanted))

    def _sessions(self, server: Server) -> list[tuple[Client, Session]]:
        if server in self.hung or self._sockets.failed.is_set():
            return []
        return [(client, client.sessions[server]) for client in self._clients if server in client.sessions]

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        client = Client(next(self._client_numbers), reader, writer)
        self._clients.append(client)
        try:
            async with aclosing(client.bodies()) as bodies:
                async for body in bodies:
                    self.requests.append(body)
                    self._route(client, read_body(body))
        except (FramingError, CodingError) as error:  # the router says nothing, and hangs up
            log.info("A client's connection was dropped: %s", error)
        finally:
            self._clients.remove(client)

    def _route(self, client: Client, message: Message) -> None:
        server = SUBNODES.get(message.called)
        if server in self.hung:
            return
        self.exchange.advance()
        if message.request == Request.LOGON:
            if (session := client.log_on(message, self.exchange, self.users)) and server is Server.SLC:
                session.slc = Slc(self.exchange, self._depth)
        elif server is None or (session := client.sessions.get(server)) is None:
            client.turn_away(message)
        elif message.request == Request.LOGOFF:
            del client.sessions[server]
        elif session.slc:
            client.send(server, session.slc.answer(message.request, message.data))
        else:
            self._answer_as_sle(client, session, message)

    def _answer_as_sle(self, client: Client, session: Session, message: Message) -> None:
        self._flush()
        if message.request == Request.ORDER:
            command, fault = Command.read(message.data), self.faults.next()
            if fault is Fault.LATE_EFFECT:
                self._sockets.run(self._carry_out_late(client, command))
            else:
                self._carry_out(client, command, fault)
        elif message.request in (Request.ORDER_BOOK, Request.REPLY_BOOK):
            chain = self._sle.consult(message.request, Question.read(message.data), with_fills=self.replay_fills)
            client.send(Server.SLE, ((message.request, replace(each, user=session.user).write()) for each in chain))
        elif message.request == Request.FOLLOW_REPLIES:
            session.flags = Reader(message.data.replace(b" ", b"0")).text(7)
        elif message.request == Request.STOP_REPLIES:
            session.flags = ""

    def _carry_out(self, client: Client, command: Command, fault: Fault) -> None:
        """One connection carries both the answer and the reports, so an answer that is lost is only in the books."""
        if fault in (Fault.CUT_LINK, Fault.CUT_BOTH):
            self.cut_link()
        elif fault in (Fault.CUT_BEFORE, Fault.CUT_AFTER):
            client.cut()
        if fault in (Fault.CUT_BEFORE, Fault.DROP_BEFORE):
            return
        self._flush()
        self._sle.carry_out(command)
        replies = self._sle.book.take_unsent()
        if fault in (Fault.DROP_REPLY, Fault.LATE_REPLY):
            if fault is Fault.LATE_REPLY:
                self._sockets.run(self._publish_late([each for each in replies if each.kind in _ANSWERS]))
            replies = [each for each in replies if each.kind not in _ANSWERS]
        self._publish(replies)

    async def _carry_out_late(self, client: Client, command: Command) -> None:
        await asyncio.sleep(self.faults.delay)
        self._carry_out(client, command, Fault.NONE)

    async def _publish_late(self, replies: Sequence[Reply]) -> None:
        await asyncio.sleep(self.faults.delay)
        self._publish(replies)
