"""What a plan sends next: one pure function of the plan, its orders, the position and the quote.

It is worked out afresh after every event, and keeps no note of where it was. These rules hold throughout:

- A new exit goes only when the broker has had the last word on every earlier one.
- An exit is for no more than the plan's open quantity, nor than the position.
- An exit that has traded is never modified, since brokers differ on what its quantity then means.
- What was refused, or is unknown, is not tried again until the user confirms the plan anew.
"""

from decimal import Decimal

from msgspec.structs import replace

from arkusz.exits import levels
from arkusz.exits.facts import Facts, PlanOrders, Step, role_of
from arkusz.model.orders import Operation, OrderType, Status, Terms, Validity
from arkusz.model.plans import Distance, Ending, Plan, Role
from arkusz.model.records import Order, Outcome, Request

TARGET_TRIES_A_DAY = 8
FIRST_TARGET_PAUSE = 2.0
"""In seconds. It doubles with each try of the day."""
MOST_EXITS_A_DAY = 40
MOST_FAILED_CHANGES = 3
RETRY_SECONDS = 2.0
_TARGET_OPERATIONS = 3  # the cancel, the offer, and the stop again
_ONE_TICK = Distance(Decimal(1), "ticks")
_FAILED = (Status.REJECTED, Status.DISMISSED, Status.EXPIRED, Status.ARCHIVED)


def decide(plan: Plan, facts: Facts) -> tuple[Plan, Step | None]:
    """The plan as it now stands, and its next request."""
    if facts.obstacle:
        return plan, None
    plan = _follow_price(_take_stock(plan, facts), facts)
    if plan.ended or not facts.allowance.protective:
        return plan, None
    step = _exit_step(plan, facts)
    if step is None or not step.protective:
        step = _entry_step(plan, facts) or step
    if step and step.operation is Operation.MODIFY and step.terms.stop_price and step.terms.price:
        plan = replace(plan, stop=step.terms.stop_price, stop_limit=step.terms.price)
    return plan, step


def stop_terms(plan: Plan, quantity: int) -> Terms:
    return Terms(
        account=plan.account,
        instrument=plan.instrument,
        side=plan.side.opposite,
        quantity=quantity,
        type=OrderType.STOP_LIMIT,
        price=plan.stop_limit,
        stop_price=plan.stop,
        validity=Validity.UNTIL_CANCELLED,
    )


def has_fired(plan: Plan, stop: Order, facts: Facts) -> bool:
    """No report says so, unless it trades."""
    trigger, last = stop.terms.stop_price, facts.prices.last
    return bool(stop.filled) or trigger is None or (last is not None and plan.gain(trigger, last) <= 0)


def failed_exit(plan: Plan, facts: Facts) -> Order | None:
    """The latest exit, if how it ended keeps the plan from sending another."""
    exits = facts.orders.exits
    if not exits:
        return None
    last = exits[-1]
    is_one_too_many = sum(_is_todays(each, plan, facts) for each in exits) >= MOST_EXITS_A_DAY
    failed = last.status in _FAILED if role_of(last) is Role.STOP else last.status is Status.DISMISSED
    return last if (failed and last.client_order_id != plan.forgiven) or is_one_too_many else None


def target_tries(plan: Plan, facts: Facts) -> list[Request]:
    """Today's. Each began with a cancel of the stop."""
    cancels = (each for order in facts.orders.exits for each in order.changes if each.operation is Operation.CANCEL)
    return [each for each in cancels if each.time.date() == facts.today and each.stamp >= plan.armed_at]


def may_have_filled_unseen(plan: Plan, facts: Facts) -> bool:
    """The entry ran out while no report could come, and the position is not what its known fills explain."""
    entry, held = facts.orders.entry, facts.holding.quantity
    if entry is None or entry.status not in (Status.ARCHIVED, Status.DISMISSED) or entry.filled >= entry.terms.quantity:
        return False
    return held is None or facts.holding.muddled or held != plan.held_before + facts.orders.open_quantity(plan)


def _take_stock(plan: Plan, facts: Facts) -> Plan:
    """Take in what others have done to the stop and to the position, and end if nothing is left."""
    orders, held = facts.orders, facts.holding.quantity
    if orders.exits and _was_cancelled_by_another(orders.exits[-1], orders):
        plan = replace(plan, ending=plan.ending or Ending.STOP_CANCELLED)
    if (stop := orders.stop) and stop.state is Status.WORKING and stop.terms.stop_price and stop.terms.price:
        asked = _last_asked(stop)
        if asked.asked.stop_price == plan.stop != stop.terms.stop_price and asked.outcome is Outcome.CONFIRMED:
            plan = replace(plan, stop=stop.terms.stop_price, stop_limit=stop.terms.price)  # it was moved elsewhere
    # Only once its exit has been cut down, since the broker's answer to that shows any fill that was not reported.
    exits_fit = all(each.state is Status.WORKING and each.remaining <= (held or 0) for each in orders.live_exits)
    if held is not None and exits_fit and (missing := orders.open_quantity(plan) - held) > 0:
        plan = replace(plan, closed_elsewhere=plan.closed_elsewhere + missing)
    if not plan.ending and plan.closed_elsewhere and not orders.open_quantity(plan):
        plan = replace(plan, ending=Ending.CLOSED_ELSEWHERE)
    if orders.live or not (plan.ending or not (orders.open_quantity(plan) or may_have_filled_unseen(plan, facts))):
        return plan
    return replace(plan, ended=True, ending=plan.ending or (Ending.DONE if orders.exited else Ending.NOT_ENTERED))


def _follow_price(plan: Plan, facts: Facts) -> Plan:
    last = facts.prices.last
    if (
        not (plan.trail and last and facts.prices.last_is_new and facts.orders.open_quantity(plan))
        or facts.prices.pause
    ):
        return plan
    return replace(plan, mark=last) if plan.mark is None or plan.gain(plan.mark, last) > 0 else plan


def _entry_step(plan: Plan, facts: Facts) -> Step | None:
    entry = facts.orders.entry
    if entry and entry in facts.orders.live and (plan.ending or facts.orders.exited):
        return _cancel(entry, plan, facts)
    return None


def _exit_step(plan: Plan, facts: Facts) -> Step | None:
    live, holding = facts.orders.live_exits, facts.holding
    wanted = 0 if plan.ending else facts.orders.open_quantity(plan)
    if holding.quantity is not None:
        wanted = min(wanted, holding.quantity)
    if not live:
        return _new_exit(plan, facts, quantity) if (quantity := min(wanted, holding.free)) else None
    order = live[-1]
    if len(live) > 1 or not wanted:  # one that had been given up for lost has turned up
        return next(filter(None, (_cancel(each, plan, facts) for each in reversed(live))), None)
    if order.state is not Status.WORKING or role_of(order) is Role.TARGET:
        return None
    wanted = min(wanted, max(order.remaining, holding.free))
    if has_fired(plan, order, facts):
        is_outdated = order.remaining > wanted or (
            order.terms.price != plan.stop_limit and _was_armed_since(order, plan)
        )
        return _cancel(order, plan, facts) if is_outdated else None
    resized = replace(order.terms, quantity=wanted, price=plan.stop_limit, stop_price=plan.stop)
    if _is_through(plan, facts) or not facts.prices.takes_stops:
        resized = replace(order.terms, quantity=wanted)
    if resized != order.terms and (step := _modify(order, resized, plan, facts)):
        return step
    if order.remaining > wanted:
        return _cancel(order, plan, facts) if _last_asked(order).outcome is not Outcome.NOT_SENT else None
    return _begin_target(order, plan, facts) or _trail(order, plan, facts)


def _new_exit(plan: Plan, facts: Facts, quantity: int) -> Step | None:
    prices, terms, previous = facts.prices, stop_terms(plan, quantity), next(reversed(facts.orders.exits), None)
    if failed_exit(plan, facts) or (previous and _is_too_soon(previous.requests[0], facts)):
        return None
    follows_stop = previous and role_of(previous) is Role.STOP and previous.status is Status.CANCELLED
    if follows_stop and _is_at_target(plan, facts) and facts.allowance.protective >= _TARGET_OPERATIONS - 1:
        offer = replace(terms, type=OrderType.LIMIT, price=plan.target, stop_price=None, validity=Validity.IMMEDIATE)
        return Step(Operation.NEW, offer, role=Role.TARGET)
    if not _is_through(plan, facts):
        return Step(Operation.NEW, terms) if prices.takes_stops else None
    # The exchange refuses a stop that the price has passed. Within its limit, this is what it would have become.
    if not prices.pause and prices.best and plan.gain(plan.stop_limit, prices.best) >= 0:
        return Step(Operation.NEW, replace(terms, type=OrderType.LIMIT, stop_price=None))
    return None


def _begin_target(stop: Order, plan: Plan, facts: Facts) -> Step | None:
    tries = target_tries(plan, facts)
    is_rested = not tries or facts.now - tries[-1].stamp >= FIRST_TARGET_PAUSE * 2 ** (len(tries) - 1)
    has_room = len(tries) < TARGET_TRIES_A_DAY and facts.allowance.optional >= _TARGET_OPERATIONS
    if _is_at_target(plan, facts) and is_rested and has_room and facts.holding.free >= stop.remaining:
        step = _cancel(stop, plan, facts)
        return step and replace(step, protective=False)
    return None


def _trail(stop: Order, plan: Plan, facts: Facts) -> Step | None:
    prices, against, now = facts.prices, -plan.side.sign, stop.terms.stop_price
    if not (plan.trail and plan.mark and prices.last and now) or prices.pause:
        return None
    trailing = levels.away(prices.grid, plan.mark, plan.trail, against)
    nearest = levels.away(prices.grid, prices.last, _ONE_TICK, against)  # the price may have come back since
    price = min(trailing, nearest, key=lambda each: plan.gain(now, each))
    is_far_enough = plan.gain(now, price) >= abs(plan.mark - trailing) * plan.settings.trail_step_percent / 100
    is_rested = facts.now - _last_asked(stop).stamp >= plan.settings.trail_seconds
    # It leaves the room that a target needs.
    if not (
        is_far_enough
        and is_rested
        and plan.gain(plan.stop, price) > 0
        and facts.allowance.optional > _TARGET_OPERATIONS
    ):
        return None
    limit = levels.stop_limit(prices.grid, plan.side, price, plan.settings)
    step = _modify(stop, replace(stop.terms, stop_price=price, price=limit), plan, facts)
    return step and replace(step, protective=False)


def _modify(order: Order, terms: Terms, plan: Plan, facts: Facts) -> Step | None:
    last = _last_asked(order)
    repeats = last.asked == terms and last.outcome is not Outcome.NOT_SENT and last.stamp >= plan.armed_at
    if repeats or not facts.prices.takes_stops or not _may_change(order, Operation.MODIFY, plan, facts):
        return None
    return Step(Operation.MODIFY, terms, order)


def _cancel(order: Order, plan: Plan, facts: Facts) -> Step | None:
    is_waiting = order.change is not None or not (order.has_number and order.status.is_open)
    if is_waiting or order.status is Status.CANCELLING or not _may_change(order, Operation.CANCEL, plan, facts):
        return None
    return Step(Operation.CANCEL, order.terms, order, role_of(order))


def _may_change(order: Order, operation: Operation, plan: Plan, facts: Facts) -> bool:
    earlier = [each for each in order.changes if each.operation is operation and each.stamp >= plan.armed_at]
    failed = [each for each in earlier if each.outcome in (Outcome.REFUSED, Outcome.NO_EFFECT)]
    if operation is Operation.CANCEL:  # one that was confirmed has failed too, if the order is still there
        failed = [each for each in earlier if each.outcome is not Outcome.NOT_SENT]
    is_rested = (
        not earlier or earlier[-1].outcome is Outcome.CONFIRMED or facts.now - earlier[-1].stamp >= RETRY_SECONDS
    )
    return len(failed) < MOST_FAILED_CHANGES and is_rested


def _is_too_soon(request: Request, facts: Facts) -> bool:
    return request.outcome is Outcome.NOT_SENT and facts.now - request.stamp < RETRY_SECONDS


def _is_through(plan: Plan, facts: Facts) -> bool:
    last = facts.prices.last
    return last is not None and not facts.prices.is_stale and plan.gain(plan.stop, last) <= 0


def _is_at_target(plan: Plan, facts: Facts) -> bool:
    best = facts.prices.best
    return bool(plan.target and best and not facts.prices.pause and plan.gain(plan.target, best) >= 0)


def _is_todays(order: Order, plan: Plan, facts: Facts) -> bool:
    return order.created.date() == facts.today and order.stamp >= plan.armed_at and order.status is not Status.NOT_SENT


def _was_armed_since(order: Order, plan: Plan) -> bool:
    return plan.armed_at > _last_asked(order).stamp


def _was_cancelled_by_another(order: Order, orders: PlanOrders) -> bool:
    ours = (
        each.by_plan and each.operation is Operation.CANCEL and each.outcome is Outcome.CONFIRMED
        for each in order.changes
    )
    return (
        role_of(order) is Role.STOP and order.status is Status.CANCELLED and order not in orders.live and not any(ours)
    )


def _last_asked(order: Order) -> Request:
    return next(each for each in reversed(order.requests) if each.operation is not Operation.CANCEL)
