"""Saying plainly that a venue lacks something, where an empty answer would read as "nothing today"."""

from typing import Literal

from arkusz.errors import VenueError
from arkusz.language import N_, _
from arkusz.venues.protocol import Offer

_LACKS = {
    "statement": N_("{venue} sends no statement"),
    "news": N_("{venue} sends no news"),
    "delay": N_("{venue} does not report its delay"),
}


def require(offer: Offer, feature: Literal["statement", "news", "delay"]) -> None:
    if not getattr(offer, feature):
        raise VenueError(_(_LACKS[feature]).format(venue=offer.title))
