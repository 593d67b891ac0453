"""Frames of the asynchronous socket into events. Nothing here raises: what cannot be read becomes `Unreadable`."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from arkusz.gpw.status_codes import TRADING_STATUSES
from arkusz.language import _
from arkusz.model.accounts import Account, AccountKind, Position, account_id
from arkusz.model.events import (
    Delay,
    Event,
    Heartbeat,
    Link,
    LinkChanged,
    SessionChanged,
    Unreadable,
    VenueNotice,
)
from arkusz.model.market import NewsItem
from arkusz.model.numbers import quoted
from arkusz.model.text import clean_text
from arkusz.venues.nol3 import codes, replies, reports, values
from arkusz.venues.nol3.fixml import Element, FixmlError, parse, parse_together
from arkusz.venues.nol3.quotes import QuoteDecoder

MOST_PUSHED_TAGS = 20_000
_SMALL_BYTES = 4 * MOST_PUSHED_TAGS  # too few to hold that many
_ORDER_TAGS = ("ExecRpt", *reports.CHANGE_REFUSALS)


class Decoder:
    """Reads the frames of one login."""

    def __init__(self) -> None:
        self.quotes = QuoteDecoder()
        self.account_spellings: dict[str, str] = {}
        self.logged_out = False
        self.link_changed = False
        """The last call brought a LinkChanged, which the client must act on."""

    def decode(self, bodies: Sequence[bytes]) -> list[Event]:
        events: list[Event] = []
        self.link_changed = False
        is_small = sum(map(len, bodies)) < _SMALL_BYTES
        for message in (is_small and parse_together(bodies)) or _parse_each(bodies, events):
            tag = message.tag
            if tag == "MktDataInc":
                self.quotes.decode(message, events)
            else:
                self.logged_out |= tag == "UserRsp" and message.get("UserStat") == "2"
                if tag == "Statement":
                    spelling = values.text(message, "Acct")
                    self.account_spellings[account_id(spelling)] = spelling
                self._add(_read(str(tag), message), events)
        return events

    def _add(self, read: Iterable[Event], events: list[Event]) -> None:
        for event in read:
            self.link_changed |= isinstance(event, LinkChanged)
            events.append(event)


def _parse_each(bodies: Sequence[bytes], events: list[Event]) -> Iterator[Element]:
    for body in bodies:
        try:
            if not body:
                raise FixmlError(_("An empty frame"))
            if body.count(b"<") > MOST_PUSHED_TAGS:
                raise FixmlError(_("The frame has more than {most} XML tags").format(most=MOST_PUSHED_TAGS))
            yield from parse(body)
        except FixmlError as error:
            events.append(Unreadable(str(error), about_orders=any(tag.encode() in body for tag in _ORDER_TAGS)))


def _read(tag: str, message: Element) -> Iterable[Event]:
    reader = _READERS.get(tag)
    if reader is None:
        return [Unreadable(_("Unknown message {name}").format(name=quoted(tag)))]
    try:
        return list(reader(message))
    except FixmlError as error:
        return [Unreadable(f"{tag}: {error}", about_orders=tag in _ORDER_TAGS)]


def _link_state(message: Element) -> Iterable[Event]:
    if state := codes.LINK_STATES.get(values.text(message, "UserStatText")):
        yield LinkChanged(state[0], _(state[1]))
    elif message.get("UserStat") in ("2", "7"):
        yield LinkChanged(Link.OFFLINE, f"NOL3: {replies.user_status(message)}")
    else:
        yield VenueNotice(f"NOL3: {replies.user_status(message)}")


def _session(message: Element) -> Iterable[Event]:
    phase, status = values.text(message, "SesSub"), values.text(message, "Stat")
    named = (
        values.child(message, "Instrmt")
        if values.child(message, "Instrmt") is not None
        else values.child(message, "Instrm")
    )
    isin = values.text(named, "ID", "Sym") or None
    yield SessionChanged(isin, codes.PHASES.get(phase, phase or None), TRADING_STATUSES.get(status, status or None))


def _statement(message: Element) -> Iterable[Event]:
    funds = {}
    for fund in message.iter("Fund"):
        name = values.text(fund, "name")
        try:
            if (amount := values.number(fund.get("value"))) is not None:
                funds[codes.FUNDS.get(name, name)] = amount
        except FixmlError as error:
            yield Unreadable(f"Statement {name}: {error}")
    positions = []
    for held in message.iter("Position"):
        try:
            free, blocked = (values.whole(held.get(name)) or 0 for name in ("Acc110", "Acc120"))
            positions.append(Position(values.instrument(held), free, blocked))
        except FixmlError as error:
            yield Unreadable(f"Position: {error}")
            yield VenueNotice(_("A position is missing from the statement: {reason}").format(reason=error))
    kind = {"T": AccountKind.IKE, "Z": AccountKind.IKZE}.get(values.text(message, "ike"))
    kind = kind or {"M": AccountKind.CASH, "P": AccountKind.DERIVATIVES}.get(values.text(message, "type"))
    if not (number := values.text(message, "Acct")):
        raise values.missing(message, "Acct")
    yield Account(number, kind or AccountKind.OTHER, funds, tuple(positions))


def _news(message: Element) -> Iterable[Event]:
    lines = [message.text or "", *(line.get("Txt", "") for line in message.iter("TxtLn"))]
    try:
        time = values.moment(message.get("OrigTm"))
    except FixmlError as error:
        time = None
        yield Unreadable(f"News: {error}")
    yield NewsItem(time, values.text(message, "Headline"), clean_text("\n".join(lines)).strip())


def _delay(message: Element) -> Iterable[Event]:
    if (milliseconds := values.number(message.get("Txt"))) is None:
        raise values.missing(message, "Txt")
    yield Delay(round(milliseconds))


def _business_reject(message: Element) -> Iterable[Event]:
    if message.get("RefMsgTyp") in codes.OPERATIONS or not message.get("RefMsgTyp"):
        yield reports.cancel_reject(message)
    else:
        yield VenueNotice(_("NOL3 refused a request ({reason})").format(reason=reports.refusal_reason(message)))


_READERS: dict[str, Callable[[Element], Iterable[Event]]] = {
    "Heartbeat": lambda message: [Heartbeat()],
    "ExecRpt": reports.execution_report,
    **dict.fromkeys(reports.CHANGE_REFUSALS, lambda message: [reports.cancel_reject(message)]),
    "BizMsgRej": _business_reject,
    "UserRsp": _link_state,
    "TrdgSesStat": _session,
    "Statement": _statement,
    "News": _news,
    "ApplMsgRpt": _delay,
    "AppIMsgRpt": _delay,  # the manual's spelling, with a capital i
}
