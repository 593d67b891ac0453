"""One logon to the SLE: orders and their answers, and the consultations that reconcile them."""

import asyncio
import time
from collections.abc import Callable

from msgspec import Struct
from msgspec.structs import replace

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.events import Event, OrderReport, ReplayEnded, ReplayStarted, Unreadable
from arkusz.model.orders import Operation
from arkusz.venues.fis import sle
from arkusz.venues.fis.codec import CodingError
from arkusz.venues.fis.connection import Connection, Timing, unexpected
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.fields import Field
from arkusz.venues.fis.framing import Message, Request
from arkusz.venues.fis.reports import Reports, operation_of, reject_reason
from arkusz.venues.fis.sle import REJECTS, Command, Question, Reply, ReplyType
from arkusz.venues.protocol import Acknowledged, Answer, Emit, NoAnswer, NotSent, OrderRef, Reject
from arkusz.venues.tasks import first_to_end

# A server may hold back the rest of a long book. After a page this long, it is asked whether there is more.
_FULL_PAGE = 100


class _Awaited(Struct, eq=False):
    command: Command
    answer: asyncio.Future[Answer]

    def is_answered_by(self, reply: Reply) -> bool:
        sent, fields = self.command.fields, reply.fields
        if reply.kind == ReplyType.EXECUTION:  # it shows that a new order has arrived
            answers = self.command.operation is Operation.NEW
        else:
            answers = reply.kind in (ReplyType.ACKNOWLEDGEMENT, *REJECTS)
            answers = answers and operation_of(reply) in (None, self.command.operation)
        if self.command.operation is Operation.NEW or Field.EXCHANGE_NUMBER not in fields:
            return answers and fields.get(Field.REFERENCE) == sent[Field.REFERENCE]
        numbers = (fields[Field.EXCHANGE_NUMBER], fields.get(Field.REPLACED_NUMBER))
        return answers and sent[Field.EXCHANGE_NUMBER] in numbers


class _Page(Struct):
    request: Request
    ended: asyncio.Future[None]
    heard: float
    replies: list[Reply] = []


class OrderSession:
    def __init__(self, connection: Connection, user: int, dictionary: Dictionary, timing: Timing, emit: Emit) -> None:
        self.reports = Reports(dictionary)
        self._connection = connection
        self._user = user
        self._timing = timing
        self._emit = emit
        self._awaited: list[_Awaited] = []
        self._page: _Page | None = None
        self._consulting = asyncio.Lock()  # answers do not say which question they are to
        self._replay_wanted = asyncio.Event()
        self._probe_wanted = asyncio.Event()
        self._failure: asyncio.Future[str] = asyncio.get_running_loop().create_future()

    async def run(self, ready: Callable[[], None]) -> None:
        """It ends only by raising."""
        connection, timing = self._connection, self._timing
        connection.send(Request.FOLLOW_REPLIES, sle.FOLLOW_REPLIES)
        self.replay()
        ready()
        try:
            await first_to_end(
                self._keep_replaying(),
                connection.listen(self._take, self._emit),
                connection.keep_alive(self._probe_wanted.set, timing.idle_orders, timing.silence),
                self._keep_probing(),
                self._raise_failure(),
            )
        finally:
            connection.send(Request.STOP_REPLIES, sle.STOP_REPLIES)
            self._fail(_("the connection to the SLE ended before the answer came"))

    def replay(self) -> None:
        self._replay_wanted.set()

    async def send(self, command: Command) -> Answer:
        """Raises CodingError, before anything is sent, for a value that does not fit."""
        if self._failure.done() or not self._connection.send(Request.ORDER, command.write()):
            return NotSent(_("The connection to the SLE has ended"))
        awaited = _Awaited(command, asyncio.get_running_loop().create_future())
        self._awaited.append(awaited)
        try:
            await self._wait_for(awaited.answer, self._timing.reply)
        finally:
            self._awaited.remove(awaited)
        if awaited.answer.done():
            return awaited.answer.result()
        late = _("the SLE did not answer within {seconds:g} s").format(seconds=self._timing.reply)
        return NoAnswer(self._failure.result() if self._failure.done() else late)

    async def status(self, order: OrderRef, stock: str) -> Answer:
        """Raises VenueError."""
        async with self._consulting:
            book = await self._order_book(stock)
        for reply in self.reports.current(book):
            number = reply.fields.get(Field.EXCHANGE_NUMBER, "")
            if self.reports.order_id(reply) == order.order_id or number == order.venue_order_id:
                return Acknowledged(self.reports.listed(reply))
        return Reject(_("the SLE does not list this order"))

    async def _keep_replaying(self) -> None:
        """Orders go first: their references tie them to the desk's own before any fill names them."""
        while True:
            await self._replay_wanted.wait()
            async with self._consulting:
                self._replay_wanted.clear()
                self.reports.start_replay()
                self._emit([ReplayStarted()])
                book, history = await self._order_book(), await self._consult(Request.REPLY_BOOK)
                self.reports.note_numbers(history)
                self._emit_each(self.reports.current(book), lambda reply: [self.reports.listed(reply)])
                self._emit_each(history, self.reports.recalled)
                self._emit([ReplayEnded()])

    async def _keep_probing(self) -> None:
        while True:
            await self._probe_wanted.wait()
            self._probe_wanted.clear()
            async with self._consulting:
                await self._ask(Request.ORDER_BOOK, Question(self._user, count=1))

    async def _raise_failure(self) -> None:
        raise VenueError(await asyncio.shield(self._failure))

    def _fail(self, reason: str) -> None:
        if not self._failure.done():
            self._failure.set_result(reason)

    async def _wait_for(self, future: asyncio.Future[Answer] | asyncio.Future[None], seconds: float) -> None:
        """Or until the session has failed."""
        await asyncio.wait([future, self._failure], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)

    async def _order_book(self, stock: str = "") -> list[Reply]:
        self.reports.start_listing()
        return await self._consult(Request.ORDER_BOOK, stock)

    async def _consult(self, request: Request, stock: str = "") -> list[Reply]:
        question = Question(self._user, stock)
        replies = page = await self._ask(request, question)
        while len(page) >= _FULL_PAGE:
            last = max(reply.index for reply in page)
            page = [reply for reply in await self._ask(request, replace(question, after=last)) if reply.index > last]
            replies = replies + page
        return replies

    async def _ask(self, request: Request, question: Question) -> list[Reply]:
        """An answer that never ends costs the session, since its rest could be taken for the next one's."""
        if self._failure.done() or not self._connection.send(request, question.write(request)):
            raise VenueError(_("The connection to the SLE has ended"))
        self._page = page = _Page(request, asyncio.get_running_loop().create_future(), time.monotonic())
        try:
            while not (page.ended.done() or self._failure.done()):
                if (patience := page.heard + self._timing.reply - time.monotonic()) <= 0:
                    break
                await self._wait_for(page.ended, patience)
        finally:
            self._page = None
            if not page.ended.done():
                self._fail(_("The SLE did not answer request {number}").format(number=request.value))
        if not page.ended.done():
            raise VenueError(self._failure.result())
        return page.replies

    def _emit_each(self, replies: list[Reply], read: Callable[[Reply], list[Event]]) -> None:
        events: list[Event] = []
        for reply in replies:
            try:
                events += read(reply)
            except CodingError as error:
                events.append(Unreadable(f"SLE: {error}", about_orders=True))
        self._emit(events)

    def _take(self, message: Message) -> list[Event]:
        if message.request == Request.REPLY:
            return self._take_live(Reply.read(message.data))
        page = self._page
        if page is None or page.ended.done() or page.request != message.request:
            return unexpected(message)
        page.heard = time.monotonic()
        if not sle.is_chained(message.data):
            page.ended.set_result(None)
        if (reply := Reply.read(message.data)).fields:
            page.replies.append(reply)
        return []

    def _take_live(self, reply: Reply) -> list[Event]:
        awaited = next((each for each in self._awaited if not each.answer.done() and each.is_answered_by(reply)), None)
        if awaited and reply.kind in REJECTS:
            awaited.answer.set_result(Reject(reject_reason(reply)))
            return []
        # An acknowledgement is an event too, so that it reaches the desk ahead of the fills that follow it.
        events = self.reports.live(reply)
        report = next((event for event in events if isinstance(event, OrderReport)), None)
        if awaited and report and report.order_id:
            awaited.answer.set_result(Acknowledged(report))
        return events
