"""What orders and positions hold of an account, and the statement that shows it. It is always worked out afresh."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from arkusz.gpw.contracts import FutureClass, future_class
from arkusz.gpw.fees import Fees
from arkusz.language import _
from arkusz.model.accounts import Account, AccountKind, Position
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.numbers import format_money, format_quantity, to_cents
from arkusz.model.orders import Side
from arkusz.simulator.broker.bookkeeping import OTP_COVER, PriceOf, total, worth
from arkusz.simulator.broker.records import Ledger, UserOrder
from arkusz.simulator.refusal import RefusalError

_FEES = Fees()
_MARGIN_RATES = {
    FutureClass.INDEX: Decimal("0.08"),
    FutureClass.STOCK: Decimal("0.15"),
    FutureClass.CURRENCY: Decimal("0.05"),
}
_WRITTEN_OPTION_POINTS = 250  # held on top of the premium


def fee_on_more(order: UserOrder, quantity: int, value: Decimal) -> Decimal:
    """What the order's fee grows by if this much more of it fills. The minimum fee is per order, not per fill."""
    whole = _FEES.on(order.terms.instrument, order.filled + quantity, order.value + value)
    return max((whole or 0) - order.fee, Decimal(0))


def position_margin(ledger: Ledger) -> Decimal:
    return sum((_margin(each.instrument, each.quantity, each.mark) for each in ledger.holdings.values()), Decimal(0))


def held_funds(ledger: Ledger, orders: Iterable[UserOrder]) -> Decimal:
    """An order holds nothing for the part of it that only closes a position."""
    held, closing = Decimal(0), Counter[str]()
    for order in orders:
        terms, isin = order.terms, order.terms.instrument.isin
        closable = max(-terms.side.sign * _quantity(ledger, isin), 0)
        closes = min(order.leaves, closable - closing[isin]) if closable else 0
        closing[isin] += closes
        if opens := order.leaves - closes:
            value = worth(terms.instrument, opens, order.cover_price)
            held += fee_on_more(order, opens, value)
            if terms.instrument.kind is Kind.FUTURE or terms.side is Side.SELL:
                held += _margin(terms.instrument, opens * terms.side.sign, order.cover_price)
            else:
                held += to_cents(value * OTP_COVER) if terms.deferred else value
    return held


def held_shares(orders: Iterable[UserOrder], instrument: Instrument) -> int:
    if instrument.kind.is_derivative:
        return 0
    sales = (order for order in orders if order.terms.side is Side.SELL)
    return sum(order.leaves for order in sales if order.terms.instrument.isin == instrument.isin)


def check_buying_power(ledger: Ledger, open_orders: Sequence[UserOrder], wanted: UserOrder) -> None:
    """Refuse `wanted`, a new order or the new form of an open one, if the account cannot stand behind it."""
    terms = wanted.terms
    if terms.instrument.kind.is_derivative != (ledger.kind is AccountKind.DERIVATIVES):
        message = (
            _("{symbol} is traded on the derivatives account, and {number} is not one")
            if terms.instrument.kind.is_derivative
            else _("{symbol} is traded on a cash account, and {number} is not one")
        )
        raise RefusalError(message.format(symbol=terms.instrument.symbol, number=ledger.number))
    if terms.deferred and ledger.kind is not AccountKind.CASH:
        raise RefusalError(_("An IKE account cannot buy with deferred payment"))
    others = [order for order in open_orders if order.order_id != wanted.order_id]
    if terms.side is Side.SELL and not (terms.instrument.kind.is_derivative or terms.short):
        free = _quantity(ledger, terms.instrument.isin) - held_shares(others, terms.instrument)
        if wanted.leaves > free:
            asked = f"{format_quantity(wanted.leaves)} {terms.instrument.symbol}"
            message = _("Not enough securities: the order sells {asked} and {free} are free")
            raise RefusalError(message.format(asked=asked, free=format_quantity(free)))
    funds = ledger.cash + total(ledger.receivables) - position_margin(ledger)
    held_after, held_by_others = held_funds(ledger, [*others, wanted]), held_funds(ledger, others)
    if held_after > max(funds, held_funds(ledger, open_orders)):
        needs, has = format_money(held_after - held_by_others), format_money(max(funds - held_by_others, Decimal(0)))
        message = _("Not enough funds: the order needs {needed} PLN and {free} PLN are free")
        raise RefusalError(message.format(needed=needs, free=has))


def _quantity(ledger: Ledger, isin: str) -> int:
    return ledger.holdings[isin].quantity if isin in ledger.holdings else 0


def _margin(instrument: Instrument, quantity: int, price: Decimal) -> Decimal:
    if family := future_class(instrument):
        return worth(instrument, abs(quantity), price * _MARGIN_RATES[family])
    if instrument.kind is Kind.OPTION and quantity < 0:
        return worth(instrument, -quantity, price + _WRITTEN_OPTION_POINTS)
    if quantity < 0:  # shares sold short
        return worth(instrument, -quantity, price)
    return Decimal(0)


_ZERO = Decimal(0)


def statement(ledger: Ledger, open_orders: Sequence[UserOrder], price_of: PriceOf) -> Account:
    positions, securities = [], _ZERO
    for holding in ledger.holdings.values():
        instrument, blocked = holding.instrument, held_shares(open_orders, holding.instrument)
        positions.append(Position(instrument, holding.quantity - blocked, blocked))
        paid_up_to = holding.mark if instrument.kind is Kind.FUTURE else 0  # a future is worth only its unpaid gain
        securities += worth(instrument, holding.quantity, price_of(instrument) - paid_up_to)
    held = held_funds(ledger, open_orders)
    funds = (_margin_funds if ledger.kind is AccountKind.DERIVATIVES else _cash_funds)(ledger, held)
    whole = ledger.cash + total(ledger.receivables) - total(ledger.debts) + securities
    funds = {"securities_value": securities, **funds, "portfolio_value": whole}
    return Account(ledger.number, ledger.kind, funds, tuple(positions))


def _cash_funds(ledger: Ledger, held: Decimal) -> dict[str, Decimal]:
    cash, overdue, receivables = max(ledger.cash, _ZERO), max(-ledger.cash, _ZERO), total(ledger.receivables)
    cash_held = min(held, cash)
    receivables_held = min(held - cash_held, receivables)
    spendable = max(ledger.cash + receivables - held, _ZERO)
    limit = to_cents(spendable / OTP_COVER) if ledger.kind is AccountKind.CASH else spendable
    return {
        "cash": cash - cash_held,
        "cash_blocked": cash_held,
        "receivables": receivables - receivables_held,
        "receivables_blocked": receivables_held,
        "spendable": spendable,
        "max_buy": limit,
        "max_otp_buy": limit,
        "liabilities": total(ledger.debts) + overdue,
        "liabilities_room": _ZERO,
    }


def _margin_funds(ledger: Ledger, held: Decimal) -> dict[str, Decimal]:
    margin = position_margin(ledger)
    return {
        "cash": max(ledger.cash - margin - held, _ZERO),
        "cash_blocked": held,
        "margin": margin,
        "margin_blocked": margin,
        "margin_free": _ZERO,  # the margin is exactly what the positions need
        "margin_deficit": max(margin - ledger.cash, _ZERO),
        **dict.fromkeys(("collateral", "collateral_used", "option_premium"), _ZERO),
    }
