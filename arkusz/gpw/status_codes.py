"""The exchange's codes for phases and statuses, which every venue passes on."""

from arkusz.model.market import Phase, TradingStatus

PHASES = {
    "EAMO": Phase.MONITORING,
    "COCA": Phase.OPENING_CALL,
    "COAU": Phase.OPENING_AUCTION,
    "COCO": Phase.CONTINUOUS,
    "CLCA": Phase.CLOSING_CALL,
    "CLAU": Phase.CLOSING_AUCTION,
    "CTAL": Phase.AT_LAST,
    "LTAL": Phase.AT_LAST,
    "COMO": Phase.MONITORING,
    "LAMO": Phase.MONITORING,
    "HALT": Phase.HALTED,
    "CLSD": Phase.CLOSED,
}
TRADING_STATUSES = {
    "A": TradingStatus.TRADING,
    "AR": TradingStatus.BALANCING,
    "AS": TradingStatus.SUSPENDED,
    "AG": TradingStatus.FROZEN,
    "IR": TradingStatus.NO_ORDERS,
    "IS": TradingStatus.HALTED,
    "I": TradingStatus.HALTED,
}
