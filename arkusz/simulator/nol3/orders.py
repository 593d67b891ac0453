"""Requests about orders, within the broker's limits."""

import time
from collections import deque

from msgspec.structs import replace

from arkusz.language import _
from arkusz.model.accounts import account_id
from arkusz.model.orders import OrderType, Status, Terms, Validity
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.nol3.messages import ORD_ID_OFFSET, acknowledgement, named_instrument
from arkusz.simulator.refusal import RefusalError, RejectReason
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, FixmlError
from arkusz.venues.nol3.terms import read_side, read_terms


class OrderRequests:
    def __init__(self, exchange: Exchange, per_window: int, window_seconds: float, per_day: int) -> None:
        self._exchange = exchange
        self._window_seconds = window_seconds
        self._per_day = per_day
        self._recent: deque[float] = deque(maxlen=per_window)
        self.by_client_id: dict[str, str] = {}
        """For OrigID, which holds for one login."""

    def place(self, request: Element) -> Element:
        terms = self._terms(request)
        self._count_operation(terms.account)
        order = self._exchange.place(terms)
        self._remember(request, order)
        # The broker answers before the exchange does, so what became of the order is left to the reports.
        as_accepted = replace(order, status=Status.WORKING, filled=0, note="")
        return acknowledgement(as_accepted, "0", ID=request.get("ID"))

    def modify(self, request: Element) -> Element:
        order, terms = self._target(request), self._terms(request)
        old = order.terms  # what cannot be changed need not be repeated
        terms = replace(
            terms, min_quantity=terms.min_quantity or old.min_quantity, deferred=terms.deferred or old.deferred
        )
        self._count_operation(old.account)
        self._exchange.modify(order.order_id, terms)
        self._remember(request, order)
        return acknowledgement(order, "E", ID=request.get("ID"))

    def cancel(self, request: Element) -> Element:
        order = self._target(request)
        self._count_operation(order.terms.account)
        return acknowledgement(self._exchange.cancel(order.order_id), "4", ID=request.get("ID"))

    def status(self, request: Element) -> Element:
        return acknowledgement(self._target(request), "I", StatReqID=request.get("StatReqID"))

    def _remember(self, request: Element, order: UserOrder) -> None:
        if client_id := values.text(request, "ID"):
            self.by_client_id[client_id] = order.order_id

    def _terms(self, request: Element) -> Terms:
        terms = read_terms(request)
        if terms.type is OrderType.OTHER or terms.validity is Validity.OTHER:
            raise FixmlError(f"Not a known code: {terms.foreign}" if terms.foreign else "The order has no OrdTyp")
        if values.text(request, "DefPayTyp") not in ("", "N", *codes.DEFERRED.values()):
            raise values.bad_value(request.get("DefPayTyp"))
        if not terms.account:
            raise values.missing(request, "Acct")
        return replace(terms, instrument=named_instrument(self._exchange, request.find("Instrmt")))

    def _target(self, request: Element) -> UserOrder:
        """The order named by OrdID, OrdID2 or OrigID. Whatever else the request says of it must be true."""
        venue_order_id, number = values.count(request.get("OrdID")), values.count(request.get("OrdID2"))
        if venue_order_id and number and venue_order_id != number + ORD_ID_OFFSET:
            raise RefusalError("OrdID and OrdID2 are not of the same order", RejectReason.UNKNOWN_ORDER)
        if venue_order_id and venue_order_id <= ORD_ID_OFFSET:
            raise RefusalError(f"There is no order with OrdID {venue_order_id}", RejectReason.UNKNOWN_ORDER)
        number = number or (venue_order_id and venue_order_id - ORD_ID_OFFSET)
        order_id = str(number) if number else self.by_client_id.get(values.text(request, "OrigID"))
        if order_id is None:
            raise RefusalError("The request names no known order", RejectReason.UNKNOWN_ORDER)
        order = self._exchange.user_order(order_id)
        terms, named = order.terms, values.text(request.find("Instrmt"), "ID", "Sym").upper()
        if (
            account_id(values.text(request, "Acct")) not in ("", terms.account)
            or (request.get("Side") and read_side(request) is not terms.side)
            or named not in ("", terms.instrument.isin, terms.instrument.symbol)
        ):
            raise RefusalError(f"The account, side or instrument is not that of order {order_id}")
        return order

    def _count_operation(self, account: str) -> None:
        """A request that the exchange then refuses still counts."""
        now = time.monotonic()
        if len(self._recent) == self._recent.maxlen and now - self._recent[0] < self._window_seconds:
            message = _("The limit of {most} operations in {seconds} seconds has been reached")
            raise RefusalError(message.format(most=len(self._recent), seconds=f"{self._window_seconds:g}"))
        if self._exchange.operations_today(account) >= self._per_day:
            message = _("The limit of {most} operations a day on this account has been reached")
            raise RefusalError(message.format(most=self._per_day))
        self._recent.append(now)
        self._exchange.count_operation(account)
