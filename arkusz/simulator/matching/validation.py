"""Whether a market takes an order, or a change to one, as things stand."""

from collections.abc import Iterator
from typing import Protocol

from msgspec.structs import replace

from arkusz.gpw.collars import static_collar
from arkusz.gpw.order_rules import breaches, change_breaches, phase_breaches, stop_breaches
from arkusz.language import _
from arkusz.model.market import Phase, TradingStatus
from arkusz.model.numbers import PRICE_CEILING, format_price
from arkusz.model.orders import OrderType, Side, Terms, Validity
from arkusz.simulator.catalogue import Listing
from arkusz.simulator.matching.book import PEGS, Order, Stage, reached
from arkusz.simulator.matching.matcher import Matcher
from arkusz.simulator.matching.tape import Tape
from arkusz.simulator.refusal import RefusalError, RejectReason
from arkusz.simulator.timetable import local


class MarketState(Protocol):
    listing: Listing
    tape: Tape
    status: TradingStatus
    matcher: Matcher

    @property
    def trading(self) -> Phase: ...


def check_new(market: MarketState, terms: Terms) -> None:
    _check_form(market, terms)
    held_by_broker = terms.trigger_price and not reached(terms.side, terms.trigger_price, [market.tape.price])
    if not held_by_broker and (refusal := entry_refusal(market, terms)):
        raise refusal


def check_change(market: MarketState, order: Order, terms: Terms) -> None:
    for breach in change_breaches(order.terms, terms, order.filled):
        raise RefusalError(breach.message)
    _check_form(market, terms)
    if order.stage is not Stage.BROKER_TRIGGER:
        for reason in _change_objections(market, order, terms):
            raise RefusalError(reason)


def entry_refusal(market: MarketState, terms: Terms) -> RefusalError | None:
    """Why the exchange would not take a well-formed order now. A DDM+ order meets this only when it fires."""
    return next(map(RefusalError, _entry_objections(market, terms)), None)


def _check_form(market: MarketState, terms: Terms) -> None:
    grid = market.listing.grid
    found = breaches(terms, local(market.matcher.now))
    for price in (terms.price, terms.stop_price):
        if price is not None and price.is_finite() and 0 < price < PRICE_CEILING and not grid.holds(price):
            message = _("The price {price} is not a multiple of the tick, {tick}")
            tick = format_price(grid.tick(price))
            raise RefusalError(message.format(price=format_price(price), tick=tick), RejectReason.OFF_TICK)
    if found:
        raise RefusalError(found[0].message)
    if market.status.forbids_orders:
        raise RefusalError(_halted(terms))


def _entry_objections(market: MarketState, terms: Terms) -> Iterator[str]:
    if market.status.forbids_orders:
        yield _halted(terms)
    yield from _phase_objections(market, terms)
    yield from (breach.message for breach in stop_breaches(terms, market.tape.price))
    yield from _collar_objections(market, terms)
    at_once = market.trading is Phase.CONTINUOUS and terms.validity is not Validity.NEXT_AUCTION
    if terms.type is OrderType.PCR and at_once and market.matcher.sides[terms.side.opposite].first is None:
        yield _("A PCR order needs an order on the opposite side")
    if terms.type in PEGS and market.matcher.sides[terms.side].best_limit is None:
        yield _("A PEG order needs a limit order on its own side to follow")


def _change_objections(market: MarketState, order: Order, terms: Terms) -> Iterator[str]:
    if terms.trigger_price != order.terms.trigger_price:
        yield _("The order has reached the exchange, so its DDM+ trigger cannot be changed")
    if terms.stop_price != order.terms.stop_price:
        if order.stage is not Stage.STOP:
            yield _("The stop has fired, so its price cannot be changed")
        yield from (breach.message for breach in stop_breaches(terms, market.tape.price))
    yield from _phase_objections(market, replace(terms, min_quantity=None))  # a minimum counts only on entry
    if terms.price != order.terms.price:
        yield from _collar_objections(market, terms)


def _phase_objections(market: MarketState, terms: Terms) -> Iterator[str]:
    yield from (breach.message for breach in phase_breaches(terms, market.trading))
    if market.trading is Phase.AT_LAST and terms.price != market.tape.price:
        message = _("Dogrywka takes only orders at the closing price, {price}")
        yield message.format(price=format_price(market.tape.price))


def _collar_objections(market: MarketState, terms: Terms) -> Iterator[str]:
    """Only a limit that reaches through the collars is refused: a low bid or a high ask waits in the book."""
    if terms.type is not OrderType.LIMIT or terms.price is None:
        return
    centres, grid = (market.tape.reference, market.tape.price, market.matcher.collar_centre), market.listing.grid
    if terms.side is Side.BUY:
        if terms.price > (high := static_collar(terms.instrument, max(centres)).high):
            message = _("Price exceeded static collar: the highest limit to buy is {price}")
            yield message.format(price=format_price(grid.floor(high)))
    elif terms.price < (low := static_collar(terms.instrument, min(centres)).low):
        message = _("Price exceeded static collar: the lowest limit to sell is {price}")
        yield message.format(price=format_price(grid.ceiling(low)))


def _halted(terms: Terms) -> str:
    return _("Trading in {symbol} is halted, and it takes no orders").format(symbol=terms.instrument.symbol)
