"""Running a link's several duties together."""

import asyncio
from collections.abc import Coroutine
from typing import Any


async def first_to_end(*duties: Coroutine[Any, Any, object]) -> None:
    """Run them until one returns or raises, then stop the others. Unlike a TaskGroup, raise the error itself."""
    tasks = [asyncio.create_task(duty) for duty in duties]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        results = await asyncio.gather(*tasks, return_exceptions=True)
    for result in results:
        if isinstance(result, Exception):
            raise result
