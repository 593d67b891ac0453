"""The pre-trade checks. What is certainly wrong, or past the user's limits, is denied; the rest is a warning."""

import math
import time
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from arkusz.desk.intents import Intent, Review
from arkusz.desk.state import DeskState
from arkusz.gpw import order_rules
from arkusz.gpw.contracts import value_of
from arkusz.gpw.order_rules import Breach
from arkusz.gpw.ticks import tick_grid
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase, TradingStatus, session_label
from arkusz.model.numbers import format_money, format_price, format_quantity
from arkusz.model.orders import Operation, OrderType, Side, Status, Terms, Validity
from arkusz.model.records import Outcome
from arkusz.model.wording import state_label
from arkusz.orders.orphans import same_holding
from arkusz.orders.states import same_terms

REPEAT_SECONDS = 120
SLOW_FEED_MS = 5000
_RECENT = timedelta(minutes=10)


def review(state: DeskState, intent: Intent) -> Review:
    if intent.operation is Operation.CANCEL:
        # No check blocks a cancel: it is denied only where there is nothing to send.
        return Review(intent, _denials(_unreachable(state, intent)), list(_cancel_warnings(state, intent)))
    if intent.order and not intent.order.state.is_open:
        return Review(intent, _denials(_unreachable(state, intent)), [])
    terms, quote = intent.terms, state.quotes.quote(intent.terms.instrument)
    breaches = order_rules.breaches(terms, state.now())
    if intent.order and intent.before:
        breaches += order_rules.change_breaches(intent.before, terms, intent.order.filled)
    denials = [breach for breach in breaches if breach.certain]
    if denials:  # the other checks need sound numbers
        return Review(intent, denials, [])
    price = _likely_price(terms, quote)
    value = value_of(terms.instrument, terms.quantity, price)
    fee = state.policy.fees.on(terms.instrument, terms.quantity, value)
    denials += [*_not_offered(state, terms), *_past_limits(state, terms, quote, value)]
    denials += _denials(_obstacles(state, intent, quote))
    warnings = [
        *_market_warnings(state, intent, quote),
        *_cover_warnings(state, intent, None if value is None else value + (fee or 0)),
        *_own_order_warnings(state, intent),
        *(breach.message for breach in breaches),
    ]
    return Review(intent, denials, warnings, value, fee, estimated=terms.price is None)


def _denials(reasons: Iterator[str]) -> list[Breach]:
    return [Breach("", reason, certain=True) for reason in reasons]


def _unreachable(state: DeskState, intent: Intent) -> Iterator[str]:
    order = intent.order
    if state.policy.read_only:
        yield _("This run is read-only: no order can be sent")
    if order and not order.has_number:
        yield _("The broker has given this order no number, so it cannot be changed from here")
    elif order and intent.was_open and not order.state.is_open:
        yield _("The order is already {state}").format(state=state_label(order))


def _cancel_warnings(state: DeskState, intent: Intent) -> Iterator[str]:
    if intent.order and not intent.was_open:  # it may be sent all the same, in case the status is wrong
        yield _("The order is already {state}").format(state=state_label(intent.order))
    change = intent.order.change if intent.order else None
    if change and change.operation is Operation.CANCEL:
        yield _("A cancel for this order has already been sent")
    if state.link.obstacle and state.link.detail:
        yield state.link.detail
    if state.blotter.has_unnumbered:
        yield _("An order that has no number yet is not cancelled by this, and may be live")


def _obstacles(state: DeskState, intent: Intent, quote: Quote) -> Iterator[str]:
    order, offer = intent.order, state.offer
    yield from _unreachable(state, intent)
    if state.link.obstacle:
        yield state.link.obstacle
    if order and intent.before:
        if order.state.is_open and order.state is not Status.WORKING:
            yield _("The order is {state}: wait until that is settled, or cancel it").format(state=state_label(order))
        elif not same_terms(order.terms, intent.before):
            yield _("The order has changed since this was prepared")
        elif same_terms(intent.terms, intent.before):
            yield _("Nothing has been changed")
    if isinstance(quote.status, TradingStatus) and quote.status.forbids_orders:
        message = _("{symbol} takes no orders now ({state})")
        yield message.format(symbol=intent.terms.instrument.symbol, state=session_label(None, quote.status))
    used = state.throttle.used(state.now().date(), intent.terms.account)
    if offer.operations_per_day and used >= offer.operations_per_day:
        yield _("This account has used its {most} operations for today").format(most=offer.operations_per_day)
    if state.throttle.queued_cancels:
        yield _("Cancels go first, and {count} are waiting").format(count=len(state.throttle.queued_cancels))
    if wait := state.throttle.wait():
        message = _("The broker allows {most} operations in {window:g} s. Wait {wait} s")
        yield message.format(most=offer.operations_per_window, window=offer.window_seconds, wait=math.ceil(wait))


def _not_offered(state: DeskState, terms: Terms) -> Iterator[Breach]:
    offer = state.offer
    missing = {
        "type": terms.type not in offer.order_types and terms.type.label,
        "validity": terms.validity not in offer.validities and terms.validity.label,
        "trigger_price": bool(terms.trigger_price) and not offer.broker_triggers and "DDM+",
        "deferred": bool(terms.deferred) and not offer.deferred_payment and "OTP",
    }
    for field, name in missing.items():
        if name:
            yield Breach(field, _("{venue} does not offer {what}").format(venue=offer.title, what=name), certain=True)
    if state.accounts.get(terms.account) is None and not state.link.obstacle:
        yield Breach("account", _("There is no account {account}").format(account=terms.account), certain=True)


def _likely_price(terms: Terms, quote: Quote) -> Decimal | None:
    """The limit, or else the worst price that the visible book would give."""
    if terms.price or terms.stop_price:
        return terms.price or terms.stop_price
    price, wanted = None, terms.quantity
    for level in quote.levels(terms.side if terms.type is OrderType.PEG else terms.side.opposite):
        if isinstance(level.price, Decimal):
            price, wanted = level.price, wanted - level.size
            if wanted <= 0 or terms.type is not OrderType.PKC:
                break
    return price or quote.price


def _past_limits(state: DeskState, terms: Terms, quote: Quote, value: Decimal | None) -> Iterator[Breach]:
    limits = state.policy.limits
    if limits.max_quantity is not None and terms.quantity > limits.max_quantity:
        message = _("The quantity is over your limit of {most} (max_quantity)")
        yield Breach("quantity", message.format(most=format_quantity(limits.max_quantity)), certain=True)
    if limits.max_value is None:
        return
    if value is not None and terms.side is Side.SELL:  # a low limit does not make a sale small
        value = max(value, value_of(terms.instrument, terms.quantity, quote.price) or value)
    if value is None:
        yield Breach("", _("The order's value is not known, so your max_value cannot be checked"), certain=True)
    elif value > limits.max_value:
        message = _("The value, {value} PLN, is over your limit of {most} PLN (max_value)")
        yield Breach("quantity", message.format(value=format_money(value), most=format_money(limits.max_value)), True)


def _market_warnings(state: DeskState, intent: Intent, quote: Quote) -> Iterator[str]:
    terms, market, link = intent.terms, quote.price, state.link
    if market is None:
        yield _("There is no quote for {symbol}, so the price was not checked").format(symbol=terms.instrument.symbol)
        return
    if link.stale:
        yield _("The quote is stale")
    elif (link.delay_ms or 0) > SLOW_FEED_MS:
        yield _("Quotes are {seconds} s late").format(seconds=(link.delay_ms or 0) // 1000)
    elif link.depth == 1 and not _has_recent_trade(state):
        yield _("Quotes may be 15 minutes late, as they are in the free data package")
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


def _has_recent_trade(state: DeskState) -> bool:
    """One in any instrument shows that the feed is not a delayed one."""
    since = state.now() - _RECENT
    return any(quote.last_time and quote.last_time > since for quote in state.quotes.by_isin.values())


def _cover_warnings(state: DeskState, intent: Intent, cost: Decimal | None) -> Iterator[str]:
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
            held = value_of(terms.instrument, order.terms.quantity, order.terms.price) or 0
            cost -= held + (state.policy.fees.on(terms.instrument, order.terms.quantity, Decimal(held)) or 0)
        if cost is not None and account.free_funds is not None and cost > max(account.free_funds, Decimal(0)):
            yield _("The value is above the free funds of {funds} PLN").format(funds=format_money(account.free_funds))
    elif not terms.instrument.kind.is_derivative:
        position = account.position(terms.instrument.isin)
        free = position.free if position else 0
        if terms.quantity - (order.terms.quantity if order else 0) > free:
            yield _("The sale is above the free holding of {quantity}").format(quantity=format_quantity(free))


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
    last = next((order for order in reversed(state.blotter.orders.values()) if not order.is_external), None)
    if last and not intent.order:
        first, age = last.requests[0], time.time() - last.stamp
        alive = first.outcome not in (Outcome.REFUSED, Outcome.NOT_SENT) and (
            age < REPEAT_SECONDS or last.state.is_open
        )
        if alive and same_holding(first.asked, terms) and same_terms(first.asked, terms):
            yield _("It repeats your last order, sent at {time}").format(time=f"{first.time:%H:%M:%S}")


def _would_trade(terms: Terms, other: Terms) -> bool:
    if any(each.type.has_stop or each.trigger_price or each.type is OrderType.PEG for each in (terms, other)):
        return False
    return terms.price is None or other.price is None or (terms.price - other.price) * terms.side.sign >= 0
