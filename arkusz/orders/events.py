"""What the order machine gives: what has happened to an order."""

from msgspec import Struct

from arkusz.model.events import Fill
from arkusz.model.notices import Topic
from arkusz.model.records import Order


class OrderEvent(Struct):
    """Any change that has no class of its own. `text` is its line in the history; a `topic` makes it a notice."""

    order: Order
    text: str = ""
    topic: Topic | None = None


class Submitted(OrderEvent):
    """A new order is in the journal, and about to leave."""


class Accepted(OrderEvent): ...


class Filled(OrderEvent, kw_only=True):
    """The filled total grew by `quantity`. The broker may give the total and the priced `fill` in either order."""

    quantity: int
    fill: Fill | None = None


class Replaced(OrderEvent): ...


class Cancelled(OrderEvent): ...


class Expired(OrderEvent): ...


class Rejected(OrderEvent):
    """A request was refused or never left. If it was a change, the order is as it was."""


class TimedOut(OrderEvent):
    """A request's outcome, or the order's state, has become unknown."""


class Discrepancy(OrderEvent):
    """The reports do not add up, so the broker is to be asked."""


class Contradiction(Discrepancy):
    """The status or the terms, as they are shown, may be wrong."""


class SeenWorking(Contradiction):
    """It seems to have ended, and a report says that it has not."""


class Verified(OrderEvent):
    """A report has put an end to any discrepancy."""
