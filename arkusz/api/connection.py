"""Reaching a venue: as its holder if nobody has it, else as the holder's guest."""

import asyncio
import sys
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct, field

from arkusz import language
from arkusz.api.desk_calls import DeskCalls
from arkusz.api.door.guest import GuestDeskCalls, GuestSession
from arkusz.api.door.holder import HANDSHAKE_SECONDS, Door, open_door
from arkusz.api.door.line import Line
from arkusz.api.door.messages import Join
from arkusz.api.door.nameplate import VERSION, Nameplate, read_nameplate
from arkusz.api.running_desk import RunningDesk
from arkusz.api.session import Session
from arkusz.desk.desk import Desk
from arkusz.desk.policy import TERMINAL
from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.session.opening import VenueHeldError, open_desk, policy_of
from arkusz.session.venues import VENUES, PaperOptions
from arkusz.settings.profile import Profile

CONNECT_SECONDS = 20.0  # a busy broker can take over ten to answer
DOOR_SECONDS = 5.0
"""For a holder that is starting or ending to open its door, or to let go of the venue."""
_RETRY_SECONDS = 0.05


class Purpose(Struct, frozen=True, kw_only=True):
    """A `brief` run is a shell command that ends by itself. `watch` is None for the saved filter."""

    origin: str = TERMINAL
    brief: bool = False
    watches_plans: bool = True
    to_cancel: bool = False
    watch: Sequence[str] | None = ()
    record: Path | None = None
    paper: PaperOptions = field(default_factory=PaperOptions)
    timeout: float = CONNECT_SECONDS


class Connection(NamedTuple):
    """`holder` is the name of the program that was joined, if one was."""

    session: Session
    desk: DeskCalls
    holder: str | None = None


def script_name() -> str:
    name = Path(sys.argv[0]).name if sys.argv else ""
    return name if name[:1].isalnum() and name != TERMINAL else "python"


@asynccontextmanager
async def hold(profile: Profile, purpose: Purpose) -> AsyncIterator[tuple[Desk, Door]]:
    """The desk connects when it is run. Raises VenueHeldError."""
    address = VENUES[profile.venue].address(profile, purpose.paper)
    async with (
        open_desk(
            profile,
            watch=purpose.watch,
            record=purpose.record,
            paper=purpose.paper,
            to_cancel=purpose.to_cancel,
            origin=purpose.origin,
            watches_plans=purpose.watches_plans,
        ) as desk,
        open_door(desk, profile.venue, address, is_on=profile.guests, brief=purpose.brief) as door,
    ):
        yield desk, door


@asynccontextmanager
async def reach(profile: Profile, purpose: Purpose) -> AsyncIterator[Connection]:
    """The link to the broker may not be up yet."""
    began = time.monotonic()
    async with AsyncExitStack() as stack:
        while True:
            try:
                connection = await stack.enter_async_context(_as_holder(profile, purpose))
                break
            except VenueHeldError:
                nameplate = read_nameplate(profile.venue)
                # A script would lose its link as soon as a shell command that it had joined was done.
                outwaits = bool(nameplate and nameplate.brief and not purpose.brief)
                if nameplate and not outwaits and (line := await _knock(nameplate, profile, purpose)):
                    connection = stack.enter_context(_as_guest(line, nameplate))
                    break
                if time.monotonic() - began > (purpose.timeout if outwaits else min(purpose.timeout, DOOR_SECONDS)):
                    raise
                await asyncio.sleep(_RETRY_SECONDS)
        yield connection


@asynccontextmanager
async def open_session(profile: Profile, purpose: Purpose) -> AsyncIterator[Connection]:
    async with reach(profile, purpose) as connection:
        await connection.desk.connected()
        await connection.session.watch(*purpose.watch or ())  # only the venue's list tells whether the names are real
        yield connection


@asynccontextmanager
async def _as_holder(profile: Profile, purpose: Purpose) -> AsyncIterator[Connection]:
    async with hold(profile, purpose) as (desk, door):
        running = RunningDesk(desk, purpose.timeout)
        running.when_stopped(door.shut)  # after a fault, what the desk holds is no longer current
        try:
            yield Connection(Session(running, desk_calls := DeskCalls(running)), desk_calls)
            await running.guard(door.see_guests_out())
        finally:
            await door.close()
            await running.stop()


@contextmanager
def _as_guest(line: Line, nameplate: Nameplate) -> Iterator[Connection]:
    session = GuestSession(line, desk_calls := GuestDeskCalls(line))
    try:
        yield Connection(session, desk_calls, nameplate.name)
    finally:
        session._leave()


async def _knock(nameplate: Nameplate, profile: Profile, purpose: Purpose) -> Line | None:
    """None if the holder is not behind that door, or not yet."""
    if nameplate.version != VERSION:
        raise VenueError(_("The arkusz that holds the venue is of another version. Use the same one for both"))
    if nameplate.port is None or not profile.guests:
        message = _(
            "Another arkusz is using the venue '{venue}', and guests = false in the settings "
            "keeps programs from joining it"
        )
        raise VenueError(message.format(venue=profile.venue))
    if purpose.record:
        raise InputError(_("Only the arkusz that holds the venue can record its traffic"), "record")
    address = VENUES[profile.venue].address(profile, purpose.paper)
    policy = policy_of(profile, purpose.origin)
    join = Join(VERSION, profile.venue, address, policy, language.in_use(), purpose.brief, purpose.timeout)
    try:
        async with asyncio.timeout(2 * HANDSHAKE_SECONDS):
            return await Line.open(nameplate, nameplate.port, join)
    except OSError:
        return None
