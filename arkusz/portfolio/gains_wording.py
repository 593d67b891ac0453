"""A year's totals in words, as both the shell and the screen give them."""

from decimal import Decimal
from typing import NamedTuple

from arkusz.language import _
from arkusz.model.gains import Gains
from arkusz.model.numbers import format_money, format_quantity


class Total(NamedTuple):
    """A `result` has a sign to show. One that is `main` stands out."""

    label: str
    figure: str
    result: Decimal | None = None
    main: bool = False


def totals(gains: Gains) -> list[Total]:
    found = [
        Total(_("Revenue"), format_money(gains.revenue)),
        Total(_("Costs"), format_money(gains.cost)),
        Total("  " + _("of which commissions"), format_money(gains.trading_fees)),
        Total(_("Gain"), format_money(gains.gain, signed=True), gains.gain, main=True),
        Total(_("Account fees, deducted"), format_money(gains.account_fees)),
        Total(_("Tax base"), format_quantity(int(gains.tax_base))),
        Total(_("Tax at 19%, estimated"), format_quantity(int(gains.tax)), main=True),
    ]
    if gains.dividends or gains.dividend_tax:
        found += [
            Total(_("Dividends and interest, apart"), format_money(gains.dividends)),
            Total("  " + _("tax withheld from them"), format_money(gains.dividend_tax)),
        ]
    if any(not row.taxed for row in gains.rows):
        untaxed = gains.untaxed_gain
        found.append(Total(_("IKE and IKZE, untaxed"), format_money(untaxed, signed=True), untaxed))
    return found


def estimate_note() -> str:
    return _("This is an estimate to compare with the broker's PIT-8C. It has no losses of earlier years.")
