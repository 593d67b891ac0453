"""The paper exchange's own process: `python -m` this with the arguments of `_run`.

It prints its two ports on one line, or a reason on standard error, and ends when its standard input does.
"""

import asyncio
import os
import sys
from pathlib import Path
from threading import Thread

from arkusz import language
from arkusz.errors import ArkuszError
from arkusz.simulator.nol3.server import Nol3Server
from arkusz.simulator.serving import open_exchange, serve


async def _run(state_file: str, seed: str, day_speed: str, catalogue: str, decimal_mark: str) -> None:
    language.use(catalogue, decimal_mark)
    server = Nol3Server(open_exchange(Path(state_file), int(seed), float(day_speed) or None))
    serving = asyncio.create_task(serve(server, "127.0.0.1", (0, 0), lambda *ports: print(*ports, flush=True)))
    loop = asyncio.get_running_loop()

    def end_with_parent() -> None:  # in a thread, since Windows cannot wait for an inherited pipe on the loop
        while os.read(sys.stdin.fileno(), 1):
            pass
        loop.call_soon_threadsafe(serving.cancel)

    Thread(target=end_with_parent, daemon=True).start()
    await asyncio.wait([serving])
    if not serving.cancelled():
        serving.result()


if __name__ == "__main__":
    try:
        asyncio.run(_run(*sys.argv[1:]))
    except ArkuszError as error:
        sys.exit(str(error))
