"""Opening and closing a session."""

import math
import os
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

from msgspec.structs import replace

from arkusz.api import arguments
from arkusz.api.running_desk import RunningDesk
from arkusz.api.session import Session
from arkusz.desk.policy import Mode
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.session.opening import open_desk
from arkusz.session.venues import VENUES, PaperOptions
from arkusz.settings.loading import load_profile
from arkusz.settings.profile import Profile

CONNECT_SECONDS = 20.0  # a busy broker can take over ten to answer
_HIGHEST_PORT = 65535


@asynccontextmanager
async def connect(
    venue: str | None = None,
    *,
    profile: str | None = None,
    host: str | None = None,
    port: int | None = None,
    sync_port: int | None = None,
    async_port: int | None = None,
    watch: Iterable[str] = (),
    read_only: bool = False,
    seed: int | None = None,
    record: str | os.PathLike[str] | None = None,
    timeout: float = CONNECT_SECONDS,
) -> AsyncIterator[Session]:
    """Log in, check the day's orders with the broker, and log out at the end of the block.

    It is the paper exchange unless `venue`, or the `profile` named here, says otherwise. The settings file gives
    the rest, its limits included.
    """
    settings = load_profile(None if profile is None else arguments.text("profile", profile))
    venue = settings.venue if venue is None else venue
    if arguments.text("venue", venue) not in VENUES:
        message = _("{name} is one of {allowed}, not {given}")
        raise InputError(message.format(name="venue", allowed=", ".join(VENUES), given=quoted(venue)), "venue")
    address = _address(host, port=port, sync_port=sync_port, async_port=async_port)
    on_paper = VENUES[venue].mode is Mode.PAPER
    if address and on_paper:
        raise InputError(_("host and the ports are for a broker: name its venue"), "venue")
    if seed is not None and not on_paper:
        raise InputError(_("seed is for the paper exchange"), "seed")
    if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
        raise InputError(_("timeout is a number of seconds above zero"), "timeout")
    if not isinstance(record, str | os.PathLike | None):
        raise arguments.wrong_type("record", record, "str | Path")
    async with open_session(
        replace(settings, venue=venue, read_only=bool(read_only or settings.read_only)).at(address),
        watch=arguments.texts("watch", watch),
        record=None if record is None else Path(record),
        paper=PaperOptions(None if seed is None else arguments.whole("seed", seed, 0, 2**63)),
        timeout=timeout,
    ) as session:
        yield session


@asynccontextmanager
async def open_session(
    profile: Profile,
    *,
    watch: Sequence[str] = (),
    record: Path | None = None,
    paper: PaperOptions | None = None,
    timeout: float = CONNECT_SECONDS,
) -> AsyncIterator[Session]:
    """`connect`, for a caller that has its settings already."""
    async with start_desk(profile, watch=watch, record=record, paper=paper, timeout=timeout) as running:
        session = Session(running)
        await running.connected()
        await session.watch(*watch)  # only the venue's list tells whether the names are real
        yield session


@asynccontextmanager
async def start_desk(
    profile: Profile,
    *,
    watch: Sequence[str] = (),
    record: Path | None = None,
    paper: PaperOptions | None = None,
    timeout: float = CONNECT_SECONDS,
    to_cancel: bool = False,
) -> AsyncIterator[RunningDesk]:
    """It has not connected yet."""
    async with open_desk(profile, watch=watch, record=record, paper=paper, to_cancel=to_cancel) as desk:
        running = RunningDesk(desk, timeout)
        try:
            yield running
        finally:
            await running.stop()


def _address(host: object, **ports: object) -> dict[str, object]:
    address: dict[str, object] = {
        name: arguments.whole(name, port, most=_HIGHEST_PORT) for name, port in ports.items() if port is not None
    }
    return address if host is None else {"host": arguments.text("host", host), **address}
