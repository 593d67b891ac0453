"""What each export holds. A figure that is not known is an empty cell."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from arkusz.exports.spreadsheet import Cell
from arkusz.gpw.contracts import Multipliers, value_of
from arkusz.language import N_, _
from arkusz.model.clock import WARSAW
from arkusz.model.gains import Gains
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import decimals_of, to_cents
from arkusz.model.records import Order
from arkusz.model.wording import extras, state_label, validity_label
from arkusz.portfolio.valuation import ValuedPosition
from arkusz.store.journal import Journal

_WHEN = (N_("Date"), N_("Time"))
_WHAT = (N_("Account"), N_("Symbol"), N_("ISIN"))
_ORDER = (*_WHEN, N_("Order number"), *_WHAT, N_("Side"), N_("Quantity"))
_ORDERS = (
    *(*_ORDER, N_("Type"), N_("Limit"), N_("Stop"), N_("Validity"), N_("Other terms")),
    *(N_("Status"), N_("Filled"), N_("Average price"), N_("Reason")),
)
_FILLS = (*_ORDER, N_("Price"), N_("Value"), N_("Fee"), N_("Execution"))
_POSITIONS = (
    *(*_WHEN, *_WHAT, N_("Quantity"), N_("Blocked"), N_("Price"), N_("Value")),
    *(N_("Average cost"), N_("Open result"), N_("Day result")),
)
_GAINS = (
    *(N_("Settled"), N_("Traded"), *_WHAT, N_("Quantity")),
    *(N_("Revenue"), N_("Costs"), N_("Gain"), N_("Fees in the cost"), N_("Taxed")),
)
_AVERAGE_DECIMALS = 6


class Sheet(NamedTuple):
    """`gaps` says what is known to be missing."""

    headings: Sequence[str]
    rows: list[tuple[Cell, ...]]
    gaps: Sequence[str] = ()

    def table(self, venue: str) -> list[Sequence[Cell]]:
        """Each row names its venue, so that paper trades never pass for real ones."""
        return [[*map(_, self.headings), _("Venue")], *((*row, venue) for row in self.rows)]


def orders_sheet(journal: Journal, first: date, last: date) -> Sheet:
    """The orders that were alive in these days, as they stand now."""
    orders = {order.client_order_id: order for order in journal.between(first, last)}
    # An order that rests for days is not written again until something happens to it.
    orders |= {order.client_order_id: order for order in journal.current(date.max) if order.created.date() <= last}
    in_turn = sorted(orders.values(), key=lambda order: (order.created.replace(microsecond=0), order.stamp))
    return Sheet(_ORDERS, [_order_row(order) for order in in_turn])


def fills_sheet(journal: Journal, first: date, last: date, multipliers: Multipliers | None = None) -> Sheet:
    orders = journal.between(first, date.max)  # one placed elsewhere may have been found after its fill
    timed = [((fill.time or order.updated).astimezone(WARSAW), order, fill) for order in orders for fill in order.fills]
    rows: list[tuple[Cell, ...]] = [
        (
            *(moment.date(), moment.time() if fill.time else None, order.number),
            *_what(order.terms.account, order.terms.instrument),
            *(fill.side.label, fill.quantity, fill.price),
            *(
                _money(value_of(order.terms.instrument, fill.quantity, fill.price, multipliers)),
                fill.fee,
                fill.execution_id,
            ),
        )
        for moment, order, fill in sorted(timed, key=lambda each: each[0])
        if first <= moment.date() <= last
    ]
    gap = _("Order {number}: the broker counts {filled} filled, and the fills seen here make {seen}")
    gaps = [
        gap.format(number=order.number, filled=order.filled, seen=order.quantity_in_fills)
        for order in orders
        if order.filled != order.quantity_in_fills and order.created.date() <= last
    ]
    return Sheet(_FILLS, rows, gaps)


def positions_sheet(holdings: Iterable[ValuedPosition], now: datetime) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (
            *(now.date(), now.time(), *_what(each.account, each.position.instrument)),
            *(each.position.quantity if each.confirmed else None, each.position.blocked, each.last, _money(each.value)),
            *(_average(each.cost), _money(each.open_result), _money(each.day_result)),
        )
        for each in holdings
    ]
    return Sheet(_POSITIONS, rows)


def gains_sheet(gains: Gains) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (
            *(row.settled, row.traded, row.account, row.symbol, row.isin, row.quantity),
            *(row.revenue, row.cost, row.gain, row.fees, _("yes") if row.taxed else _("no")),
        )
        for row in gains.rows
    ]
    return Sheet(_GAINS, rows, gains.left_out)


def _order_row(order: Order) -> tuple[Cell, ...]:
    terms, created = order.terms, order.created.astimezone(WARSAW)
    return (
        *(created.date(), created.time(), order.number, *_what(terms.account, terms.instrument)),
        *(terms.side.label, terms.quantity, terms.type.label, terms.price, terms.stop_price),
        *(validity_label(terms), ", ".join(extras(terms)), state_label(order), order.filled),
        *(_average(order.average_price), "" if order.is_external else order.requests[0].reason),
    )


def _what(account: str, instrument: Instrument) -> tuple[Cell, ...]:
    return account, instrument.symbol, None if instrument.isin == instrument.symbol else instrument.isin


def _money(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else to_cents(amount)


def _average(price: Decimal | None) -> Decimal | None:
    return round(price, _AVERAGE_DECIMALS) if price and decimals_of(price) > _AVERAGE_DECIMALS else price
