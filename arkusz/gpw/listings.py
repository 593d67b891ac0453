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


@cache
def well_known() -> dict[str, Instrument]:
    """By ISIN, which stays when a company changes its symbol."""
    return {each.isin: each for each in tickers()}


def has_share_ticks(instrument: Instrument) -> bool:
    """For certain. A broker's list calls warrants, rights and certificates shares too."""
    return instrument.kind is Kind.ETF or (
        instrument.kind is Kind.SHARE and (instrument.isin in well_known() or instrument.group in SHARE_GROUPS)
    )


def is_called(instrument: Instrument, name: str) -> bool:
    """By its symbol, former symbol, ISIN or short ticker, in any case."""
    known = well_known().get(instrument.isin)
    other_names = (known.symbol, tickers()[known]) if known else ()
    return name.upper() in (instrument.symbol.upper(), instrument.isin, *other_names)
