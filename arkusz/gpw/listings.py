"""Well-known instruments with their short tickers, which no venue's list gives."""

import csv
from functools import cache
from importlib.resources import files

from arkusz.model.instruments import Instrument, Kind


@cache
def tickers() -> dict[Instrument, str]:
    lines = files(__package__).joinpath("listings.csv").read_text(encoding="utf-8").splitlines()
    return {Instrument(row["isin"], row["symbol"], Kind(row["kind"])): row["ticker"] for row in csv.DictReader(lines)}
