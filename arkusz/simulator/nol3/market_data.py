"""Requests for instruments, quotes, phases and bars, and the filter that they set."""

from collections.abc import Iterator

from arkusz.language import _
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.nol3 import messages, quotes
from arkusz.simulator.nol3.messages import named_instrument, request_id
from arkusz.simulator.refusal import RefusalError
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, FixmlError, element, serialise


class MarketData:
    def __init__(self, exchange: Exchange, depth: int) -> None:
        self._exchange = exchange
        self._depth = depth
        self._filter: dict[str, quotes.QuoteSubscription] = {}
        self._filter_id = 0
        self._session_id: int | None = None

    def clear(self) -> None:
        self._filter, self._session_id = {}, None

    def start_afresh(self) -> None:
        for watch in self._filter.values():
            watch.forget()

    def updates(self) -> Iterator[bytes]:
        for watch in self._filter.values():
            yield from watch.updates(self._filter_id, self._session_id)

    def list_instruments(self, request: Element) -> bytes:
        kind, named = values.text(request, "ListReqTyp"), request.find("Instrmt")
        selectors = {
            "0": values.text(named, "ID", "Sym").upper(),
            "1": values.text(named, "CFI"),
            "5": values.text(request, "MktID"),
        }
        if kind != "4" and not selectors.get(kind):
            raise FixmlError("The list request has no known ListReqTyp, or selects nothing")
        found = [
            each
            for each in self._exchange.instruments()
            if kind == "4"
            or selectors[kind] in {"0": (each.isin, each.symbol), "1": (each.cfi,), "5": (each.market,)}[kind]
        ]
        number = request.get("ReqID")
        nothing = element("SecList", RptID=0, ReqID=number, ReqRslt=1 if kind == "0" else 5, TotNoReltdSym=0)
        return serialise(*messages.instrument_lists(found, number) or [nothing])

    def change_filter(self, request: Element) -> Element:
        """A subscription adds to the filter, or is refused whole."""
        number, action, depth = request_id(request), request.get("SubReqTyp"), request.get("MktDepth", "0")
        if action == "2":
            self._filter = {}
            return element("MktDataFull", ReqID=number)
        if action != "1":
            return _filter_reject(number, "4")
        if depth not in ("0", "1", "2", "5"):
            return _filter_reject(number, "5")
        if self._filter and number == self._filter_id:
            return _filter_reject(number, "1")
        try:
            isins = [named_instrument(self._exchange, named).isin for named in request.iter("Instrmt")]
        except RefusalError:
            return _filter_reject(number, "0")  # NOL3 does not say which one
        entry_types = {values.text(entry, "Typ") for entry in request.iter("req")} or set(codes.ENTRY_TYPES)
        if not isins or not entry_types <= set(codes.ENTRY_TYPES):
            raise FixmlError("The request names no instrument, or an entry type that is not known")
        _check_count(len({*self._filter, *isins}))
        self._filter_id = number
        self.start_afresh()
        for isin in isins:
            self._filter[isin] = quotes.QuoteSubscription(
                self._exchange.market(isin), entry_types, 1 if depth == "1" else self._depth
            )
        return element("MktDataFull", ReqID=number)

    def change_session_status(self, request: Element) -> Element:
        number, action = request_id(request), request.get("SubReqTyp")
        if action not in ("1", "2"):
            return element("TrdgSesStat", ReqID=number, StatRejRsn=99)
        self._session_id = number if action == "1" else None
        return element("TrdgSesStat", ReqID=number)

    def bars(self, request: Element) -> bytes:
        isins = dict.fromkeys(named_instrument(self._exchange, named).isin for named in request.iter("Instrmt"))
        if not isins:
            raise values.missing(request, "Instrmt")
        _check_count(len(isins))
        return quotes.document("".join(quotes.bars(self._exchange.market(isin)) for isin in isins))


def _check_count(instruments: int) -> None:
    if instruments > codes.MAX_INSTRUMENTS:
        message = _("The limit is {most} instruments, and this would make {count}")
        raise RefusalError(message.format(most=codes.MAX_INSTRUMENTS, count=instruments))


def _filter_reject(number: int, reason: str) -> Element:
    return element("MktDataReqRej", ReqID=number, ReqRejResn=reason)
