"""Daily prices from Yahoo's unofficial chart service."""

from collections.abc import Iterator
from datetime import datetime, time
from decimal import Decimal
from typing import Annotated
from urllib.parse import quote

import msgspec
from msgspec import Meta, Struct, field

from arkusz.errors import InputError
from arkusz.files.numerals import plain
from arkusz.files.omissions import NO_PRICES, Omissions
from arkusz.history.fetching import DownloadError, Patience, fetch
from arkusz.history.names import short_ticker
from arkusz.history.reading import price_mistake, without_noise
from arkusz.language import _
from arkusz.market.bars import DAY_MINUTES
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Instrument
from arkusz.model.text import clean_line
from arkusz.store.history import StoredBar, stamp

ADDRESS = "https://query1.finance.yahoo.com"

_Figures = list[Annotated[float, Meta(ge=0, le=1e15)] | None]


class _Quote(Struct):
    open: _Figures = []
    high: _Figures = []
    low: _Figures = []
    close: _Figures = []
    volume: _Figures = []


class _Indicators(Struct):
    quote: list[_Quote] = []


class _Result(Struct):
    timestamp: list[Annotated[int, Meta(ge=0, le=4_000_000_000)]] = []
    indicators: _Indicators = field(default_factory=_Indicators)


class _Error(Struct):
    description: str | None = None


class _Chart(Struct):
    result: list[_Result] | None = None
    error: _Error | None = None


class _Answer(Struct):
    chart: _Chart


async def yahoo_bars(instrument: Instrument, address: str, patience: Patience, omissions: Omissions) -> list[StoredBar]:
    ticker = f"{short_ticker(instrument)}.WA"
    url = f"{address}/v8/finance/chart/{quote(ticker, safe='')}"
    status, body = await fetch("Yahoo", url, {"range": "10y", "interval": "1d"}, patience)
    if status == 429:
        raise DownloadError(_("Yahoo refused: too many requests (HTTP 429). Try again later"))
    if status not in (200, 404):
        raise DownloadError(_("{site} refused (HTTP {status})").format(site="Yahoo", status=status))
    try:
        chart = msgspec.json.decode(body, type=_Answer).chart
        if not chart.error and status == 200:
            return [bar for result in chart.result or () for bar in _bars(instrument, result, omissions)]
        cause = clean_line(chart.error.description or "")[:200] if chart.error else ""
    except (msgspec.DecodeError, ValueError) as error:
        if status == 200:
            raise DownloadError(_("{site} sent something other than prices").format(site="Yahoo")) from error
        cause = ""
    message = _("Yahoo has no prices for {ticker} ({cause})")
    raise DownloadError(message.format(ticker=ticker, cause=cause or f"HTTP {status}"))


def _bars(instrument: Instrument, result: _Result, omissions: Omissions) -> Iterator[StoredBar]:
    for figures in result.indicators.quote[:1]:
        volumes = figures.volume or [None] * len(result.timestamp)
        columns = (result.timestamp, volumes, figures.open, figures.high, figures.low, figures.close)
        for seconds, volume, *prices in zip(*columns, strict=True):
            day = datetime.combine(datetime.fromtimestamp(seconds, WARSAW), time())
            place = f"Yahoo, {day.date()}"
            opening, high, low, close = (without_noise(price or 0) for price in prices)
            if not any(prices):
                omissions.note(NO_PRICES, place)
            elif mistake := price_mistake(float(opening), float(high), float(low), float(close)):
                omissions.note_bad_row(InputError(f"{place}: {mistake}"))
            else:
                size = "" if volume is None else plain(Decimal(repr(volume)))
                yield instrument.isin, DAY_MINUTES, stamp(day), opening, high, low, close, size
