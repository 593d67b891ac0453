"""The pre-trade risk checks. What is certainly wrong, or past a limit, is denied; the rest is only warned of."""

import math
from collections.abc import Collection, Iterator
from decimal import Decimal

from msgspec.structs import replace

from arkusz.desk import plan_risk
from arkusz.desk.intents import REDUCE_ONLY, Intent, Review
from arkusz.desk.plan_facts import operations_left
from arkusz.desk.policy import Mode
from arkusz.desk.risk_warnings import cancel_warnings, order_warnings
from arkusz.desk.state import DeskState
from arkusz.exits.facts import role_of
from arkusz.gpw import order_rules
from arkusz.gpw.collars import static_collar
from arkusz.gpw.contracts import multiplier
from arkusz.gpw.order_rules import Breach
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase, TradingStatus, session_label
from arkusz.model.numbers import format_money, format_quantity
from arkusz.model.orders import Operation, OrderType, Side, Status, Terms
from arkusz.model.plans import Role
from arkusz.model.records import Order
from arkusz.model.wording import state_label
from arkusz.orders.states import same_terms


def review(state: DeskState, intent: Intent) -> Review:
    own = intent.guest.state if intent.guest else state
    found = _review_plan(own, intent) if intent.is_only_a_plan else _review(own, intent)
    if intent.guest:
        holders = _holders_denials(state, intent, is_sound=not (found.denials or intent.is_only_a_plan))
        found = replace(found, denials=[*holders, *found.denials])
    if exits := intent.exits:
        return replace(
            found,
            denials=[*found.denials, *plan_risk.denials(state, intent, exits)],
            warnings=[*found.warnings, *plan_risk.warnings(own, exits)],
            outlook=None if exits.plan.ending else plan_risk.outlook(own, exits, intent.terms.quantity),
        )
    return found


def _review_plan(state: DeskState, intent: Intent) -> Review:
    """The user's limits do not apply: it can only close what is held."""
    reasons = list(_unreachable(state, intent))
    if intent.operation is Operation.NEW:
        reasons.append(state.link.obstacle or why_not_closable(state, intent.terms, intent.terms.quantity))
    return Review(intent, _denials(filter(None, reasons)), [])


def _holders_denials(state: DeskState, intent: Intent, *, is_sound: bool) -> Iterator[Breach]:
    if state.policy.read_only:
        yield Breach("", _("The arkusz that holds the venue is read-only: no order can be sent"), certain=True)
    if intent.operation is Operation.CANCEL:
        return
    if state.guests_halted:
        yield Breach("", _("New orders and modifications from other programs are halted in the terminal"), certain=True)
    if is_sound:
        for breach in _past_limits(state, intent.terms, state.quotes.quote(intent.terms.instrument)):
            message = _("In the arkusz that holds the venue: {reason}").format(reason=breach.message)
            yield Breach(breach.field, message, certain=True)


def _review(state: DeskState, intent: Intent) -> Review:
    if intent.operation is Operation.CANCEL:
        # No check blocks a cancel: it is denied only where there is nothing to send.
        return Review(intent, _denials(_unreachable(state, intent)), list(cancel_warnings(state, intent)))
    if intent.order and not intent.order.state.is_open:
        return Review(intent, _denials(_unreachable(state, intent)), [])
    terms, quote = intent.terms, state.quotes.quote(intent.terms.instrument)
    breaches = order_rules.breaches(terms, state.now(), state.session_of(terms))
    if terms.session_date and not intent.order:
        breaches += order_rules.session_breaches(terms.session_date, state.now())
    if state.mode is Mode.LIVE and not intent.order:
        breaches += order_rules.wats_breaches(terms)
    if intent.order and intent.before:
        breaches += order_rules.change_breaches(intent.before, terms, intent.order.filled)
    denials = [breach for breach in breaches if breach.certain]
    if denials:  # the other checks need sound numbers
        return Review(intent, denials, [])
    price = _likely_price(terms, quote)
    value = state.policy.value_of(terms.instrument, terms.quantity, price)
    fee = state.policy.fees.on(terms.instrument, terms.quantity, value)
    denials += [*_not_offered(state, terms), *_past_limits(state, terms, quote)]
    denials += _denials(_obstacles(state, intent, quote))
    denials += _denials(_past_position(state, intent))
    cost = None if value is None else value + (fee or 0)
    warnings = [*order_warnings(state, intent, quote, cost), *(breach.message for breach in breaches)]
    unit = (
        None
        if terms.instrument.kind in (Kind.SHARE, Kind.ETF)
        else multiplier(terms.instrument, state.policy.multipliers)
    )
    return Review(intent, denials, warnings, value, fee, terms.price is None, Decimal(unit) if unit else None)


def why_not_closable(state: DeskState, terms: Terms, quantity: int, but_for: Collection[Order] = ()) -> str:
    """Why that much on the side of `terms` could take the position past zero, or nothing."""
    positions, account, instrument, sign = state.positions, terms.account, terms.instrument, -terms.side.sign
    closable = positions.closable(account, instrument, but_for=but_for) * sign
    if not positions.is_current(account):
        return _("The broker has not sent this account's statement since the login")
    if positions.position(account, instrument).quantity * sign <= 0:
        return _("There is no position in {symbol}").format(symbol=instrument.symbol)
    if not positions.certain(account, instrument):
        return _("The statement and the fills do not agree on this position yet")
    if closable <= 0:
        return _("All of the position is in working orders already")
    message = _("Only {quantity} can be closed now, and more could reverse the position")
    return message.format(quantity=format_quantity(closable)) if quantity > closable else ""


def exits_of(state: DeskState, numbers: Collection[int]) -> list[Order]:
    return [order for plan in state.plans if plan.number in numbers for order in state.plans.orders(plan).live_exits]


def uncovered_closes(state: DeskState) -> set[Order]:
    """Closing orders that are working, though the position has since shrunk."""
    closes = (
        order for order in state.blotter.open_orders() if REDUCE_ONLY in order.tags and order.state is Status.WORKING
    )
    return {
        order
        for order in closes
        if order.terms.instrument.kind.is_derivative
        and state.positions.is_settled(order.terms.account, order.terms.instrument)
        if state.positions.position(order.terms.account, order.terms.instrument).quantity * -order.terms.side.sign
        < order.remaining
    }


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


def _obstacles(state: DeskState, intent: Intent, quote: Quote) -> Iterator[str]:
    order, offer = intent.order, state.offer
    yield from _unreachable(state, intent)
    if state.link.obstacle:
        yield state.link.obstacle
    if order and (plan := state.plans.of(order)) and role_of(order) is not Role.ENTRY:
        yield _("This is the stop of plan {name}. Change it there, as in: protect {name} sl=…").format(name=plan.name)
    if order and intent.before:
        if order.state.is_open and order.state is not Status.WORKING:
            yield _("The order is {state}: wait until that is settled, or cancel it").format(state=state_label(order))
        elif not same_terms(order.terms, intent.before):
            yield _("The order has changed since this was prepared")
        elif same_terms(intent.terms, intent.before):
            yield _("Nothing has been changed")
    if order is None and intent.reviewed_session not in (None, state.session_of(intent.terms)):
        yield _("The session has closed since this was prepared")
    if isinstance(quote.status, TradingStatus) and quote.status.forbids_orders:
        message = _("{symbol} takes no orders now ({state})")
        yield message.format(symbol=intent.terms.instrument.symbol, state=session_label(None, quote.status))
    account = intent.terms.account
    if (left := operations_left(state, account)) is not None and left <= 0:
        message = _("This account has used {used} of its {most} operations for today. The rest are kept for cancels")
        yield message.format(used=state.throttle.used(state.now().date(), account), most=offer.operations_per_day)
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
        "short": terms.short and not offer.short_sales and _("short sales of shares"),
    }
    for field, name in missing.items():
        if name:
            yield Breach(field, _("{venue} does not offer {what}").format(venue=offer.title, what=name), certain=True)
    if terms.session_date and not state.takes_session_date:
        yield Breach("session_date", _("Only a live bossaAPI account takes an order for a chosen session"), True)
    if state.accounts.get(terms.account) is None and not state.link.obstacle:
        yield Breach("account", _("There is no account {account}").format(account=terms.account), certain=True)


def _past_position(state: DeskState, intent: Intent) -> Iterator[str]:
    order, terms = intent.order, intent.terms
    if REDUCE_ONLY in (order.tags if order else intent.tags) and (
        order is None or terms.quantity >= order.terms.quantity
    ):
        leaving = [order] if order else exits_of(state, intent.ends_plans)
        if reason := why_not_closable(state, terms, terms.quantity - (order.filled if order else 0), leaving):
            yield reason


def _past_limits(state: DeskState, terms: Terms, quote: Quote) -> Iterator[Breach]:
    limits = state.policy.limits
    if limits.max_quantity is not None and terms.quantity > limits.max_quantity:
        message = _("The quantity is over your limit of {most} (max_quantity)")
        yield Breach("quantity", message.format(most=format_quantity(limits.max_quantity)), certain=True)
    if limits.max_value is None:
        return
    price = _highest_price(terms, quote, stale=state.link.stale)
    value = state.policy.value_of(terms.instrument, terms.quantity, price)
    if price is None:
        yield Breach("", _("There is no quote, so your max_value cannot be checked"), certain=True)
    elif value is None:
        message = _(
            "The order's value is not known, so your max_value cannot be checked. See [multipliers] in the settings"
        )
        yield Breach("", message, certain=True)
    elif value > limits.max_value:
        message = (
            _("The value, {value} PLN, is over your limit of {most} PLN (max_value)")
            if price == terms.price
            else _("The value could reach {value} PLN, which is over your limit of {most} PLN (max_value)")
        )
        yield Breach("quantity", message.format(value=format_money(value), most=format_money(limits.max_value)), True)


def _highest_price(terms: Terms, quote: Quote, *, stale: bool) -> Decimal | None:
    """The most that one unit could trade for. A buy's limit caps it; a sale's does not."""
    if terms.side is Side.BUY and terms.price:
        return terms.price
    if quote.price is None:
        return None
    market = max(quote.price, quote.best(Side.BUY) or 0)
    in_auction = terms.validity in order_rules.AUCTION_VALIDITIES or terms.type is OrderType.PCRO
    is_continuous = quote.phase in (None, Phase.CONTINUOUS) and quote.status in (None, TradingStatus.TRADING)
    meets_this_book = is_continuous and not (stale or in_auction or terms.type is OrderType.PEG)
    waits = max(terms.stop_price or 0, terms.trigger_price or 0)
    if meets_this_book and terms.side is Side.SELL:
        return Decimal(max(market, waits, terms.price or 0))
    if meets_this_book and not waits and (swept := _sweep(terms, quote))[1]:
        return swept[0]
    collar = static_collar(terms.instrument, Decimal(max(market, waits, quote.reference or 0))).high
    return max(collar, terms.price or collar)


def _likely_price(terms: Terms, quote: Quote) -> Decimal | None:
    return terms.price or terms.stop_price or terms.trigger_price or _sweep(terms, quote)[0] or quote.price


def _sweep(terms: Terms, quote: Quote) -> tuple[Decimal | None, bool]:
    """The worst price that the visible book would give an order with no limit, and whether it would go no further."""
    price, wanted = None, terms.quantity
    for level in quote.levels(terms.side if terms.type is OrderType.PEG else terms.side.opposite):
        if isinstance(level.price, Decimal):
            price, wanted = level.price, wanted - level.size
            if wanted <= 0 or terms.type is not OrderType.PKC:
                return price, True
    return price, False
