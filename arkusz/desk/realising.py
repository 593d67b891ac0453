"""What closing a position, or a part of one, would realise: first in, first out, and after fees."""

from collections import deque
from datetime import date
from decimal import Decimal

from arkusz.desk.intents import Review
from arkusz.desk.policy import Mode
from arkusz.desk.state import DeskState
from arkusz.gpw.calendar import session_for, settlement_date
from arkusz.language import _
from arkusz.model.instruments import Kind
from arkusz.model.ledger import Entry, EntryKind, Origin
from arkusz.model.numbers import format_money
from arkusz.model.orders import Operation
from arkusz.portfolio.gains import result_of
from arkusz.portfolio.lots import Holding
from arkusz.portfolio.valuation import Valuation, ValuedPosition


def gain_if_closed(state: DeskState, held: ValuedPosition) -> Decimal | None:
    """All of it, at the last price."""
    quantity, value = held.position.quantity, held.value and abs(held.value)
    return _gain(held, -quantity, value, state.policy.fees.on(held.position.instrument, abs(quantity), value))


def realising_words(state: DeskState, valuation: Valuation, review: Review) -> str:
    """For a review. Nothing, unless the order would reduce a position."""
    intent, terms = review.intent, review.intent.terms
    held = next((each for each in valuation.of(terms.instrument.isin) if each.account == terms.account), None)
    closes = held and held.position.quantity * terms.side.sign < 0
    if not (held and closes) or intent.operation is Operation.CANCEL or intent.is_only_a_plan or review.denials:
        return ""
    left = terms.quantity - (intent.order.filled if intent.order else 0)
    value, fee = (None if each is None else each * left / terms.quantity for each in (review.value, review.fee))
    if (gain := _gain(held, left * terms.side.sign, value, fee)) is None:
        return _("The gain that it would realise is not known.")
    account, day = state.accounts.get(terms.account), state.session_of(terms) or _next_session(state)
    if account and not account.kind.is_taxed:
        message = _("It would realise about {gain} PLN after fees, which is not taxed.")
    else:
        message = _("It would realise about {gain} PLN after fees, for the tax year {year}.")
    year = (day if terms.instrument.kind.is_derivative else settlement_date(day)).year
    return message.format(gain=format_money(gain, signed=True), year=year)


def _next_session(state: DeskState) -> date:
    return session_for(state.now()) if state.mode is Mode.LIVE else state.now().date()


def _gain(held: ValuedPosition, quantity: int, value: Decimal | None, fee: Decimal | None) -> Decimal | None:
    instrument = held.position.instrument
    if not (held.lots and quantity) or fee is None or instrument.kind is Kind.OPTION:
        return None
    holding, gain = Holding(instrument.symbol), Decimal(0)
    holding.lots, holding.quantity = deque(held.lots), held.position.quantity
    sale = Entry(kind=EntryKind.TRADE, origin=Origin.USER, day=date.max, quantity=quantity, value=value, fee=fee)
    for closing in holding.trade(sale):
        revenue, cost = result_of(closing, is_future=holding.is_derivative)
        if revenue is None or cost is None:
            return None
        gain += revenue - cost
    return gain
