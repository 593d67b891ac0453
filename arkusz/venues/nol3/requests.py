"""The requests that a client sends. Each is built for its ID at the moment it leaves, since IDs must rise."""

from collections.abc import Callable, Sequence
from datetime import datetime
from enum import IntEnum

from arkusz.errors import InputError
from arkusz.gpw.order_rules import session_of
from arkusz.language import _
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Terms
from arkusz.venues.nol3 import codes
from arkusz.venues.nol3.fixml import Element, element
from arkusz.venues.nol3.terms import terms_attributes, terms_children
from arkusz.venues.protocol import OrderRef

Request = Callable[[int], Element]

_USER = "BOS"  # also the password: the real login happens in the browser


class UserAction(IntEnum):
    LOG_IN = 1
    LOG_OUT = 2
    STATUS = 4


def user(action: UserAction) -> Request:
    return lambda number: element("UserReq", UserReqID=number, UserReqTyp=action.value, Username=_USER, Password=_USER)


def instrument_list(query: InstrumentQuery) -> Request:
    given = [value for value in (query.symbol, query.isin, query.cfi, query.market) if value is not None]
    # An empty selector crashes NOL3.
    if len(given) > 1 or not all(value.strip() and value.isprintable() for value in given):
        raise InputError(_("Ask for instruments by one symbol, ISIN, CFI code or market, and not by an empty one"))
    if query.market or not given:
        return lambda number: element("SecListReq", ReqID=number, ListReqTyp=5 if given else 4, MktID=query.market)
    selector = {"Sym": query.symbol, "ID": query.isin, "Src": query.isin and 4, "CFI": query.cfi}
    return lambda number: element(
        "SecListReq", [element("Instrmt", **selector)], ReqID=number, ListReqTyp=1 if query.cfi else 0
    )


def session_status() -> Request:
    return lambda number: element("TrdgSesStatReq", ReqID=number, SubReqTyp=1)


def clear_filter() -> Request:
    return lambda number: element("MktDataReq", ReqID=number, SubReqTyp=2)


def set_filter(instruments: Sequence[Instrument]) -> Request:
    children = [element("req", Typ=entry_type) for entry_type in codes.ENTRY_TYPES]
    children.append(element("InstReq", map(_named, instruments)))
    return lambda number: element("MktDataReq", children, ReqID=number, SubReqTyp=1, MktDepth=0)


def simulator_bars(instruments: Sequence[Instrument]) -> Request:
    """Not part of bossaAPI: sent only to a server that has called itself the simulator."""
    return lambda number: element("SimBarsReq", map(_named, instruments), ReqID=number)


def new_order(terms: Terms, now: datetime) -> Request:
    attributes = {"TrdDt": f"{session_of(terms, now):%Y%m%d}", **_whose(terms, now), **terms_attributes(terms)}
    return lambda number: element("Order", terms_children(terms), ID=number, **attributes)


def replace(order: OrderRef, terms: Terms, now: datetime) -> Request:
    attributes = {
        **_ids(order),
        "TrdDt": f"{session_of(terms, now):%Y%m%d}",
        **_whose(terms, now),
        **terms_attributes(terms),
    }
    return lambda number: element("OrdCxlRplcReq", terms_children(terms), ID=number, **attributes)


def cancel(order: OrderRef, now: datetime) -> Request:
    children = [_named(order.terms.instrument), element("OrdQty", Qty=order.terms.quantity)]
    return lambda number: element("OrdCxlReq", children, ID=number, **_ids(order), **_whose(order.terms, now))


def order_status(order: OrderRef) -> Request:
    terms = order.terms
    attributes = {**_ids(order), "Acct": terms.account, "Side": codes.SIDES[terms.side]}
    if order.venue_order_id:  # the manual lists only OrdID for this request
        del attributes["OrdID2"]
    return lambda number: element("OrdStatReq", [_named(terms.instrument)], StatReqID=number, **attributes)


def _named(instrument: Instrument) -> Element:
    return element("Instrmt", ID=instrument.isin, Src=4)


def _ids(order: OrderRef) -> dict[str, object]:
    return {"OrdID": order.venue_order_id, "OrdID2": order.order_id}


def _whose(terms: Terms, now: datetime) -> dict[str, object]:
    return {"Acct": terms.account, "Side": codes.SIDES[terms.side], "TxnTm": f"{now:%Y%m%d-%H:%M:%S}"}
