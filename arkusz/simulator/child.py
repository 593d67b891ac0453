"""Starts the paper exchange in a process of its own. This module stays light: the engine is imported only there."""

import asyncio
import logging
import os
import subprocess
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import arkusz
from arkusz import language
from arkusz.errors import ArkuszError
from arkusz.language import _

log = logging.getLogger(__name__)

_START_SECONDS = 60
_STOP_SECONDS = 3

# The child is kept out of reach of the terminal's Ctrl+C.
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0


@asynccontextmanager
async def paper_exchange(
    state_file: Path, *, seed: int | None = None, day_speed: float | None = None
) -> AsyncIterator[tuple[int, int]]:
    """Yields the synchronous and the asynchronous port, on loopback. With no seed every run is a new market.

    If the exchange gives up while in use, its reason is logged at once and raised on leaving the block.
    """
    child = await _start(state_file, int.from_bytes(os.urandom(4)) if seed is None else seed, day_speed or 0)
    assert child.stdin and child.stdout and child.stderr
    complaints = asyncio.create_task(_last_line(child.stderr))
    try:
        try:
            async with asyncio.timeout(_START_SECONDS):
                ports = (await child.stdout.readline()).split()
        except TimeoutError as error:
            message = _("The paper exchange did not start within {seconds} s")
            raise ArkuszError(message.format(seconds=_START_SECONDS)) from error
        if len(ports) != 2:
            child.stdin.close()
            raise ArkuszError(await complaints or _("The paper exchange ended as it started, and gave no reason"))
        yield int(ports[0]), int(ports[1])
    finally:
        child.stdin.close()
        try:
            async with asyncio.timeout(_STOP_SECONDS):
                await child.wait()
        except TimeoutError:
            child.kill()
            await child.wait()
        reason = await complaints
    if child.returncode and reason:
        raise ArkuszError(_("The paper exchange had stopped: {reason}").format(reason=reason))


async def _start(state_file: Path, seed: int, day_speed: float) -> asyncio.subprocess.Process:
    # The child must import this very copy of the package, and nothing from the folder that the user happens to be in.
    search_path = filter(None, (str(Path(arkusz.__file__).parent.parent), os.environ.get("PYTHONPATH")))
    try:
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "arkusz.simulator.child_main", state_file, str(seed), str(day_speed)),
            *language.in_use(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path), "PYTHONIOENCODING": "utf-8"},
            start_new_session=True,
            creationflags=_CREATION_FLAGS,
        )
    except OSError as error:
        raise ArkuszError(_("The paper exchange cannot be started: {cause}").format(cause=error)) from error


async def _last_line(errors: asyncio.StreamReader) -> str:
    """Logs all that the child says until it ends."""
    last = ""
    async for line in errors:
        if text := line.decode("utf-8", "replace").rstrip():
            log.warning("Paper exchange: %s", text)
            last = text
    return last
