"""The venues by name, and how each is opened."""

from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from importlib import import_module

from msgspec import Struct
from msgspec.structs import replace

from arkusz.desk.policy import Mode
from arkusz.errors import InputError
from arkusz.files.home import home
from arkusz.language import N_, _
from arkusz.settings.profile import Profile
from arkusz.venues.fis.settings import USUAL_ACCOUNT
from arkusz.venues.nol3.client import OFFER, Nol3Venue, Timing
from arkusz.venues.nol3.ports import Address
from arkusz.venues.nol3.recording import Nol3Recording
from arkusz.venues.protocol import Finding, Memory, Offer, Tap, Venue
from arkusz.venues.recording import RecordingFormat

# The simulator sends its replay in one write, so there is no need to wait long for more.
_PAPER_TIMING = Timing(replay_quiet=0.2, replay_end=0.2)


class PaperOptions(Struct, frozen=True):
    """`day_speed` plays a whole day through its phases at that speed."""

    seed: int | None = None
    day_speed: float | None = None


class VenueKind(Struct, frozen=True):
    """`address` tells one broker, or market, from another. `diagnose` is for a venue that has checks of its own."""

    mode: Mode
    offer: Callable[[], Offer]
    recording_format: Callable[[], RecordingFormat]
    open: Callable[[Profile, Memory, PaperOptions], AbstractAsyncContextManager[Venue]]
    address: Callable[[Profile, PaperOptions], dict[str, str]]
    diagnose: Callable[[Profile, Tap | None], AsyncIterator[Finding]] | None = None
    check_installed: Callable[[], object] = lambda: None


@asynccontextmanager
async def _paper(profile: Profile, memory: Memory, options: PaperOptions) -> AsyncIterator[Venue]:
    from arkusz.simulator.child import paper_exchange

    account = home() / "paper" / "account.json"
    is_new = not account.exists()
    async with paper_exchange(account, seed=options.seed, day_speed=options.day_speed) as (sync_port, async_port):
        if is_new:
            from arkusz.ledger.paper_history import add_paper_history

            add_paper_history(account.parent)
        if_absent = N_("The paper exchange has stopped. Quit, and start arkusz again")
        address = Address(sync_port=sync_port, async_port=async_port, if_absent=if_absent)
        yield Nol3Venue(address, None, _PAPER_TIMING, replace(OFFER, title=_("The paper exchange")))


@asynccontextmanager
async def _nol3(profile: Profile, memory: Memory, options: PaperOptions) -> AsyncIterator[Venue]:
    yield Nol3Venue(_nol3_address(profile), memory)


def _nol3_address(profile: Profile) -> Address:
    return Address(profile.nol3.host, profile.nol3.sync_port, profile.nol3.async_port)


def _diagnose_nol3(profile: Profile, tap: Tap | None) -> AsyncIterator[Finding]:
    from arkusz.venues.nol3.doctor import examine

    return examine(_nol3_address(profile), tap)


@asynccontextmanager
async def _fis(profile: Profile, memory: Memory, options: PaperOptions) -> AsyncIterator[Venue]:
    from arkusz.venues.fis.client import FisVenue, check_user
    from arkusz.venues.fis.password import find_password

    check_user(profile.fis)
    yield FisVenue(profile.fis, find_password(profile.fis.logon_user, profile.fis.host))


def _fis_recording() -> RecordingFormat:
    from arkusz.venues.fis.recording import FisRecording

    return FisRecording()


@asynccontextmanager
async def _cboe(profile: Profile, memory: Memory, options: PaperOptions) -> AsyncIterator[Venue]:
    from arkusz.venues.cboe.client import CboeVenue

    if _host(profile.cboe.host) != "127.0.0.1":
        raise InputError(_("The simulated CAS is only ever on this computer, at 127.0.0.1"))
    yield CboeVenue(profile.cboe.port)


def _cboe_recording() -> RecordingFormat:
    from arkusz.venues.cboe.recording import CboeRecording

    return CboeRecording()


def _cboe_place(profile: Profile, options: PaperOptions) -> dict[str, str]:
    return {"host": _host(profile.cboe.host), "port": str(profile.cboe.port)}


def _paper_market(profile: Profile, options: PaperOptions) -> dict[str, str]:
    return {
        name: str(value) for name, value in (("seed", options.seed), ("speed", options.day_speed)) if value is not None
    }


def _nol3_place(profile: Profile, options: PaperOptions) -> dict[str, str]:
    """The feed's port is left out unless it is named: the registry has it only after a login."""
    place = {"host": _host(profile.nol3.host), "sync_port": str(_nol3_address(profile).sync_ports()[0])}
    return place | ({"async_port": str(profile.nol3.async_port)} if profile.nol3.async_port else {})


def _fis_place(profile: Profile, options: PaperOptions) -> dict[str, str]:
    fis = profile.fis
    place = {"port": fis.port, "sle": fis.sle, "user": fis.logon_user, "account": fis.account or USUAL_ACCOUNT}
    return {"host": _host(fis.host), **{name: str(value) for name, value in place.items()}}


def _host(name: str) -> str:
    return "127.0.0.1" if name.lower() == "localhost" else name.lower()


VENUES = {
    "paper": VenueKind(Mode.PAPER, lambda: OFFER, Nol3Recording, _paper, _paper_market),
    "nol3": VenueKind(Mode.LIVE, lambda: OFFER, Nol3Recording, _nol3, _nol3_place, _diagnose_nol3),
    "fis": VenueKind(Mode.LIVE, lambda: _fis_recording().offer, _fis_recording, _fis, _fis_place),
    "cboe": VenueKind(
        Mode.PAPER,
        lambda: _cboe_recording().offer,
        _cboe_recording,
        _cboe,
        _cboe_place,
        check_installed=lambda: import_module("arkusz.venues.cboe.corba"),
    ),
}
