"""Prices and quantities as the user types them: `276,05`, `ask+2`, `5000zł`."""

import re
from decimal import Decimal

from arkusz.desk.state import DeskState
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.market.quotes import Quote
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import format_money, parse_price, parse_quantity
from arkusz.model.orders import Side
from arkusz.model.text import fold

RELATIVE = re.compile(r"(bid|ask|last|kupno|sprzedaz|kurs)([+-][0-9]{1,3})?")
_RISK = re.compile(r"(?:risk|ryzyko) ?= ?(.+?) ?(?:zl|pln)?")
_BY_VALUE = re.compile(r"(.+?) ?(?:zl|pln)")


class NoQuoteError(InputError):
    """The command depends on a live price that is not there."""

    def __init__(self, instrument: Instrument, what: str) -> None:
        super().__init__(_("{symbol} has no live {what} now").format(symbol=instrument.symbol, what=what), "price")
        self.instrument = instrument


def read_price(state: DeskState, instrument: Instrument, text: str) -> Decimal:
    """A number, or `bid`, `ask` or `last` with an optional count of ticks."""
    quote = state.quotes.quote(instrument)
    relative = RELATIVE.fullmatch(fold(text).replace(" ", ""))
    if relative is None:
        return parse_price(text, quote.price)
    side = {"bid": Side.BUY, "kupno": Side.BUY, "ask": Side.SELL, "sprzedaz": Side.SELL}.get(relative[1])
    base = quote.best(side) if side else quote.last
    if base is None or state.link.stale:
        raise NoQuoteError(instrument, relative[1])
    return quote.grid.step(base, int(relative[2] or 0))


def read_quantity(state: DeskState, instrument: Instrument, side: Side, price: Decimal | None, text: str) -> int:
    """A number, or as many as `5000zł` buys before the fee."""
    by_value = _BY_VALUE.fullmatch(fold(text.strip()))
    if by_value is None:
        return parse_quantity(text)
    budget = parse_price(by_value[1], near=Decimal(10**9))  # so that 5,000zł is never read as five
    price = price or _live_price(state, state.quotes.quote(instrument), side)
    if (unit := state.policy.value_of(instrument, 1, price)) is None:
        raise InputError(_("The value of one {symbol} is not known: give a quantity").format(symbol=instrument.symbol))
    if budget < unit:
        raise InputError(
            _("One {symbol} is worth {value} PLN").format(symbol=instrument.symbol, value=format_money(unit))
        )
    return int(budget // unit)


def _live_price(state: DeskState, quote: Quote, side: Side) -> Decimal:
    price = quote.best(side.opposite) or quote.last
    if price is None or state.link.stale:
        raise NoQuoteError(quote.instrument, _("price"))
    return price


def read_risk(text: str) -> Decimal | None:
    """The amount in `risk=500zł`, or None if the text is something else."""
    found = _RISK.fullmatch(fold(text).strip())
    return parse_price(found[1], near=Decimal(10**9)) if found else None
