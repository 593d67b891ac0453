"""`gains`, which needs no session."""

from arkusz.api import arguments
from arkusz.api.connecting import venue_named
from arkusz.model.clock import warsaw_now
from arkusz.model.gains import Gains
from arkusz.portfolio.gains import gains_of
from arkusz.portfolio.ledger import LedgerReader
from arkusz.session.opening import data_folder
from arkusz.settings.loading import load_profile

YEARS = (1991, 2099)


def gains(
    year: int | None = None, venue: str | None = None, *, profile: str | None = None, simulator: bool = False
) -> Gains:
    """What was realised in a year, this one by default, from the venue's ledger and journal. It connects to nothing.

    `simulator` asks for the trades of a simulator that answered in the venue's place.
    """
    settings, today = load_profile(None if profile is None else arguments.text("profile", profile)), warsaw_now().date()
    year = today.year if year is None else arguments.whole("year", year, *YEARS)
    folder = data_folder(venue_named(settings.venue if venue is None else venue), simulated=simulator)
    return gains_of(LedgerReader(folder, settings.multipliers).read(), year, today)
