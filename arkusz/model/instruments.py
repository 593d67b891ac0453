"""What can be quoted and traded."""

from enum import StrEnum

from msgspec import Struct

from arkusz.language import N_, _


class Kind(StrEnum):
    SHARE = "share"
    ETF = "etf"
    BOND = "bond"
    FUTURE = "future"
    OPTION = "option"
    INDEX = "index"
    OTHER = "other"

    @property
    def is_derivative(self) -> bool:
        return self in (Kind.FUTURE, Kind.OPTION)

    @property
    def least_decimals(self) -> int:
        """Index futures trade in whole points."""
        return 0 if self is Kind.FUTURE else 2

    @property
    def label(self) -> str:
        return _(_KIND_LABELS[self])


_KIND_LABELS = {
    Kind.SHARE: N_("share"),
    Kind.ETF: N_("ETF"),
    Kind.BOND: N_("bond"),
    Kind.FUTURE: N_("future"),
    Kind.OPTION: N_("option"),
    Kind.INDEX: N_("index"),
    Kind.OTHER: N_("other"),
}


class Instrument(Struct, frozen=True, omit_defaults=True, gc=False):
    """An instrument, keyed by `isin`. `market`, `group` and `cfi` are the exchange's codes, where they are known."""

    isin: str
    symbol: str
    kind: Kind = Kind.OTHER
    market: str = ""
    group: str = ""
    cfi: str = ""


class InstrumentQuery(Struct, frozen=True):
    """Part of a venue's instrument list, by one of these. With none set, the whole list."""

    symbol: str | None = None
    isin: str | None = None
    cfi: str | None = None
    market: str | None = None
