"""Figures as spans. Colour always stands beside a sign or a word."""

from datetime import datetime
from decimal import Decimal

from arkusz.language import decimal_mark
from arkusz.market.quotes import Quote
from arkusz.model.market import Phase, TradingStatus, session_label
from arkusz.model.numbers import format_money, format_price, format_quantity
from arkusz.model.orders import Side, Status
from widgets.lines import Span

NOTHING: Span = ("–", "faint")
COST_MARK = "◆"
ARROWS = {1: "▲", 0: " ", -1: "▼"}
SIGN_TONES = {1: "up", 0: "", -1: "down"}
SIDE_TONES = {Side.BUY: "up", Side.SELL: "down"}
STATUS_TONES = {
    Status.WORKING: "",
    Status.SENDING: "warning",
    Status.MODIFYING: "warning",
    Status.CANCELLING: "warning",
    Status.UNKNOWN: "alarm",
    Status.FILLED: "accent",
    Status.REJECTED: "error",
    Status.NOT_SENT: "error",
}


def sign(number: Decimal | int) -> int:
    return (number > 0) - (number < 0)


def price(value: Decimal | str | None, decimals: int, tone: str = "") -> Span:
    if value is None:
        return NOTHING
    return (value if isinstance(value, str) else format_price(value, decimals)), tone


def quantity(value: Decimal | int | None, tone: str = "") -> Span:
    return NOTHING if value is None else (format_quantity(int(value)), tone)


def money(value: Decimal | None, tone: str = "") -> Span:
    return NOTHING if value is None else (format_money(value), tone)


def result(value: Decimal | None) -> Span:
    return NOTHING if value is None else (format_money(value, signed=True), SIGN_TONES[sign(value)])


def change(percent: Decimal | None, suffix: str = "") -> Span:
    if percent is None:
        return NOTHING
    text = f"{percent:+.2f}" if percent else "0.00"
    return text.replace(".", decimal_mark()) + suffix, SIGN_TONES[sign(percent)]


def is_usual(quote: Quote) -> bool:
    return quote.phase in (Phase.CONTINUOUS, None) and quote.status in (TradingStatus.TRADING, None)


def session(quote: Quote) -> Span:
    return session_label(quote.phase, quote.status), "muted" if is_usual(quote) else "warning"


def moment(time: datetime | None, now: datetime, form: str = "%H:%M:%S") -> Span:
    """With its date, if that is not today."""
    if time is None:
        return NOTHING
    return time.strftime(form if time.date() == now.date() else "%d.%m %H:%M"), "muted"
