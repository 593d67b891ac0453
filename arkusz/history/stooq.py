"""Daily prices from Stooq, with the user's own key. It reports its failures with HTTP 200."""

import io

from arkusz.errors import InputError
from arkusz.files.omissions import Omissions
from arkusz.files.sources import Source
from arkusz.files.table import text_table
from arkusz.history.fetching import DownloadError, Patience, fetch
from arkusz.history.names import short_ticker
from arkusz.history.reading import NoPricesError, PriceReader
from arkusz.language import N_, _
from arkusz.market.bars import DAY_MINUTES
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.text import fold
from arkusz.settings.loading import settings_path
from arkusz.store.history import StoredBar

ADDRESS = "https://stooq.pl"

_DENIED = N_("Stooq refused (Access denied). Download the file in a browser, then use: arkusz history import FILE")
_REFUSALS = {
    ("access denied", "odmowa dostepu"): _DENIED,
    ("<html", "<!doctype", "<script"): N_("Stooq sent a web page instead of prices. Download the file in a browser"),
    ("apikey",): N_("Stooq did not accept the key. Check history.stooq_key in the settings"),
    ("limit",): N_("Stooq's daily limit of downloads is used up. Try again tomorrow"),
    ("brak danych", "no data"): N_("Stooq has no prices for {ticker}"),
}


async def stooq_bars(
    instrument: Instrument, key: str | None, address: str, patience: Patience, omissions: Omissions
) -> list[StoredBar]:
    if not key:
        message = _("Stooq needs your own key: set stooq_key under [history] in {path}")
        raise InputError(message.format(path=settings_path()))
    ticker = short_ticker(instrument).lower()
    if instrument.kind is Kind.ETF or ticker.startswith("etf"):
        ticker += ".pl"
    status, body = await fetch("Stooq", f"{address}/q/d/l/", {"s": ticker, "i": "d", "apikey": key}, patience)
    if status != 200:
        message = _(
            "Stooq refused (HTTP {status}). Download the file in a browser, then use: arkusz history import FILE"
        )
        raise DownloadError(message.format(status=status))
    if not body.strip():
        raise DownloadError(_("Stooq sent an empty answer"))
    beginning = fold(body[:2000].decode("utf-8", "replace"))
    for signs, message in _REFUSALS.items():
        if any(sign in beginning for sign in signs):
            raise DownloadError(_(message).format(ticker=ticker))
    source = Source("Stooq", "", len(body), lambda: io.BytesIO(body))
    try:
        with source.text() as text:
            reader = PriceReader(text_table(source, text), omissions, skip_bad=True)
            return [bar for _line, bar in reader.bars(lambda: instrument.isin, DAY_MINUTES)]
    except NoPricesError as error:
        raise DownloadError(_("{site} sent something other than prices").format(site="Stooq")) from error
