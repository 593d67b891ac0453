"""A NOL3 that does no more than the measurements need, in a process of its own."""

import asyncio
import multiprocessing
import random
import re
import time
from itertools import cycle, islice
from multiprocessing.connection import Connection
from typing import Any, Self

from benchmarks import market

_MARKERS_A_SECOND = 20
_FLOW_POOL = 20_000


class _Server:
    def __init__(self, instruments: int, orders: int, news: int) -> None:
        self._listing = market.frame(market.listing(instruments))
        replay = [market.order_report(number, "0" if number % 50 == 0 else "2") for number in range(orders)]
        self._replay = b"".join(map(market.frame, [market.statement(), *replay, *map(market.news, range(news))]))
        self._flow = cycle([market.frame(each) for each in market.flow(_FLOW_POOL)])
        self._link: asyncio.StreamWriter
        self._linked = asyncio.Event()
        self._streaming: asyncio.Task[None] | None = None
        self._markers: list[float] = []
        self._row_markers: list[float] = []
        self._orders: list[float] = []
        self._cancels: list[float] = []
        self._stop = ""

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            request = await reader.readexactly(int.from_bytes(await reader.readexactly(4), "little"))
        except EOFError:  # the program under test has been killed
            return
        if b"<Order " in request:
            self._orders.append(time.monotonic())
            price = re.findall(r' Px="([^"]+)"', request.decode())[0]
            writer.write(market.frame(self._stop_or_cancelled(request.decode(), price)))
        elif b"<OrdCxlReq" in request:
            self._cancels.append(time.monotonic())
            writer.write(cancelled := market.frame(self._stop.replace('Stat="0"', 'Stat="4"')))
            self._link.write(market.frame(market.best_bid("99.98")) + cancelled)
        elif b"<SecListReq" in request:
            writer.write(self._listing)
        elif b"<UserReq" in request:
            writer.write(market.frame('<UserRsp UserStat="1" MktDepth="5"/>'))
        else:
            writer.write(market.frame("<MktDataFull/>"))
        writer.close()
        if b"<InstReq" in request:
            await self._linked.wait()
            self._link.write(b"".join(market.frame(market.image(number)) for number in range(market.INSTRUMENTS)))
            self._link.write(market.frame(market.marker(0)) + market.frame(market.phase()))

    def _stop_or_cancelled(self, request: str, price: str) -> str:
        """A plan's stop rests. Any other order ends at once."""
        if not (trigger := re.search(r' StopPx="[^"]+"', request)):
            return market.order_report(900_000 + len(self._orders), "4", price)
        self._stop = market.stop_report(900_000 + len(self._orders), price, trigger[0])
        self._link.write(market.frame(self._stop))
        return self._stop

    async def reach_target(self) -> float:
        """The seconds from the bid to the cancel of the stop."""
        count, written = len(self._cancels), time.monotonic()
        self._link.write(market.frame(market.best_bid(market.TARGET)))
        async with asyncio.timeout(10):
            while len(self._cancels) == count:  # noqa: ASYNC110 - its time is noted where it arrives
                await asyncio.sleep(0.01)
        return self._cancels[-1] - written

    async def beat(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._link = writer
        self._linked.set()
        writer.write(self._replay)
        while not (reader.at_eof() or writer.is_closing()):
            writer.write(market.frame("<Heartbeat/>"))
            await asyncio.sleep(1)

    async def stream(self, rate: int) -> None:
        self._markers, self._row_markers = [0.0], []
        self._streaming = asyncio.create_task(self._stream(rate))

    async def stop(self) -> tuple[list[float], list[float]]:
        """When each marker of the selected instrument was written, and each of the other rows."""
        if self._streaming:
            self._streaming.cancel()
        return self._markers, self._row_markers

    async def orders(self) -> list[float]:
        return self._orders

    async def flood(self, count: int, last_marker: int) -> None:
        """Starts sending as fast as the client reads."""
        self._send_all([b"".join(islice(self._flow, 1000)) for _ in range(count // 1000)], last_marker)

    async def burst(self, count: int) -> None:
        """Each frame is a trade of one unit and a level, so the stored volume counts the frames that were applied."""
        frames = [
            market.frame(market.quotes(n, market.trade(n, 1, 1), market.level(n, side, depth, 1000 + index % 8000)))
            for index, (n, side, depth) in enumerate(map(burst_slot, range(count)))
        ]
        self._send_all([b"".join(frames)], 999_999)

    def _send_all(self, chunks: list[bytes], last_marker: int) -> None:
        async def send() -> None:
            for chunk in chunks:
                self._link.write(chunk)
                await self._link.drain()
            self._link.write(market.frame(market.marker(last_marker)))

        self._streaming = asyncio.create_task(send())

    async def _stream(self, rate: int) -> None:
        chance, began, sent = random.Random(2), time.monotonic(), 0
        next_marker = next_row_marker = began
        while not self._link.is_closing():
            due = int((time.monotonic() - began) * rate) - sent
            frames = list(islice(self._flow, due))
            if frames and time.monotonic() >= next_marker:
                frames[-1] = market.frame(market.marker(len(self._markers)))
                self._markers.append(time.monotonic())
                next_marker += chance.expovariate(_MARKERS_A_SECOND)
            elif frames and time.monotonic() >= next_row_marker:
                frames[-1] = market.frame(market.row_marker(len(self._row_markers)))
                self._row_markers.append(time.monotonic())
                next_row_marker += chance.expovariate(_MARKERS_A_SECOND)
            self._link.write(b"".join(frames))
            sent += due
            await asyncio.sleep(0.001)


def burst_slot(index: int) -> tuple[int, int, int]:
    """The instrument, side and depth that a burst's frame sets."""
    return index % market.INSTRUMENTS, index // market.INSTRUMENTS % 2, 1 + index // (2 * market.INSTRUMENTS) % 5


def _serve(pipe: Connection, sizes: tuple[int, int, int]) -> None:
    async def run() -> None:
        server = _Server(*sizes)
        listeners = [await asyncio.start_server(serve, "127.0.0.1", 0) for serve in (server.answer, server.beat)]
        pipe.send([listener.sockets[0].getsockname()[1] for listener in listeners])
        while True:
            name, arguments = await asyncio.to_thread(pipe.recv)
            pipe.send(await getattr(server, name)(*arguments))

    asyncio.run(run())


class Feed:
    def __init__(self, instruments: int = 5000, orders: int = 0, news: int = 0) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.Process(target=_serve, args=(theirs, (instruments, orders, news)), daemon=True)
        self._process.start()
        self.ports = [str(port) for port in self._pipe.recv()]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        self._process.join()

    def ask(self, name: str, *arguments: int) -> Any:  # noqa: ANN401
        self._pipe.send((name, arguments))
        return self._pipe.recv()
