"""Well-known instruments with their short tickers, which no venue's list gives."""

import csv
from functools import cache
from importlib.resources import files

from arkusz.model.instruments import Instrument, Kind

SHARE_GROUPS = ("01", "02", "03", "10", "20", "40", "45")


@cache
def tickers() -> dict[Instrument, str]:
    lines = files(__package__).joinpath("listings.csv").read_text(encoding="utf-8").splitlines()
    return {Instrument(row["isin"], row["symbol"], Kind(row["kind"])): row["ticker"] for row in csv.DictReader(lines)}


def has_share_ticks(instrument: Instrument) -> bool:
    """For certain. A broker's list calls warrants, rights and certificates shares too."""
    well_known = Instrument(instrument.isin, instrument.symbol, instrument.kind) in tickers()
    return instrument.kind is Kind.ETF or (
        instrument.kind is Kind.SHARE and (well_known or instrument.group in SHARE_GROUPS)
    )


def is_called(instrument: Instrument, name: str) -> bool:
    """By its symbol, ISIN or short ticker, in any case."""
    ticker = tickers().get(Instrument(instrument.isin, instrument.symbol, instrument.kind))
    return name.upper() in (instrument.symbol.upper(), instrument.isin, ticker)
