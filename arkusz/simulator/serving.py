"""Running the paper exchange as a program."""

import asyncio
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from arkusz.gpw.schedule import CASH_MARKET
from arkusz.model.clock import WARSAW, Clock, running_clock, warsaw_now
from arkusz.model.market import Phase
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.nol3.server import Nol3Server


def open_exchange(state_file: Path | None, seed: int, day_speed: float | None) -> Exchange:
    """With `day_speed`, the clock starts at today's opening call and runs that many times as fast as the real one."""
    clock: Clock = warsaw_now
    if day_speed:
        morning = datetime.combine(warsaw_now().date(), CASH_MARKET[Phase.OPENING_CALL], WARSAW)
        clock = running_clock(morning, day_speed)
    return Exchange(
        seed=seed, clock=clock, day=bool(day_speed), speed=day_speed or 1, state_file=state_file, random_numbers=True
    )


async def serve(server: Nol3Server, host: str, ports: tuple[int, int], announce: Callable[[int, int], None]) -> None:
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
