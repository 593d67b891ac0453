"""Logging in and out, and getting past the request IDs that NOL3 remembers from a client that died."""

import logging

from arkusz.venues.nol3 import replies, requests
from arkusz.venues.nol3.channel import NoAnswerError, SyncChannel
from arkusz.venues.nol3.codes import MAX_REQUEST_ID
from arkusz.venues.nol3.fixml import Element, parse
from arkusz.venues.nol3.requests import UserAction

log = logging.getLogger(__name__)

_FIRST_LEAP = 1000
_NEARLY_USED_UP = MAX_REQUEST_ID - 10_000_000


async def log_in(channel: SyncChannel) -> tuple[Element, bool]:
    """NOL3's UserRsp, and whether an earlier login had to be ended first.

    "Already logged" is a success, but it gives no data package and is not known to bring a replay.
    """
    response = await _log_in(channel)
    if not replies.already_logged(response):
        return response, False
    try:
        await log_out(channel)
    except NoAnswerError as error:
        log.warning("An earlier login could not be ended: %s", error)
    return await _log_in(channel), True


async def _log_in(channel: SyncChannel) -> Element:
    if channel.last_id > _NEARLY_USED_UP:
        channel.last_id = 0
    response = await _ask_with_fresh_id(channel, UserAction.LOG_IN)
    if channel.last_id > _NEARLY_USED_UP:
        await log_out(channel)  # which is reported to reset NOL3's count
        channel.last_id = 0
        response = await _ask_with_fresh_id(channel, UserAction.LOG_IN)
    return response


async def log_out(channel: SyncChannel) -> None:
    await channel.ask(requests.user(UserAction.LOG_OUT))


async def user_status(channel: SyncChannel) -> str:
    return replies.user_status(await _ask_with_fresh_id(channel, UserAction.STATUS))


async def _ask_with_fresh_id(channel: SyncChannel, action: UserAction) -> Element:
    """Leaps double, but never cover more than half of what is left, so any last ID is passed within fifty tries."""
    leap = _FIRST_LEAP
    while True:
        try:
            return replies.user_response(parse(await channel.ask(requests.user(action))))
        except replies.StaleIdError:
            channel.last_id += min(leap, (MAX_REQUEST_ID - channel.last_id) // 2)
            leap *= 2
