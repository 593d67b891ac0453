"""What the user has decided about their own trading."""

from decimal import Decimal
from enum import Enum, auto

from msgspec import Struct, field

from arkusz.gpw.contracts import value_of
from arkusz.gpw.fees import Fees
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.plans import ExitSettings
from arkusz.portfolio.accounts import DefaultAccounts
from arkusz.store.database import Salvage

TERMINAL = "terminal"


class Limits(Struct, frozen=True, forbid_unknown_fields=True):
    """An order past a maximum is refused. One further than `far_percent` from the market draws a warning."""

    max_value: Decimal | None = None
    max_quantity: int | None = None
    far_percent: Decimal = Decimal(3)


class Mode(Enum):
    PAPER = auto()
    LIVE = auto()
    REPLAY = auto()


class Policy(Struct, frozen=True, kw_only=True):
    mode: Mode = Mode.PAPER
    origin: str = TERMINAL
    """The name of the program that gives the orders."""
    watches_plans: bool = True
    """A shell command does not, since it may end at any moment."""
    read_only: bool = False
    salvage: Salvage = Salvage.IF_UNWRITABLE
    limits: Limits = field(default_factory=Limits)
    fees: Fees = field(default_factory=Fees)
    exits: ExitSettings = field(default_factory=ExitSettings)
    accounts: DefaultAccounts = field(default_factory=DefaultAccounts)
    tick_bands: dict[str, int] = {}
    multipliers: dict[str, Decimal] = {}

    def value_of(self, instrument: Instrument, quantity: int, price: Decimal | None) -> Decimal | None:
        return value_of(instrument, quantity, price, self.multipliers)


def origin_label(origin: str) -> str:
    return _("terminal") if origin == TERMINAL else origin
