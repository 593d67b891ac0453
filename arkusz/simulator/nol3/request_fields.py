"""The parts that many requests share."""

from arkusz.model.instruments import Instrument
from arkusz.simulator.exchange import Exchange
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, FixmlError


def request_id(request: Element, name: str = "ReqID") -> int:
    number = values.count(request.get(name))
    if number is None:
        raise values.missing(request, name)
    if number > codes.MAX_REQUEST_ID:
        raise values.bad_value(request.get(name))
    return number


def named_instrument(exchange: Exchange, named: Element | None) -> Instrument:
    """By its ISIN, or failing that by its symbol."""
    if not (name := values.text(named, "ID", "Sym")):
        raise FixmlError("The request names no instrument")
    return exchange.instrument(name)
