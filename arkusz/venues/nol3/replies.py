"""Synchronous replies that are not about orders."""

from decimal import Decimal

from arkusz.errors import VenueError
from arkusz.gpw.listings import SHARE_GROUPS
from arkusz.language import _
from arkusz.model.clock import Clock, running_clock, warsaw_now
from arkusz.model.events import EarlierBars, LoggedIn
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.market import BOOK_DEPTH, Bar
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, FixmlError
from arkusz.venues.nol3.reports import refusal_reason


class RequestRefusedError(VenueError):
    """NOL3 said no."""


class StaleIdError(RequestRefusedError):
    """NOL3 has seen a higher request ID."""


class BadInstrumentError(RequestRefusedError):
    """One instrument of the request is at fault, and NOL3 does not say which."""


def expect(reply: Element, tag: str) -> list[Element]:
    """The reply's messages of that tag, or the refusal as an error."""
    for message in reply:
        if message.tag == "BizMsgRej":
            if "incorrect userreqid" in values.text(message, "Txt").lower():
                raise StaleIdError(refusal_reason(message))
            raise (BadInstrumentError if message.get("BizRejRsn") == "2" else RequestRefusedError)(
                refusal_reason(message)
            )
        if message.tag == "MktDataReqRej":
            code = values.text(message, "ReqRejResn", "ReqRejReason")
            reason = values.explain(code, codes.FILTER_REJECTS, values.text(message, "Txt"))
            raise (BadInstrumentError if code in ("0", "") else RequestRefusedError)(reason)
        if code := values.text(message, "StatRejRsn"):
            raise RequestRefusedError(values.explain(code, codes.SESSION_REJECTS, values.text(message, "Txt")))
    return reply.findall(tag)


def user_response(reply: Element) -> Element:
    for message in expect(reply, "UserRsp"):
        return message
    raise FixmlError(_("The reply is not a UserRsp"))


def user_status(message: Element) -> str:
    return values.explain(values.text(message, "UserStat"), codes.USER_STATUSES, values.text(message, "UserStatText"))


def investor_offline(message: Element) -> bool:
    return message.get("UserStat") == "5"


def already_logged(message: Element) -> bool:
    return message.get("UserStat") == "6" and "already logged" in values.text(message, "UserStatText").lower()


def logged_in(message: Element) -> LoggedIn:
    if not (message.get("UserStat") == "1" or already_logged(message) or investor_offline(message)):
        raise RequestRefusedError(_("NOL3 refused the login ({reason})").format(reason=user_status(message)))
    depth = values.count(message.get("MktDepth"))
    return LoggedIn(
        depth=None if depth is None else 1 if depth == 1 else BOOK_DEPTH,
        simulated=message.get("Simulator") == "arkusz",
    )


def exchange_clock(message: Element) -> Clock:
    """Only the simulator, when it plays a whole day, has a clock of its own."""
    start = values.moment(message.get("SimTime"))
    return running_clock(start, float(values.number(message.get("SimSpeed")) or 1)) if start else warsaw_now


def instruments(reply: Element) -> list[Instrument]:
    found = []
    for listing in expect(reply, "SecList"):
        result, market = values.text(listing, "ReqRslt", "ReqRstl"), values.text(listing, "MktID")
        if result not in ("", "0", *codes.LIST_NO_MATCH):
            raise RequestRefusedError(values.explain(result, codes.LIST_REJECTS, values.text(listing, "Txt")))
        for named in listing.iter("Instrmt"):
            isin, symbol, group, cfi = (values.text(named, name) for name in ("ID", "Sym", "SecGrp", "CFI"))
            if isin:  # without one it could be neither watched nor traded
                found.append(Instrument(isin, symbol or isin, _kind(symbol, market, group, cfi), market, group, cfi))
    return found


def earlier_bars(reply: Element) -> list[EarlierBars]:
    return [
        EarlierBars(values.instrument(series).isin, [_bar(bar) for bar in series.iter("Bar")])
        for series in expect(reply, "SimBars")
    ]


def _bar(bar: Element) -> Bar:
    start = values.moment(bar.get("Tm"))
    opening, high, low, close = (values.number(bar.get(name)) for name in "OHLC")
    if not (start and opening and high and low and close):
        raise values.missing(bar, "Tm O H L C")
    return Bar(start, opening, high, low, close, values.number(bar.get("V")) or Decimal(0))


def _kind(symbol: str, market: str, group: str, cfi: str) -> Kind:
    """CFI may be empty, and calls shares, certificates and indices alike ES, so the market and the group come first."""
    if market == "IX" or group.startswith("X"):
        return Kind.INDEX
    if market in ("IN", "LE"):
        return Kind.OTHER
    if cfi.startswith("O") or (market == "DN" and symbol.startswith("O")):
        return Kind.OPTION
    if cfi.startswith("F") or market == "DN":
        return Kind.FUTURE
    if cfi.startswith("D") or (group.isdecimal() and "60" <= group <= "72"):
        return Kind.BOND
    if group == "85":
        return Kind.ETF
    return Kind.OTHER if group and not (cfi or group in SHARE_GROUPS) else Kind.SHARE
