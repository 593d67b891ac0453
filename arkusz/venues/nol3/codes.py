"""NOL3's codes and limits."""

from arkusz.gpw import status_codes
from arkusz.language import N_
from arkusz.model.events import Link, StatisticName
from arkusz.model.market import Phase
from arkusz.model.orders import Deferred, Operation, OrderType, Side, Status, Validity

MAX_REQUEST_ID = 999_999_999
MAX_INSTRUMENTS = 100
OPERATIONS_PER_WINDOW = 12
WINDOW_SECONDS = 10.0
OPERATIONS_PER_DAY = 2000
DEFAULT_SYNC_PORT = 24444
DEFAULT_ASYNC_PORT = 24445

SIDES = {Side.BUY: "1", Side.SELL: "2"}
ORDER_TYPES = {
    OrderType.PKC: "1",
    OrderType.LIMIT: "L",
    OrderType.STOP_LOSS: "3",
    OrderType.STOP_LIMIT: "4",
    OrderType.PCRO: "K",  # told from PCR by its validity
    OrderType.PCR: "K",
    OrderType.PEG: "E",
    OrderType.PEG_LIMIT: "G",
}
VALIDITIES = {
    Validity.DAY: "0",
    Validity.UNTIL_CANCELLED: "1",
    Validity.OPENING_AUCTION: "2",
    Validity.IMMEDIATE: "3",
    Validity.FILL_OR_KILL: "4",
    Validity.UNTIL_DATE: "6",
    Validity.CLOSING_AUCTION: "7",
    Validity.NEXT_AUCTION: "f",
    Validity.UNTIL_TIME: "t",
}
DEFERRED = {Deferred.SECURED: "P", Deferred.UNSECURED: "T"}

STATUSES = {
    "0": Status.WORKING,
    "1": Status.WORKING,
    "2": Status.FILLED,
    "4": Status.CANCELLED,
    "80": Status.CANCELLED,
    "81": Status.EXPIRED,
    "6": Status.CANCELLING,
    "8": Status.REJECTED,
    "C": Status.ARCHIVED,
    "E": Status.MODIFYING,
}
# What ExecTyp implies in a report that has no Stat.
EXECUTION_STATUSES = {
    "0": Status.WORKING,
    "4": Status.CANCELLED,
    "5": Status.WORKING,
    "6": Status.CANCELLING,
    "8": Status.REJECTED,
    "E": Status.MODIFYING,
}
OPERATIONS = {"D": Operation.NEW, "F": Operation.CANCEL, "G": Operation.MODIFY}

ENTRY_TYPES = ("0", "1", "2", "B", "C", "3", "4", "5", "7", "r", "8")
BOOK_SIDES = {"0": Side.BUY, "1": Side.SELL}
NO_LIMIT_PRICES = frozenset({"PKC", "PCR", "PCRO", "PKC/PCR"})
PRICE_STATISTICS: dict[str, StatisticName] = {"4": "open", "5": "close", "7": "high", "8": "low", "r": "reference"}

PHASES = {
    **status_codes.PHASES,
    "C": Phase.MONITORING,
    "P": Phase.OPENING_CALL,
    "E": Phase.INTERVENTION,
    "O": Phase.OPENING_AUCTION,
    "R": Phase.AT_LAST,
    "S": Phase.CONTINUOUS,
    "N": Phase.INTERVENTION,
    "F": Phase.MONITORING,
    "B": Phase.CLOSED,
}

FUNDS = {
    "Cash": "cash",
    "CashBlocked": "cash_blocked",
    "Recivables": "receivables",
    "RecivablesBlocked": "receivables_blocked",
    "CashRecivables": "spendable",
    "MaxBuy": "max_buy",
    "MaxOtpBuy": "max_otp_buy",
    "MaxOtpPBuy": "max_otp_secured_buy",
    "MaxOtpTBuy": "max_otp_unsecured_buy",
    "SecValueSum": "securities_value",
    "PortfolioValue": "portfolio_value",
    "Liabilities": "liabilities",
    "LiabilitiesP": "liabilities_secured",
    "LiabilitiesT": "liabilities_unsecured",
    "Loans": "loans",
    "LiabilitiesLimitMax": "liabilities_room",
    "LiabilitiesPLimitMax": "liabilities_room_secured",
    "LiabilitiesLimitMaxP": "liabilities_room_secured",
    "LiabilitiesTLimitMax": "liabilities_room_unsecured",
    "LiabilitiesLimitMaxT": "liabilities_room_unsecured",
    "Deposit": "margin",
    "BlockedDeposit": "margin_blocked",
    "FreeDeposit": "margin_free",
    "DepositDeficit": "margin_deficit",
    "DepositSurplus": "margin_surplus",
    "SecSafeties": "collateral",
    "SecSafetiesUsed": "collateral_used",
    "OptionBonus": "option_premium",
}

# UserStatText of a UserRsp on the asynchronous socket.
LINK_STATES = {
    "1": (Link.OFFLINE, N_("NOL3 was closed. Start it again from the broker's website")),
    "2": (Link.OFFLINE, N_("NOL3 has lost its connection to the broker")),
    "3": (Link.ONLINE, ""),
    "4": (Link.OFFLINE, N_("NOL3 is not running. Start it from the broker's website")),
    "5": (Link.QUOTES_ONLY, N_("NOL3 takes no orders: the investor is offline. Log in again on the broker's website")),
    "6": (Link.CONNECTING, N_("NOL3 is connecting to the broker")),
    "7": (Link.CONNECTING, N_("NOL3 is connecting to the broker, and the investor is offline")),
}
OTHER_REASON = N_("other reason")
USER_STATUSES = {
    "1": N_("logged in"),
    "2": N_("logged out"),
    "3": N_("no such user"),
    "4": N_("wrong password"),
    "5": N_("the investor is offline"),
    "6": OTHER_REASON,
    "7": N_("NOL3 is offline"),
}
BUSINESS_REJECTS = {
    "0": OTHER_REASON,
    "1": N_("ID not recognised"),
    "2": N_("no such instrument"),
    "3": N_("message type not recognised"),
    "4": N_("no access to the application"),
    "5": N_("a value is missing or wrong"),
    "6": N_("not authorised"),
    "7": N_("no connection to the broker"),
    "18": N_("the price is off the tick"),
}
NO_COMMUNICATION = "7"  # NOL3 may have passed the request on before it lost the broker
IDS_DO_NOT_MATCH = "98"
ORDER_REJECTS = {IDS_DO_NOT_MATCH: N_("the IDs do not match"), "99": OTHER_REASON}
FILTER_REJECTS = {
    "0": N_("no such instrument"),
    "1": N_("the request ID was used before"),
    "4": N_("wrong subscription type"),
    "5": N_("that depth is not available"),
}
SESSION_REJECTS = {"1": N_("wrong session ID"), "99": OTHER_REASON}
LIST_NO_MATCH = ("1", "5")
LIST_REJECTS = {"4": N_("the instrument list is not available")}
