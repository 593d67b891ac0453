"""The rest of CMi V7 for scripts: strategies, internalization, crosses and quotes, on the simulated CAS.

These trade for a firm's customers and its market making. They do not pass through the desk, and touch no account.
"""

from arkusz.venues.cboe.corba import CmiError, NoAnswerError
from arkusz.venues.cboe.script_values import Execution, Leg, OrderState, QuoteResult, Settlement, TwoSidedQuote
from arkusz.venues.cboe.scripting import Cmi, connect

__all__ = [
    "Cmi",
    "CmiError",
    "Execution",
    "Leg",
    "NoAnswerError",
    "OrderState",
    "QuoteResult",
    "Settlement",
    "TwoSidedQuote",
    "connect",
]
