"""Running the paper exchange behind a server."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager
from datetime import datetime
from pathlib import Path
from typing import Protocol

from arkusz.gpw.calendar import CASH_MARKET
from arkusz.model.clock import WARSAW, Clock, running_clock, warsaw_now
from arkusz.model.market import Phase
from arkusz.simulator.exchange import Exchange

TICK_SECONDS = 0.05
_SAVE_SECONDS = 15.0


async def drive(exchange: Exchange, after_tick: Callable[[float], None], pause: float = TICK_SECONDS) -> None:
    """Until cancelled. `after_tick` is told how many seconds late the tick ended."""
    next_save = time.monotonic() + _SAVE_SECONDS
    while True:
        wanted = time.monotonic() + pause
        await asyncio.sleep(pause)
        exchange.advance()
        after_tick(max(time.monotonic() - wanted, 0))
        if wanted >= next_save:
            next_save = wanted + _SAVE_SECONDS
            exchange.save()


class Server(Protocol):
    """A protocol in front of the exchange. `listen` takes the host and the ports, and yields the ports."""

    exchange: Exchange

    @property
    def listen(self) -> Callable[..., AbstractAsyncContextManager[tuple[int, ...]]]: ...

    async def stopped(self) -> None: ...


def open_exchange(state_file: Path | None, seed: int, day_speed: float | None) -> Exchange:
    """With `day_speed`, the clock starts at today's opening call and runs that many times as fast as the real one."""
    clock: Clock = warsaw_now
    if day_speed:
        morning = datetime.combine(warsaw_now().date(), CASH_MARKET[Phase.OPENING_CALL], WARSAW)
        clock = running_clock(morning, day_speed)
    return Exchange(
        seed=seed, clock=clock, day=bool(day_speed), speed=day_speed or 1, state_file=state_file, random_numbers=True
    )


async def serve(server: Server, host: str, ports: Sequence[int], announce: Callable[..., None]) -> None:
    """Until cancelled, or until the server fails."""
    try:
        async with server.listen(host, *ports) as listening:
            announce(*listening)
            try:
                await server.stopped()
            except asyncio.CancelledError:
                server.exchange.save()
                raise
    finally:
        server.exchange.close()
