"""One client's login, and the answer to each of its requests."""

from collections.abc import Callable

from arkusz.model.numbers import quoted
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.nol3.market_data import MarketData
from arkusz.simulator.nol3.messages import MOMENT, business_reject
from arkusz.simulator.nol3.orders import OrderRequests
from arkusz.simulator.refusal import RefusalError, RejectReason
from arkusz.venues.nol3 import values
from arkusz.venues.nol3.fixml import Element, FixmlError, element, parse, serialise

OPERATIONS = ("Order", "OrdCxlRplcReq", "OrdCxlReq")

_USER = "BOS"  # also the password
_UNKNOWN_MESSAGE, _MALFORMED, _NOT_AUTHORISED = "3", "5", "6"
_REASONS = {
    RejectReason.OTHER: "0",
    RejectReason.UNKNOWN_ORDER: "1",
    RejectReason.UNKNOWN_INSTRUMENT: "2",
    RejectReason.OFF_TICK: "18",
}


def read_request(body: bytes) -> Element:
    root = parse(body)
    if len(root) != 1:
        raise FixmlError("A request holds exactly one message")
    return root[0]


def unreadable(reason: str, about: str | None = None) -> bytes:
    return serialise(business_reject(about, _MALFORMED, reason))


class Session:
    """`logins` counts them, so that the server can tell when a new one calls for a replay."""

    def __init__(self, exchange: Exchange, orders: OrderRequests, market_data: MarketData, depth: int) -> None:
        self._exchange = exchange
        self._orders = orders
        self._market_data = market_data
        self._depth = depth
        self._last_user_request = 0
        self.logged_in = False
        self.logins = 0
        self._handlers: dict[object, tuple[str | None, Callable[[Element], Element | bytes]]] = {
            "UserReq": ("BE", self._user_request),
            "Order": ("D", orders.place),
            "OrdCxlReq": ("F", orders.cancel),
            "OrdCxlRplcReq": ("G", orders.modify),
            "OrdStatReq": ("H", orders.status),
            "MktDataReq": ("V", market_data.change_filter),
            "TrdgSesStatReq": ("g", market_data.change_session_status),
            "SecListReq": ("x", market_data.list_instruments),
            "SimBarsReq": (None, market_data.bars),
        }

    def answer(self, request: Element, *, authorised: bool) -> bytes:
        """`authorised` is whether the client was logged in when the request came, which may be a while ago."""
        if request.tag not in self._handlers:
            return serialise(business_reject(None, _UNKNOWN_MESSAGE, f"Unknown message {quoted(str(request.tag))}"))
        about, handler = self._handlers[request.tag]
        if not authorised and request.tag != "UserReq":
            return serialise(business_reject(about, _NOT_AUTHORISED, "Log in first"))
        self._exchange.advance()
        try:
            reply = handler(request)
        except FixmlError as error:
            return unreadable(str(error), about)
        except RefusalError as error:
            reply = business_reject(about, _REASONS[error.reason], str(error))
        return reply if isinstance(reply, bytes) else serialise(reply)

    def _user_request(self, request: Element) -> Element:
        number, action = values.text(request, "UserReqID"), request.get("UserReqTyp")
        if not (number.isdecimal() and len(number) <= 9 and int(number) >= self._last_user_request):
            raise FixmlError("Incorrect UserReqID")
        if action not in ("1", "2", "4"):
            raise FixmlError("UserReqTyp is 1, 2 or 4")
        if action == "1" or self.logged_in:
            self._last_user_request = int(number)
        user = values.text(request, "Username")
        if action == "1":
            outcome = self._log_in(user, values.text(request, "Password")) | self._identity()
        else:
            if action == "2":
                self._log_out()
            outcome = {"UserStat": 1 if self.logged_in else 2}
        return element("UserRsp", UserReqID=number, Username=user, **outcome)

    def _log_in(self, user: str, password: str) -> dict[str, object]:
        if (user, password) != (_USER, _USER):
            return {"UserStat": 4 if user == _USER else 3}
        if self.logged_in:
            return {"UserStat": 6, "UserStatText": "User is already logged"}
        self.logged_in = True
        self.logins += 1
        return {"MktDepth": self._depth, "UserStat": 1}

    def _log_out(self) -> None:
        self.logged_in, self._last_user_request = False, 0
        self._orders.by_client_id.clear()
        self._market_data.clear()

    def _identity(self) -> dict[str, object]:
        exchange = self._exchange
        clock = {"SimTime": f"{exchange.now:{MOMENT}}", "SimSpeed": f"{exchange.speed:g}"} if exchange.day else {}
        return {"Simulator": "arkusz", **clock}
