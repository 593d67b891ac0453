"""Which of a journal's orders can truthfully be stated as a day's trades."""

import base64
import hashlib
import re
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from arkusz.errors import InputError
from arkusz.gpw.calendar import CASH_MARKET
from arkusz.language import _
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase
from arkusz.model.numbers import format_quantity, quoted
from arkusz.model.orders import Status
from arkusz.model.records import Order
from arkusz.store.journal import Journal
from arkusz.store.post_trade import Trade

_REFERENCE_LENGTH = 16


class Source(Struct, frozen=True):
    """A venue's folder. Its trades are `paper` if a simulator made them."""

    folder: Path
    paper: bool


class Candidate(Struct, frozen=True):
    """An order that traded on the day. `remark` says why it has no `trade`, or else what is uncertain about that."""

    order: Order
    trade: Trade | None
    remark: str = ""


def candidates(source: Source, day: date, now: datetime) -> list[Candidate]:
    path = source.folder / "journal.db"
    if not path.is_file():
        raise InputError(_("There is no journal to export from: {path} does not exist").format(path=path))
    with closing(Journal(path)) as journal:
        orders = journal.between(day, date.max)  # one first heard of later may still have brought fills of this day
    return [_judge(order, source, day, now) for order in orders if _may_have_traded(order, day)]


def _may_have_traded(order: Order, day: date) -> bool:
    days = [fill.time and fill.time.astimezone(WARSAW).date() for fill in order.fills]
    undated = None in days or order.reported_filled > order.quantity_in_fills
    return day in days or (undated and order.created.date() <= day)


def _judge(order: Order, source: Source, day: date, now: datetime) -> Candidate:
    # A simulator may trade until midnight.
    close = datetime.combine(day, datetime.max.time() if source.paper else CASH_MARKET[Phase.CLOSED], WARSAW)
    if obstacle := _unfit(order) or _unfinished(order, close, now):
        return Candidate(order, None, obstacle)
    timed = [(fill.time.astimezone(WARSAW), fill) for fill in order.fills if fill.time]
    times, fills = zip(*(each for each in timed if each[0].date() == day), strict=True)
    trade = Trade(
        reference=_reference(source, order, day),
        source=source.folder.name,
        order_id=order.number,
        isin=order.terms.instrument.isin,
        side=order.terms.side,
        quantity=sum(fill.quantity for fill in fills),
        value=sum((fill.price * fill.quantity for fill in fills), Decimal(0)),
        time=max(times),
    )
    out_of_sight = order.state in (Status.ARCHIVED, Status.DISMISSED) or (order.state.is_open and order.updated < close)
    if out_of_sight and order.filled < order.terms.quantity:
        return Candidate(order, trade, _("More may have been filled while arkusz was away: check the statement"))
    return Candidate(order, trade)


def _unfit(order: Order) -> str:
    instrument = order.terms.instrument
    if instrument.kind is Kind.OTHER:
        return _("it is not known to be a share")
    if instrument.kind is not Kind.SHARE:
        return _("it is not a share ({kind})").format(kind=instrument.kind.label)
    if not _is_isin(instrument.isin):
        return _("{isin} is not a valid ISIN").format(isin=quoted(instrument.isin))
    if order.quantity_in_fills != order.reported_filled:
        return _("its fills add up to {seen}, and the broker's total is {total}").format(
            seen=format_quantity(order.quantity_in_fills), total=format_quantity(order.reported_filled)
        )
    if not all(fill.time for fill in order.fills):
        return _("the broker gave no time for one of its fills")
    if any(fill.side is not order.terms.side or fill.price <= 0 for fill in order.fills):
        return _("one of its fills has the wrong side or an impossible price")
    return ""


def _unfinished(order: Order, close: datetime, now: datetime) -> str:
    """Why the day's fills may not be all there will be."""
    if not order.state.is_open or order.filled >= order.terms.quantity:
        return ""
    if now < close:
        return _("it can still trade today")
    if order.state is Status.UNKNOWN:
        return _("its state is unknown: settle that in the terminal")
    if order.updated < close and not order.terms.validity.outlives_the_day:
        return _("it was still working when last heard of: open the terminal, to learn how it ended")
    return ""


def _reference(source: Source, order: Order, day: date) -> str:
    """Made of the broker's facts alone, so that it comes out the same from a journal that was lost and rebuilt."""
    facts = "\n".join((source.folder.name, order.number, order.terms.instrument.isin, day.isoformat()))
    digest = base64.b32encode(hashlib.sha256(facts.encode()).digest()).decode()
    return (("PAPER" if source.paper else f"{day:%y%m%d}") + digest)[:_REFERENCE_LENGTH]


def _is_isin(text: str) -> bool:
    """ISO 6166: with letters as 10 to 35, the digits pass Luhn's check."""
    if not re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", text):
        return False
    digits = map(int, reversed("".join(str(int(character, 36)) for character in text)))
    return sum(sum(divmod(digit * (1 + place % 2), 10)) for place, digit in enumerate(digits)) % 10 == 0
