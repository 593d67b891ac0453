"""The API's values as tables for a person."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from app.cli.output import table
from arkusz.api import Account, Fill, NewsItem, Order, Plan, Quote, Status
from arkusz.desk.plan_wording import plan_state
from arkusz.language import _
from arkusz.model.accounts import fund_label
from arkusz.model.clock import warsaw_now
from arkusz.model.market import session_label
from arkusz.model.numbers import format_money, format_price, format_quantity

_NOTHING = "-"


def quotes(found: Sequence[Quote]) -> list[str]:
    headings = (_("Symbol"), _("Last"), _("Chg%"), _("Bid"), _("Ask"), _("Volume"), _("Time"), _("State"))
    rows = [
        (
            each.symbol,
            _price(each.last),
            _NOTHING if each.change_percent is None else format_money(each.change_percent, signed=True),
            _price(each.bid),
            _price(each.ask),
            _NOTHING if each.volume is None else format_quantity(each.volume),
            _moment(each.last_time),
            _("stale") if each.stale else session_label(each.phase, each.status),
        )
        for each in found
    ]
    return table(headings, rows, right=range(1, 6))


def orders(found: Sequence[Order]) -> list[str]:
    headings = (_("Time"), _("Number"), _("Account"), _("State"), _("Filled"), _("Avg price"), _("Order"))
    rows = [
        (
            _moment(each.created),
            each.number or _NOTHING,
            each.account,
            each.status.label,
            f"{format_quantity(each.filled)}/{format_quantity(each.quantity)}",
            _price(each.average_price),
            each.description + (f". {each.note}" if each.status in (Status.UNKNOWN, Status.REJECTED) else ""),
        )
        for each in found
    ]
    return table(headings, rows, right=(4, 5)) if rows else [_("No orders today")]


def plans(found: Sequence[Plan]) -> list[str]:
    headings = (_("Plan"), _("Account"), _("Symbol"), _("Quantity"), _("Stop"), _("Target"), _("Trail"), _("State"))
    rows = [
        (
            *(each.name, each.account, each.symbol, format_quantity(each.quantity * each.side.sign)),
            *(_price(each.stop), _price(each.target), each.trail or _NOTHING),
            plan_state(
                each.unprotected or "",
                each.paused or "",
                ending=each.ending,
                has_stop=bool(each.stop_order),
                quantity=each.quantity,
            ),
        )
        for each in found
    ]
    return table(headings, rows, right=range(3, 7)) if rows else [_("No plans")]


def fills(found: Sequence[Fill]) -> list[str]:
    headings = (_("Time"), _("Number"), _("Account"), _("Side"), _("Symbol"), _("Quantity"), _("Price"), _("Fee"))
    rows = [
        (
            _moment(each.time),
            each.order_number,
            each.account,
            each.side.label,
            each.symbol,
            format_quantity(each.quantity),
            _price(each.price),
            _NOTHING if each.fee is None else format_money(each.fee),
        )
        for each in found
    ]
    return table(headings, rows, right=(5, 6, 7)) if rows else [_("No fills today")]


def statement(accounts: Sequence[Account]) -> list[str]:
    lines: list[str] = []
    for account in accounts:
        funds = [(f"  {fund_label(name)}", format_money(amount)) for name, amount in account.funds.items()]
        lines += ["", *table((f"{_('Account')} {account.number} ({account.kind.label})", "PLN"), funds, right=(1,))]
        held = [
            (each.symbol, *map(format_quantity, (each.quantity, each.free, each.blocked))) for each in account.positions
        ]
        if held:
            headings = (_("Symbol"), _("Quantity"), _("Free"), _("Blocked"))
            lines += ["", *(f"  {line}" for line in table(headings, held, right=(1, 2, 3)))]
    return lines[1:]


def news(items: Sequence[NewsItem]) -> list[str]:
    rows = [(_moment(each.time), each.headline) for each in items]
    return table((_("Time"), _("Headline")), rows) if rows else [_("No news")]


def _price(price: Decimal | None) -> str:
    return _NOTHING if price is None else format_price(price)


def _moment(moment: datetime | None) -> str:
    if moment is None:
        return _NOTHING
    return f"{moment:%H:%M:%S}" if moment.date() == warsaw_now().date() else f"{moment:%Y-%m-%d %H:%M}"
