"""Downloads one instrument's daily prices into the history. Nothing calls this but the user's own command."""

from datetime import timedelta

from arkusz.files.omissions import Omissions
from arkusz.gpw.calendar import CASH_MARKET
from arkusz.history import stooq, yahoo
from arkusz.history.fetching import DownloadError, Patience
from arkusz.history.importing import Imported
from arkusz.history.library import save_bars
from arkusz.history.names import instrument_called
from arkusz.language import _
from arkusz.model.clock import Clock, warsaw_now
from arkusz.model.market import Phase
from arkusz.store.history import stamp


async def download(
    name: str,
    site: str,
    stooq_key: str | None = None,
    *,
    address: str | None = None,
    patience: Patience | None = None,
    clock: Clock = warsaw_now,
) -> Imported:
    """`site` is `yahoo` or `stooq`, and `address` stands in for its own."""
    instrument, omissions, patience = instrument_called(name), Omissions(), patience or Patience()
    if site == "stooq":
        bars = await stooq.stooq_bars(instrument, stooq_key, address or stooq.ADDRESS, patience, omissions)
    else:
        bars = await yahoo.yahoo_bars(instrument, address or yahoo.ADDRESS, patience, omissions)
    # A day that is still trading would later pass for a whole one.
    now = clock()
    last_whole = now if now.time() >= CASH_MARKET[Phase.CLOSED] else now - timedelta(days=1)
    whole = {bar[2]: bar for bar in bars if bar[2] <= stamp(last_whole)}
    if not whole:
        message = _("{site} has no prices for {symbol}").format(site=site.capitalize(), symbol=instrument.symbol)
        raise DownloadError(". ".join([message, *omissions.messages()]))
    return Imported(save_bars(whole.values()), omissions.messages())
