"""Sends one request through the desk, and stays until its outcome can be told truthfully."""

import asyncio
import logging

from arkusz.api.running_desk import RunningDesk
from arkusz.desk.intents import Intent, Result
from arkusz.desk.state import DeskState
from arkusz.errors import ArkuszError, VenueError
from arkusz.language import _
from arkusz.model.notices import Notice, Topic
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Order, Outcome, Request

log = logging.getLogger(__name__)

REPORT_SECONDS = 2.0
"""For the exchange's report to follow the broker's acknowledgement."""
RECONCILING_SECONDS = 5.0


async def send(running: RunningDesk, intent: Intent) -> Result:
    running.check()
    try:
        return await _send_and_follow(running, intent)
    except ArkuszError as error:  # the desk has stopped. An error would read as "not sent", and invite a second try
        return Result(Outcome.UNKNOWN, str(error), intent.order)


async def _send_and_follow(running: RunningDesk, intent: Intent) -> Result:
    state = running.state
    earlier = list(intent.order.requests) if intent.order else []
    last_notice = state.notices[-1] if state.notices else None
    result = await running.guard(running.desk.send(intent))
    if result.order is None or result.outcome not in (Outcome.CONFIRMED, Outcome.UNKNOWN):
        return result
    order = _current(state, result.order)
    made = [each for each in order.requests if each.operation is intent.operation and each not in earlier]
    request = next((each for each in made if each.outcome is result.outcome), made[0])
    await running.until(lambda: not request.outcome.is_unsettled, RECONCILING_SECONDS)
    heard = await _hear_from_exchange(running, order, request)
    order = _current(state, order)
    if _is_rejected(order, request):
        return Result(Outcome.REFUSED, order.history[-1].text, order)
    if heard:
        return Result(Outcome.UNKNOWN if request.outcome.is_unsettled else request.outcome, request.reason, order)
    if refusal := _refusal_since(state, last_notice):  # it named no order, and may have meant this one
        return Result(Outcome.UNKNOWN, refusal, order)
    return Result(Outcome.CONFIRMED, request.reason or _("by the broker; no report has come from the exchange"), order)


async def _hear_from_exchange(running: RunningDesk, order: Order, request: Request) -> bool:
    """False if a confirmation still rests on the acknowledgement alone."""
    state = running.state

    def heard() -> bool:
        firm = request.outcome is not Outcome.CONFIRMED or not request.provisional
        return firm or _is_rejected(_current(state, order), request)

    if not await running.until(heard, REPORT_SECONDS):
        try:
            async with asyncio.timeout(REPORT_SECONDS):
                await running.guard(running.desk.ask_status(_current(state, order)))
        except (VenueError, TimeoutError) as error:
            log.info("Order %s has only its acknowledgement: %r", order.number, error)
    return heard()


def _current(state: DeskState, order: Order) -> Order:
    """Its record, which is another one if it has turned out to be an order that was known already."""
    return (
        state.blotter.orders.get(order.client_order_id)
        or state.blotter.find(order.order_id, order.venue_order_id)
        or order
    )


def _is_rejected(order: Order, request: Request) -> bool:
    return request.operation is Operation.NEW and order.status is Status.REJECTED


def _refusal_since(state: DeskState, mark: Notice | None) -> str:
    for notice in reversed(state.notices):
        if notice is mark:
            break
        if notice.topic is Topic.REJECT:
            return notice.text
    return ""
