"""The parts that requests share, and the messages that the server sends, other than quotes."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby

from lxml import etree

from arkusz.model.accounts import Account, AccountKind
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument
from arkusz.model.market import NewsItem
from arkusz.model.numbers import decimals_of
from arkusz.model.orders import OrderType, Status, Terms
from arkusz.model.text import clean_line, clean_text
from arkusz.simulator.broker.bookkeeping import worth
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.timetable import local
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import ENCODING, Element, FixmlError, element
from arkusz.venues.nol3.terms import terms_attributes, terms_children

MOMENT = "%Y%m%d-%H:%M:%S"
ORD_ID_OFFSET = 500_000_000  # an order's OrdID is its OrdID2 plus this

_STATUSES = {Status.FILLED: "2", Status.CANCELLED: "4", Status.EXPIRED: "81", Status.REJECTED: "8"}
_FUND_NAMES = {fund: name for name, fund in codes.FUNDS.items()}


def price_text(price: Decimal) -> str:
    return f"{price:.{max(decimals_of(price), 2)}f}"


def business_reject(about: str | None, reason: str, text: str) -> Element:
    return element("BizMsgRej", BizRejRsn=reason, RefMsgTyp=about, Txt=clean_line(text))


def acknowledgement(order: UserOrder, execution_type: str, **request_id: str | None) -> Element:
    return element(
        "ExecRpt",
        _children(order.terms),
        **request_id,
        **_ids(order),
        ExecTyp=execution_type,
        **_state(order),
        Ccy="PLN",
    )


def snapshot(order: UserOrder) -> Element:
    children = _children(order.terms)
    children.insert(2, _commission(order.fee))
    return element("ExecRpt", children, **_ids(order), **_state(order), NetMny=f"{order.value + order.fee:.2f}")


def fill(trade: Fill) -> Element:
    fee = trade.fee or Decimal(0)
    return element(
        "ExecRpt",
        [_named(trade.instrument), element("OrdQty", Qty=trade.quantity), _commission(fee)],
        ExecTyp="F",
        ExecID=trade.execution_id,
        OrdID2=trade.order_id,
        Side=codes.SIDES[trade.side],
        Acct=trade.account,
        Px=price_text(trade.price),
        TxnTm=trade.time and f"{trade.time:{MOMENT}}",
        NetMny=f"{worth(trade.instrument, trade.quantity, trade.price) + fee:.2f}",  # NOL3 adds the fee on a sale too
    )


def statement(account: Account, *, with_currency: bool = False) -> Element:
    positions = [
        element("Position", [_named(each.instrument)], Acc110=each.free, Acc120=each.blocked)
        for each in account.positions
    ]
    funds = [element("Fund", name=_FUND_NAMES[fund], value=f"{value + 0:.2f}") for fund, value in account.funds.items()]
    return element(
        "Statement",
        positions + funds,
        Acct=f"{account.number} PLN" if with_currency and account.number.isdecimal() else account.number,
        type="P" if account.kind is AccountKind.DERIVATIVES else "M",
        ike="T" if account.kind is AccountKind.IKE else "N",
    )


def news(item: NewsItem) -> Element:
    message = element("News", OrigTm=item.time and f"{item.time:{MOMENT}}", Headline=clean_line(item.headline))
    body = clean_text(item.body)
    # A letter that Windows-1250 lacks is sent as a character reference, which CDATA would show literally.
    fits = "]]>" not in body and body.encode(ENCODING, "ignore").decode(ENCODING) == body
    message.text = etree.CDATA(body) if fits else body
    return message


def instrument_lists(instruments: Iterable[Instrument], request_id: str | None) -> list[Element]:
    lists = []
    for market, members in groupby(sorted(instruments, key=_market), key=_market):
        named = list(map(_listed, members))
        attributes = {"RptID": 0, "ReqID": request_id, "MktID": market, "ReqRslt": 0, "TotNoReltdSym": len(named)}
        lists.append(element("SecList", [element("SecL", named)], **attributes))
    return lists


def _listed(instrument: Instrument) -> Element:
    codes = {"SecGrp": instrument.group, "CFI": instrument.cfi, "PxPrcsn": instrument.kind.least_decimals}
    return element("Instrmt", Sym=instrument.symbol, Src=4, ID=instrument.isin, **codes)


def _market(instrument: Instrument) -> str:
    return instrument.market


def _named(instrument: Instrument) -> Element:
    return element("Instrmt", Sym=instrument.symbol, ID=instrument.isin, Src=4)


def _commission(fee: Decimal) -> Element:
    return element("Comm", CommTyp=3, Comm=f"{fee:.2f}")


def _ids(order: UserOrder) -> dict[str, object]:
    return {"OrdID": int(order.order_id) + ORD_ID_OFFSET, "OrdID2": order.order_id, "ExecID": 0}


def _state(order: UserOrder) -> dict[str, object]:
    terms = order.terms
    pegged = terms.type is OrderType.PEG_LIMIT
    price, stop = (None, terms.price) if pegged else (terms.price, terms.stop_price)
    asked = terms_attributes(terms)
    return {
        "Stat": _STATUSES.get(order.status) or ("1" if order.filled else "0"),
        "Acct": terms.account,
        "Side": codes.SIDES[terms.side],
        **{name: asked[name] for name in ("OrdTyp", "TmInForce", "ExpireDt", "ExpireTm")},
        "Px": price and price_text(price),
        "StopPx": stop and price_text(stop),
        "TxnTm": f"{local(order.changed):{MOMENT}}",
        "CumQty": order.filled,
        "LeavesQty": order.leaves,
        "MinQty": terms.min_quantity or 0,
        "DefPayTyp": asked["DefPayTyp"] or "N",
        "Txt": order.note or None,
    }


def _children(terms: Terms) -> list[Element]:
    return [
        _named(terms.instrument),
        element("OrdQty", Qty=terms.quantity),
        element("DsplyInstr", DisplayQty=terms.display_quantity or 0),
        *(child for child in terms_children(terms) if child.tag == "TrgrInstr"),
    ]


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
