"""Keeps the exchange moving behind a server."""

import asyncio
import time
from collections.abc import Callable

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
