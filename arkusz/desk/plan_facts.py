"""Gathers what a plan's decision rests on from the desk's state."""

from datetime import timedelta

from arkusz.desk.policy import Mode
from arkusz.desk.state import DeskState
from arkusz.exits.facts import Allowance, Facts, Holding, PlanOrders, Prices
from arkusz.gpw.calendar import is_session, scheduled_phase
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.market import Phase, TradingStatus, session_label
from arkusz.model.orders import Side, Status
from arkusz.model.plans import Plan

CANCEL_RESERVE = 50
"""Operations of the day's that are kept for cancels, beyond one for each open order."""
USER_RESERVE = 200
"""So many more of the day's are not spent on targets and trails."""
SLOW_FEED_MS = 5000
_RECENT = timedelta(minutes=10)
_LATE_SECONDS = 120
_UNACCOUNTED = (Status.UNKNOWN, Status.ARCHIVED, Status.DISMISSED)
_LATE_PACKAGE_SECONDS = range(10 * 60, 20 * 60)


def gather(state: DeskState, plan: Plan, *, obstacle: str, quotes_since: int) -> Facts:
    """A quote counts only if its revision is after `quotes_since`: what a login repeats fires nothing."""
    orders, quote = state.plans.orders(plan), state.quotes.quote(plan.instrument)
    phase = phase_of(state, quote)
    forbids = isinstance(quote.status, TradingStatus) and quote.status.forbids_orders
    prices = Prices(
        quote.grid,
        quote.last,
        quote.best(plan.side),
        last_is_new=quote.trade_lag is not None,
        pause=why_paused(state, quote) or ("" if quote.revision > quotes_since else _("No new quote has come yet")),
        takes_stops=phase is not Phase.AT_LAST and not forbids,
        is_stale=state.is_stale(quote) or bool(why_late(state, quote)),
    )
    return Facts(
        orders=orders,
        holding=_holding(state, plan, orders),
        prices=prices,
        allowance=_allowance(state, plan.account),
        now=state.blotter.stamp(),
        today=state.now().date(),
        obstacle=obstacle,
        blind=bool(obstacle) and phase is not Phase.CLOSED,
    )


def operations_left(state: DeskState, account: str) -> int | None:
    """Of the day's, without those kept for cancels."""
    if (most := state.offer.operations_per_day) is None:
        return None
    working = sum(each.terms.account == account for each in state.blotter.open_orders())
    return most - state.throttle.used(state.now().date(), account) - CANCEL_RESERVE - working


def why_late(state: DeskState, quote: Quote) -> str:
    link, lag = state.link, quote.trade_lag or 0
    if (link.delay_ms or 0) > SLOW_FEED_MS:
        return _("Quotes are {seconds} s late").format(seconds=(link.delay_ms or 0) // 1000)
    if link.depth == 1 and not _has_recent_trade(state):
        return _("Quotes may be 15 minutes late, as they are in the free data package")
    # A simulator may be playing another hour of the day.
    if state.policy.mode is Mode.LIVE and (
        int(lag) in _LATE_PACKAGE_SECONDS if link.simulated else lag > _LATE_SECONDS
    ):
        return _("Trades come {minutes} minutes late by this computer's clock").format(minutes=round(lag / 60))
    return ""


def why_paused(state: DeskState, quote: Quote) -> str:
    """Why this quote must fire nothing."""
    bid, ask = quote.best(Side.BUY), quote.best(Side.SELL)
    if state.is_stale(quote) or not state.link.subscribed:
        return _("The quote is stale")
    if late := why_late(state, quote):
        return late
    if (phase := phase_of(state, quote)) is not Phase.CONTINUOUS or quote.status not in (None, TradingStatus.TRADING):
        return _("Trading is not continuous now: {state}").format(state=session_label(phase, quote.status))
    return _("The book is crossed") if bid and ask and bid >= ask else ""


def phase_of(state: DeskState, quote: Quote) -> Phase | str:
    """By the timetable, if the venue has not said."""
    if quote.phase and not state.link.silent:
        return quote.phase
    now = state.now()
    if state.mode is Mode.PAPER:
        return quote.phase or Phase.CONTINUOUS
    return scheduled_phase(quote.instrument.kind, now.time()) if is_session(now.date()) else Phase.CLOSED


def _has_recent_trade(state: DeskState) -> bool:
    """One in any instrument shows that the feed is not a delayed one."""
    since = state.now() - _RECENT
    return any(quote.last_time and quote.last_time > since for quote in state.quotes.by_isin.values())


def _holding(state: DeskState, plan: Plan, orders: PlanOrders) -> Holding:
    positions, place, sign = state.positions, (plan.account, plan.instrument), plan.side.sign
    if not positions.is_current(plan.account):
        return Holding(None, 0)
    free = max(positions.closable(*place, but_for=orders.live_exits[-1:]) * sign, 0)
    if not positions.is_settled(*place):
        return Holding(None, free)
    alike = (each for each in state.plans.on(plan.instrument.isin, plan.account) if each.side is plan.side)
    older = [each for each in alike if each.number < plan.number and not each.ending]
    left = positions.position(*place).quantity * sign - sum(map(state.plans.open_quantity, older))
    exits = (order for each in older for order in state.plans.orders(each).exits)
    return Holding(max(left, 0), free, any(each.state in _UNACCOUNTED for each in exits))


def _allowance(state: DeskState, account: str) -> Allowance:
    room, left = state.throttle.room_for_plans(), operations_left(state, account)
    return Allowance(room, room) if left is None else Allowance(max(min(room, left), 0), min(room, left - USER_RESERVE))
