"""Accounts, as the broker's statement gives them."""

from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from msgspec.structs import force_setattr

from arkusz.language import N_, _
from arkusz.model.instruments import Instrument


class AccountKind(StrEnum):
    CASH = "cash"
    IKE = "ike"
    IKZE = "ikze"
    DERIVATIVES = "derivatives"
    OTHER = "other"

    @property
    def label(self) -> str:
        return _(_KIND_LABELS[self])

    @property
    def is_taxed(self) -> bool:
        return self not in (AccountKind.IKE, AccountKind.IKZE)


_KIND_LABELS = {
    AccountKind.CASH: N_("cash"),
    AccountKind.IKE: "IKE",
    AccountKind.IKZE: "IKZE",
    AccountKind.DERIVATIVES: N_("derivatives"),
    AccountKind.OTHER: "",
}

# In the order in which they are shown.
FUND_LABELS = {
    "spendable": N_("Spendable without debt"),
    "cash": N_("Free cash"),
    "cash_blocked": N_("Cash held for orders"),
    "receivables": N_("Unsettled proceeds"),
    "receivables_blocked": N_("Proceeds held for orders"),
    "securities_value": N_("Value of holdings"),
    "portfolio_value": N_("Value of the account"),
    "margin": N_("Margin"),
    "margin_blocked": N_("Margin held"),
    "margin_free": N_("Margin free"),
    "margin_deficit": N_("Margin to top up"),
    "margin_surplus": N_("Margin to spare"),
    "collateral": N_("Securities as collateral"),
    "collateral_used": N_("Collateral used"),
    "option_premium": N_("Option premium"),
    "max_buy": N_("Buying limit (may include debt)"),
    "max_otp_buy": N_("OTP buying limit"),
    "max_otp_secured_buy": N_("OTP buying limit, P"),
    "max_otp_unsecured_buy": N_("OTP buying limit, T"),
    "liabilities": N_("Owed to the broker"),
    "liabilities_secured": N_("Owed to the broker, P"),
    "liabilities_unsecured": N_("Owed to the broker, T"),
    "loans": N_("Loans"),
    "liabilities_room": N_("Room to raise the debt limit"),
    "liabilities_room_secured": N_("Room to raise the debt limit, P"),
    "liabilities_room_unsecured": N_("Room to raise the debt limit, T"),
}


def fund_label(fund: str) -> str:
    return _(FUND_LABELS[fund]) if fund in FUND_LABELS else fund


class Position(Struct, frozen=True):
    """A holding. A short is negative; `blocked` is held for working orders."""

    instrument: Instrument
    free: int
    blocked: int

    @property
    def quantity(self) -> int:
        return self.free + self.blocked


class Account(Struct, frozen=True):
    """`funds` is keyed as `FUND_LABELS` is; a fund that is not listed there keeps the broker's name."""

    number: str
    kind: AccountKind
    funds: dict[str, Decimal]
    positions: tuple[Position, ...]

    def __post_init__(self) -> None:
        force_setattr(self, "number", account_id(self.number))

    @property
    def free_funds(self) -> Decimal | None:
        return self.funds.get("spendable", self.funds.get("cash"))

    def position(self, isin: str) -> Position | None:
        return next((position for position in self.positions if position.instrument.isin == isin), None)


def account_id(number: str) -> str:
    """The broker writes one account as both `123456` and `123456 PLN`. Every value that names one holds the first."""
    return number.removesuffix(" PLN").rstrip()
