"""What a review warns of. The user weighs it, and the request may still go."""

from collections.abc import Iterator
from decimal import Decimal

from arkusz.desk.intents import Intent
from arkusz.desk.plan_facts import why_late
from arkusz.desk.state import DeskState
from arkusz.exits.facts import role_of
from arkusz.gpw import order_rules
from arkusz.gpw.contracts import multiplier
from arkusz.gpw.ticks import tick_grid
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase, TradingStatus, session_label
from arkusz.model.numbers import format_money, format_price, format_quantity
from arkusz.model.orders import Operation, OrderType, Side, Status, Terms, Validity
from arkusz.model.plans import Role
from arkusz.model.records import Outcome
from arkusz.model.wording import state_label
from arkusz.orders.orphans import same_holding
from arkusz.orders.states import same_terms

REPEAT_SECONDS = 120


def order_warnings(state: DeskState, intent: Intent, quote: Quote, cost: Decimal | None) -> Iterator[str]:
    session = state.session_of(intent.terms)
    if session and session != state.now().date() and not (intent.order or intent.terms.session_date):
        yield _("No session is left today, so the order is for that of {day}").format(day=session)
    yield from _market_warnings(state, intent, quote)
    yield from _funds_warnings(state, intent, cost)
    yield from _position_warnings(state, intent)
    yield from _own_order_warnings(state, intent)
    yield from _plan_warnings(state, intent)


def cancel_warnings(state: DeskState, intent: Intent) -> Iterator[str]:
    if intent.order and not intent.was_open:  # it may be sent all the same, in case the status is wrong
        yield _("The order is already {state}").format(state=state_label(intent.order))
    change = intent.order.change if intent.order else None
    if change and change.operation is Operation.CANCEL:
        yield _("A cancel for this order has already been sent")
    if state.link.obstacle and state.link.detail:
        yield state.link.detail
    if intent.is_one_of_all and not state.link.obstacle and state.link.doubt_about_orders:
        yield _("There may be more orders than these. {reason}").format(reason=state.link.doubt_about_orders)
    plan = state.plans.of(intent.order) if intent.order else None
    if intent.is_one_of_all and len(state.plans):
        yield _("This ends every plan, so their positions will have no stop")
    elif plan and intent.order and role_of(intent.order) is not Role.ENTRY and not plan.ending:
        yield _("This ends plan {name}, so its position will have no stop").format(name=plan.name)
    if state.blotter.has_unnumbered:
        yield _("An order that has no number yet is not cancelled by this, and may be live")


def _market_warnings(state: DeskState, intent: Intent, quote: Quote) -> Iterator[str]:
    terms, market, link = intent.terms, quote.price, state.link
    if market is None:
        yield _("There is no quote for {symbol}, so the price was not checked").format(symbol=terms.instrument.symbol)
        return
    if link.stale:
        yield _("The quote is stale")
    elif late := why_late(state, quote):
        yield late
    anchor = terms.stop_price or terms.trigger_price or market
    if terms.price and abs(distance := (terms.price / anchor - 1) * 100) > state.policy.limits.far_percent:
        message = (
            _("The limit is {percent}% above {price}") if distance > 0 else _("The limit is {percent}% below {price}")
        )
        far = message.format(
            percent=format_price(round(abs(distance), 1), 1), price=format_price(anchor, quote.decimals)
        )
        yield _("Far from the market. {how_far}").format(how_far=far) if anchor is market else far
    for price in filter(None, (terms.price, terms.stop_price)):
        if tick_grid(terms.instrument).holds(price) and not quote.grid.holds(price):
            message = _("{price} seems to be off the tick, which looks like {tick}")
            yield message.format(price=format_price(price), tick=format_price(quote.grid.tick(price), 0))
    last = quote.last or market
    if terms.trigger_price and (last - terms.trigger_price) * terms.side.sign >= 0:
        yield _("DDM+ would fire at once: the last price is {price}").format(price=format_price(last, quote.decimals))
    yield from (breach.message for breach in order_rules.stop_breaches(terms, last))
    if isinstance(quote.phase, Phase):
        yield from (breach.message for breach in order_rules.phase_breaches(terms, quote.phase))
    for_auction = terms.type is OrderType.PCRO or terms.validity in (Validity.NEXT_AUCTION, Validity.CLOSING_AUCTION)
    if quote.phase is Phase.CLOSED:
        yield _("The session is closed: the broker may refuse the order, or keep it for the next one")
    elif quote.status not in (None, TradingStatus.TRADING) or not (
        for_auction or quote.phase in (None, Phase.CONTINUOUS)
    ):
        yield _("Trading is not continuous now: {state}").format(state=session_label(quote.phase, quote.status))


def _funds_warnings(state: DeskState, intent: Intent, cost: Decimal | None) -> Iterator[str]:
    terms, order = intent.terms, intent.order
    account = state.accounts.get(terms.account)
    if order and order.filled:
        message = _("The quantity is sent as the new total: {filled} are filled, so {left} would remain")
        yield message.format(filled=format_quantity(order.filled), left=format_quantity(terms.quantity - order.filled))
    if account is None or not state.offer.statement:
        return
    if account not in state.accounts.able_to_trade(terms.instrument) and terms.instrument.kind is not Kind.OTHER:
        yield _("Account {account} is not for this kind of instrument").format(account=account.number)
    if terms.side is Side.BUY and terms.instrument.kind is not Kind.FUTURE:
        if order and cost is not None:  # the order as it stands is paid for, or has its funds held
            held = state.policy.value_of(terms.instrument, order.terms.quantity, order.terms.price) or 0
            cost -= held + (state.policy.fees.on(terms.instrument, order.terms.quantity, Decimal(held)) or 0)
        if cost is not None and account.free_funds is not None and cost > max(account.free_funds, Decimal(0)):
            yield _("The value is above the free funds of {funds} PLN").format(funds=format_money(account.free_funds))
    elif not terms.instrument.kind.is_derivative:
        free = state.positions.position(terms.account, terms.instrument).free
        if terms.quantity - (order.terms.quantity if order else 0) > free:
            yield _("The sale is above the free holding of {quantity}").format(quantity=format_quantity(free))


def _position_warnings(state: DeskState, intent: Intent) -> Iterator[str]:
    terms, instrument = intent.terms, intent.terms.instrument
    if not instrument.kind.is_derivative:
        return
    holders = state.positions.closable_on(instrument, terms.side.sign)
    if holders and terms.account not in holders:
        message = _("This does not close your position, which is on account {account}")
        yield message.format(account=", ".join(holders))
    if instrument.kind is Kind.FUTURE and multiplier(instrument, state.policy.multipliers) is None:
        message = _("The multiplier of {symbol} is not known. Set it under [multipliers] in the settings")
        yield message.format(symbol=instrument.symbol)


def _own_order_warnings(state: DeskState, intent: Intent) -> Iterator[str]:
    terms = intent.terms
    for order in state.blotter.open_orders():
        other = order.terms
        if order is intent.order or other.instrument.isin != terms.instrument.isin:
            continue
        if order.status is Status.UNKNOWN and other.side is terms.side and not intent.order:
            yield _("An unknown order like this one may be live")
        elif other.side is not terms.side and _would_trade(terms, other):
            yield _("It could trade against your own order {number}").format(number=order.number)
    own = (order for order in reversed(state.blotter.orders.values()) if not order.is_external)
    last = next((order for order in own if not order.requests[0].by_plan), None)
    if last and not intent.order:
        first, age = last.requests[0], state.blotter.stamp() - last.stamp
        alive = first.outcome not in (Outcome.REFUSED, Outcome.NOT_SENT) and (
            age < REPEAT_SECONDS or last.state.is_open
        )
        if alive and same_holding(first.asked, terms) and same_terms(first.asked, terms):
            yield _("It repeats your last order, sent at {time}").format(time=f"{first.time:%H:%M:%S}")


def _plan_warnings(state: DeskState, intent: Intent) -> Iterator[str]:
    terms = intent.terms
    for plan in state.plans.on(terms.instrument.isin, terms.account):
        if plan.number in intent.ends_plans:
            yield _("This first ends plan {name} and cancels its stop, so what is not filled will have none").format(
                name=plan.name
            )
        elif plan.side is not terms.side and not plan.ending:
            yield _("Plan {name} has a stop on this position, which shrinks only after this is filled").format(
                name=plan.name
            )


def _would_trade(terms: Terms, other: Terms) -> bool:
    if any(each.type.has_stop or each.trigger_price or each.type is OrderType.PEG for each in (terms, other)):
        return False
    return terms.price is None or other.price is None or (terms.price - other.price) * terms.side.sign >= 0
