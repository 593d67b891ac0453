"""Order reports and refusals."""

from msgspec.structs import replace

from arkusz.language import _
from arkusz.model.events import CancelReject, Fill, OrderReport
from arkusz.model.orders import Status
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, FixmlError
from arkusz.venues.nol3.terms import read_quantity, read_side, read_terms
from arkusz.venues.protocol import Acknowledged, Answer, NoAnswer, Reject

CHANGE_REFUSALS = ("OrdCxlRjc", "OrdCxlRej")


def execution_report(message: Element) -> list[Fill | OrderReport | CancelReject]:
    """A fill has no Stat, and its Px and Qty are its own. With a Stat they are the order's, as in standard FIX."""
    traded, has_status = message.get("ExecTyp") == "F", bool(message.get("Stat"))
    events: list[Fill | OrderReport | CancelReject] = []
    if traded and (not has_status or values.count(message.get("LastQty"))):
        events.append(_fill(message))
    if has_status or not traded:
        report = order_report(message)
        if not (report.order_id or report.venue_order_id):
            raise values.missing(message, "OrdID2")
        if message.get("ExecTyp") == "8" and report.status is not Status.REJECTED:  # a change was, and not the order
            events.append(cancel_reject(message))
        events.append(report)
    return events


def order_report(message: Element) -> OrderReport:
    code, text = values.text(message, "Stat"), values.text(message, "Txt")
    status = codes.STATUSES.get(code) if code else codes.EXECUTION_STATUSES.get(values.text(message, "ExecTyp"))
    if status is Status.REJECTED or message.get("ExecTyp") == "8":
        text = _reject_reason(message)
    elif code and status is None:
        text = f"Stat={code} {text}".strip()
    has_terms = values.child(message, "OrdQty") is not None and (bool(code) or message.get("ExecTyp") != "F")
    terms = read_terms(message) if has_terms and read_quantity(message) else None
    filled, left = values.count(message.get("CumQty")), values.count(message.get("LeavesQty"))
    if terms and status is Status.WORKING and filled is not None and left and filled + left > terms.quantity:
        terms = replace(terms, quantity=filled + left)  # after a replace, Qty may be only the remainder
    return OrderReport(
        order_id=_order_id(message, "OrdID2"),
        venue_order_id=_order_id(message, "OrdID"),
        status=status,
        terms=terms,
        filled=filled,
        time=values.moment(message.get("TxnTm")),
        text=text,
    )


def refusal_reason(message: Element) -> str:
    text = values.text(message, "Txt")
    if message.tag == "BizMsgRej":
        return values.explain(values.text(message, "BizRejRsn"), codes.BUSINESS_REJECTS, text)
    return (
        values.explain(values.text(message, "CxlRejRsn"), {}, text)
        if message.get("CxlRejRsn")
        else _reject_reason(message)
    )


def cancel_reject(message: Element) -> CancelReject:
    answered = {"1": "F", "2": "G"}.get(values.text(message, "CxlRejRspTo")) or values.text(message, "RefMsgTyp")
    return CancelReject(
        operation=codes.OPERATIONS.get(answered),
        order_id=_order_id(message, "OrdID2"),
        venue_order_id=_order_id(message, "OrdID"),
        reason=refusal_reason(message),
    )


def answer(reply: Element, *, to_request: bool = True) -> Answer:
    """The synchronous reply to an order message. To a status query, "rejected" is the order's status and no refusal."""
    for message in reply:
        if message.tag == "BizMsgRej" and message.get("BizRejRsn") == codes.NO_COMMUNICATION:
            return NoAnswer(refusal_reason(message))
        if message.tag == "BizMsgRej" or message.tag in CHANGE_REFUSALS:
            return Reject(refusal_reason(message))
        if message.tag == "ExecRpt":
            if message.get("RejRsn") == codes.IDS_DO_NOT_MATCH or (
                to_request and "8" in (message.get("Stat"), message.get("ExecTyp"))
            ):
                return Reject(_reject_reason(message), _order_id(message, "OrdID2"))
            return Acknowledged(order_report(message))
    raise FixmlError(_("The reply is not an order report"))


def _reject_reason(message: Element) -> str:
    return values.explain(values.text(message, "RejRsn"), codes.ORDER_REJECTS, values.text(message, "Txt"))


def _order_id(message: Element, name: str) -> str | None:
    given = values.text(message, name)
    return None if given in ("", "0") else given


def _fill(message: Element) -> Fill:
    order_id = _order_id(message, "OrdID2")
    quantity = values.count(message.get("LastQty")) or read_quantity(message)
    price = values.number(message.get("LastPx")) or values.number(message.get("Px"))
    if not (order_id and quantity and price):
        raise values.missing(message, "OrdID2" if not order_id else "Px" if quantity else "OrdQty")
    return Fill(
        order_id=order_id,
        execution_id=values.text(message, "ExecID"),
        account=values.text(message, "Acct"),
        instrument=values.instrument(message),
        side=read_side(message),
        quantity=quantity,
        price=price,
        time=values.moment(message.get("TxnTm")),
        fee=values.number(values.text(values.child(message, "Comm"), "Comm")),
    )
