"""A server's listening sockets, connections and tasks, which all end together."""

import asyncio
import logging
import socket
from collections.abc import Callable, Coroutine

from arkusz.errors import ArkuszError
from arkusz.language import _
from arkusz.venues.network import cause_of, send_at_once

log = logging.getLogger(__name__)

MAX_UNREAD = 8 * 1024 * 1024  # a client this far behind has stopped reading

Work = Coroutine[None, None, None]
Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Work]


async def until_closed(reader: asyncio.StreamReader) -> None:
    while await reader.read(4096):
        pass


class Sockets:
    """A client's failure ends only its connection. Any other error stops all serving, and `close` raises it."""

    def __init__(self) -> None:
        self.failed = asyncio.Event()
        self._failure: BaseException | None = None
        self._servers: list[asyncio.Server] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self._stopping = False

    async def listen(self, handler: Handler, host: str, port: int) -> int:
        def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            if self._stopping:
                writer.transport.abort()
            else:
                self.run(_serve(handler, reader, writer)).add_done_callback(lambda _task: writer.transport.abort())

        try:
            # One socket, so that a name with two addresses does not get two different free ports.
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            message = _("The paper exchange cannot listen on {host}:{port}: {reason}")
            raise ArkuszError(message.format(host=host, port=port, reason=cause_of(error))) from error
        self._servers.append(await asyncio.start_server(accept, sock=listener))
        return int(listener.getsockname()[1])

    def run(self, work: Work) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    def fail(self, error: BaseException) -> None:
        self._failure = self._failure or error
        self.failed.set()
        self._stop()

    async def close(self) -> None:
        self._stop()
        if self._tasks:
            await asyncio.wait(self._tasks)
        await asyncio.sleep(0)  # an aborted socket closes on the loop's next turn
        if self._failure:
            raise self._failure

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self.fail(error)

    def _stop(self) -> None:
        self._stopping = True
        for server in self._servers:
            server.close()
        for task in self._tasks:
            task.cancel()


async def _serve(handler: Handler, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    try:
        send_at_once(writer.transport)
        await handler(reader, writer)
    except OSError as error:  # which includes a timeout
        log.info("A client's connection ended: %r", error)
