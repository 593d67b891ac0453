"""Opens a desk on a venue, or on a recording, and closes all that it needed afterwards."""

import logging
import tempfile
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager
from pathlib import Path

from msgspec.structs import replace

from arkusz.desk.desk import Desk
from arkusz.desk.policy import TERMINAL, Mode, Policy
from arkusz.errors import StoreError, VenueError
from arkusz.files.home import home
from arkusz.files.private import private_folder
from arkusz.language import _
from arkusz.model.notices import Topic
from arkusz.session.venues import VENUES, PaperOptions
from arkusz.settings.profile import Profile
from arkusz.store.database import Salvage
from arkusz.store.preferences import Preferences
from arkusz.venues.playback import PlaybackVenue
from arkusz.venues.recording import Recorder, Recording
from arkusz.webhook import phone_notices

log = logging.getLogger(__name__)


class VenueHeldError(VenueError):
    """Another arkusz has the venue's lock."""


def data_folder(venue: str, *, simulated: bool = False) -> Path:
    """A simulator that answers at a live venue's address gets a folder of its own, so paper and live never mix."""
    return home() / (f"{venue}-simulator" if simulated and VENUES[venue].mode is Mode.LIVE else venue)


def open_preferences(salvage: Salvage = Salvage.NEVER) -> Preferences:
    return Preferences(home() / "preferences.db", salvage)


@asynccontextmanager
async def open_desk(
    profile: Profile,
    *,
    watch: Sequence[str] | None = None,
    record: Path | None = None,
    paper: PaperOptions | None = None,
    to_cancel: bool = False,
    origin: str = TERMINAL,
    watches_plans: bool = True,
) -> AsyncIterator[Desk]:
    """The desk connects when it is run. Given `watch`, even empty, the saved filter is not used or changed.

    A full disk stops new orders and not the desk. In a run that is only `to_cancel`, neither does any other bad file.
    """
    kind, salvage = VENUES[profile.venue], Salvage.ALWAYS if to_cancel else Salvage.IF_UNWRITABLE
    async with AsyncExitStack() as stack:
        try:
            stack.enter_context(only_copy(profile.venue))
        except StoreError as error:
            if not to_cancel:
                raise
            log.warning("Cancelling without the lock: %s", error)
        preferences = stack.enter_context(closing(open_preferences(salvage)))
        venue = await stack.enter_async_context(kind.open(profile, preferences, paper or PaperOptions()))

        def folder(simulated: bool) -> Path:
            return data_folder(profile.venue, simulated=simulated)

        policy = replace(policy_of(profile, origin), salvage=salvage, watches_plans=watches_plans)
        desk = stack.enter_context(closing(Desk(venue, folder, preferences, policy, watch)))
        if preferences.unwritable:
            desk.notices.post(Topic.WARNING, preferences.unwritable)
        if record:
            recorder = Recorder(
                record, kind.recording_format(), venue.now, lambda text: desk.notices.post(Topic.WARNING, text)
            )
            desk.taps.append(stack.enter_context(closing(recorder)).tap)
        await stack.enter_async_context(phone_notices(profile.webhook, desk))
        yield desk


@asynccontextmanager
async def open_recording(path: Path, profile: Profile, speed: float = 1) -> AsyncIterator[Desk]:
    """A read-only desk whose files last no longer than it does."""
    venue = PlaybackVenue(
        Recording(path, {kind.recording_format().name: kind.recording_format for kind in VENUES.values()})
    )
    venue.speed = speed
    with (
        tempfile.TemporaryDirectory(prefix="arkusz-", ignore_cleanup_errors=True) as name,
        closing(Preferences(Path(name, "lists.db"))) as lists,
    ):
        policy = replace(policy_of(profile), mode=Mode.REPLAY, read_only=True)
        with closing(Desk(venue, lambda simulated: Path(name), lists, policy, venue.watched)) as desk:
            yield desk


@contextmanager
def only_copy(venue: str) -> Iterator[None]:
    """A broker serves one client, and a journal has one writer. The system frees the lock if the holder is killed."""
    import filelock

    try:
        lock = filelock.FileLock(
            private_folder(home()) / f"{venue}.lock", blocking=False, mode=0o600, thread_local=False
        )
        lock.acquire()
    except filelock.Timeout as error:
        message = _(
            "Another arkusz is already using the venue '{venue}', which serves one client. Close that one first"
        )
        raise VenueHeldError(message.format(venue=venue)) from error
    except OSError as error:
        raise StoreError(_("Cannot use {path}: {cause}").format(path=home(), cause=error)) from error
    try:
        yield
    finally:
        lock.release()


def policy_of(profile: Profile, origin: str = TERMINAL) -> Policy:
    return Policy(
        mode=VENUES[profile.venue].mode,
        origin=origin,
        read_only=profile.read_only,
        limits=profile.limits,
        fees=profile.fees,
        exits=profile.exits,
        accounts=profile.accounts,
        tick_bands=profile.tick_bands,
        multipliers=profile.multipliers,
    )
