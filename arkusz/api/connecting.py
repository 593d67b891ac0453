"""`connect`, and the checks of its arguments."""

import math
import os
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from pathlib import Path

from msgspec.structs import replace

from arkusz.api import arguments
from arkusz.api.connection import CONNECT_SECONDS, Purpose, open_session, script_name
from arkusz.api.session import Session
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.session.venues import VENUES, PaperOptions
from arkusz.settings.loading import load_profile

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
    the rest, its limits included. If another arkusz holds the venue, this joins it instead of logging in.
    """
    settings = load_profile(None if profile is None else arguments.text("profile", profile))
    venue = venue_named(settings.venue if venue is None else venue)
    address = _address(host, port=port, sync_port=sync_port, async_port=async_port)
    on_paper = venue == "paper"
    if address and on_paper:
        raise InputError(_("host and the ports are for a broker: name its venue"), "venue")
    if seed is not None and not on_paper:
        raise InputError(_("seed is for the paper exchange"), "seed")
    if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
        raise InputError(_("timeout is a number of seconds above zero"), "timeout")
    if not isinstance(record, str | os.PathLike | None):
        raise arguments.wrong_type("record", record, "str | Path")
    purpose = Purpose(
        origin=script_name(),
        watch=arguments.texts("watch", watch),
        record=None if record is None else Path(record),
        paper=PaperOptions(None if seed is None else arguments.whole("seed", seed, 0, 2**63)),
        timeout=timeout,
    )
    settings = replace(settings, venue=venue, read_only=bool(read_only or settings.read_only)).at(address)
    async with open_session(settings, purpose) as connection:
        yield connection.session


def venue_named(name: str) -> str:
    if arguments.text("venue", name) not in VENUES:
        message = _("{name} is one of {allowed}, not {given}")
        raise InputError(message.format(name="venue", allowed=", ".join(VENUES), given=quoted(name)), "venue")
    return name


def _address(host: object, **ports: object) -> dict[str, object]:
    address: dict[str, object] = {
        name: arguments.whole(name, port, most=_HIGHEST_PORT) for name, port in ports.items() if port is not None
    }
    return address if host is None else {"host": arguments.text("host", host), **address}
