"""The SLC: the dictionary, and one client's images and updates."""

from collections.abc import Iterator
from datetime import UTC
from decimal import Decimal
from itertools import islice

from arkusz.gpw.status_codes import PHASES, TRADING_STATUSES
from arkusz.model.market import Trade
from arkusz.model.orders import OrderType, Side
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.fis import codes
from arkusz.simulator.matching.book import PriceLevel
from arkusz.simulator.matching.market import Market
from arkusz.venues.fis import slc, values
from arkusz.venues.fis.codec import Fields, gl, is_plain
from arkusz.venues.fis.fields import (
    BEST_SLOTS,
    CASH_MARKET_GLID,
    DEPTH_SLOTS,
    MODALITIES,
    QuoteField,
    Slot,
)
from arkusz.venues.fis.framing import Request
from arkusz.venues.fis.values import written

Outgoing = tuple[int, bytes]
"""A request's number and its data."""

_ENTRIES_PER_MESSAGE = 100
_PHASES = {phase: code for code, phase in reversed(PHASES.items())}
_SUSPENSIONS = {status: code for code, status in reversed(TRADING_STATUSES.items())}
_QUOTES = (Request.QUOTE, Request.FOLLOW_QUOTE)
_UPDATES: dict[int, Request] = {
    **dict.fromkeys((Request.FOLLOW_QUOTE, Request.STOP_QUOTE), Request.QUOTE_UPDATE),
    **dict.fromkeys((Request.FOLLOW_DEPTH, Request.STOP_DEPTH), Request.DEPTH_UPDATE),
}


class Slc:
    """For one logon. `depth` is how many levels of the book it sends."""

    def __init__(self, exchange: Exchange, depth: int) -> None:
        self._exchange = exchange
        self._depth = depth
        self._watches: dict[tuple[Request, str], _QuoteSubscription] = {}

    def answer(self, request: int, data: bytes) -> list[Outgoing]:
        """What is already due goes first, so that a snapshot never runs ahead of the updates."""
        due = list(self.updates())
        if request == Request.DICTIONARY:
            return [*due, *self._dictionary(slc.read_dictionary_request(data))]
        if request in (Request.STOP_QUOTE, Request.STOP_DEPTH):
            self._watches.pop((_UPDATES[request], slc.read_key(data)), None)
        elif request in (*_QUOTES, Request.DEPTH, Request.FOLLOW_DEPTH):
            due.append(self._image(request, slc.read_key(data)))
        return due

    def updates(self) -> Iterator[Outgoing]:
        for (request, key), watch in self._watches.items():
            yield from ((request, slc.write_update(key, fields)) for fields in watch.changes())

    def _image(self, request: int, key: str) -> Outgoing:
        if (instrument := codes.by_key(self._exchange, key)) is None:
            return Request.UNKNOWN_KEY, gl(key if is_plain(key) else "")
        watch = _QuoteSubscription(self._exchange.market(instrument.isin), None if request in _QUOTES else self._depth)
        if request in _UPDATES:
            self._watches[_UPDATES[request], key] = watch
        return request, slc.write_image(key, watch.told)

    def _dictionary(self, glids: list[str]) -> Iterator[Outgoing]:
        listed = self._exchange.instruments() if CASH_MARKET_GLID in glids else []
        for start in range(0, len(listed) or 1, _ENTRIES_PER_MESSAGE):
            end = start + _ENTRIES_PER_MESSAGE
            entries = list(map(codes.entry, listed[start:end]))
            yield Request.DICTIONARY, slc.write_dictionary(entries, more=end < len(listed))


class _QuoteSubscription:
    """One instrument's book to some `depth` or, with none, its quote; and what the client has been told of it."""

    def __init__(self, market: Market, depth: int | None) -> None:
        self._market = market
        self._depth = depth
        self._version, self._trade_count = market.version, market.tape.trade_count
        self.told = self._fields()

    def changes(self) -> Iterator[Fields]:
        """Each trade has an update of its own."""
        market, tape = self._market, self._market.tape
        if market.version == self._version:
            return
        count = 0 if self._depth else tape.trade_count - self._trade_count
        self._version, self._trade_count = market.version, tape.trade_count
        trades = list(islice(reversed(tape.trades), count))[::-1]
        states, volume = [], tape.volume - sum(trade.size or 0 for trade in trades)
        for trade in trades[:-1]:
            volume += trade.size or 0
            states.append(_trade_fields(trade) | ({QuoteField.VOLUME: str(volume)} if volume > 0 else {}))
        for state in (*states, self._fields()):
            if changed := {number: value for number, value in state.items() if self.told.get(number, "") != value}:
                self.told |= changed
                yield changed

    def _fields(self) -> Fields:
        market = self._market
        if self._depth:
            return _book_fields(market, DEPTH_SLOTS, self._depth)
        tape = market.tape
        fields: Fields = {
            QuoteField.VOLUME: "" if market.listing.members else str(tape.volume),
            QuoteField.OPEN: written(tape.open),
            QuoteField.HIGH: written(tape.high),
            QuoteField.LOW: written(tape.low),
            QuoteField.SUSPENSION: _SUSPENSIONS[market.status],
            QuoteField.PREVIOUS_CLOSE: written(tape.reference),
            QuoteField.OPEN_INTEREST: written(tape.open_interest),
            QuoteField.TURNOVER: "" if market.listing.members else f"{tape.turnover:.2f}",
            QuoteField.ISIN: market.listing.instrument.isin,
            QuoteField.PHASE: _PHASES[market.phase],
            QuoteField.REFERENCE: written(tape.reference),
        }
        last = _trade_fields(tape.trades[-1]) if tape.trades else {}
        return _book_fields(market, BEST_SLOTS, 1) | last | fields


def _trade_fields(trade: Trade) -> Fields:
    return {
        QuoteField.LAST: written(trade.price),
        QuoteField.LAST_SIZE: written(trade.size),
        QuoteField.TIME: trade.time.astimezone(UTC).strftime(values.TIME_OF_DAY) if trade.time else "",
    }


def _book_fields(market: Market, slots: tuple[Slot, ...], depth: int) -> Fields:
    fields: Fields = {}
    top = {side: market.sides[side].top(depth) for side in Side}
    for slot in slots:
        level = top[slot.side][slot.depth] if slot.depth < len(top[slot.side]) else None
        fields[slot.price], fields[slot.size] = (_price(level), str(level.size)) if level else ("", "")
        if slot.orders is not None:
            fields[slot.orders] = str(level.orders) if level else ""
    return fields


def _price(level: PriceLevel) -> str:
    if isinstance(level.price, Decimal):
        return written(level.price)
    return MODALITIES[OrderType.PCR if level.price <= {OrderType.PCR, OrderType.PCRO} else OrderType.PKC]
