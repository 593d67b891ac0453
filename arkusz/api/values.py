"""What a script is given: snapshots that never change. The shell's JSON has the same fields, so none may be renamed."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal

from msgspec import Struct

from arkusz.model.accounts import AccountKind
from arkusz.model.events import Link
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase, TradingStatus
from arkusz.model.notices import Topic
from arkusz.model.orders import Deferred, Operation, OrderType, Side, Status, Validity
from arkusz.model.records import Outcome


class Instrument(Struct, frozen=True, kw_only=True):
    """`market`, `group` and `cfi` are the exchange's codes, or empty."""

    symbol: str
    isin: str
    kind: Kind
    market: str
    group: str
    cfi: str


class Level(Struct, frozen=True, kw_only=True):
    """Orders with no limit have no `price`, and a `label` such as PKC."""

    price: Decimal | None
    size: int
    orders: int | None
    label: str | None


class Quote(Struct, frozen=True, kw_only=True):
    """None means that the venue has not said. A `stale` quote is the last known, and may not be the market's."""

    symbol: str
    isin: str
    stale: bool
    phase: Phase | str | None
    status: TradingStatus | str | None
    last: Decimal | None
    last_size: int | None
    last_time: dt.datetime | None
    change_percent: Decimal | None
    bid: Decimal | None
    bid_size: int | None
    ask: Decimal | None
    ask_size: int | None
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    close: Decimal | None
    reference: Decimal | None
    volume: int | None
    turnover: Decimal | None
    open_interest: int | None
    bids: tuple[Level, ...]
    asks: tuple[Level, ...]


class Trade(Struct, frozen=True, kw_only=True):
    """Anyone's trade on the exchange. An index value has no size."""

    symbol: str
    isin: str
    price: Decimal
    size: int | None
    time: dt.datetime | None


class Terms(Struct, frozen=True, kw_only=True):
    """`quantity` is the total, with what has been filled. `trigger_price` is the broker's DDM+, `deferred` its OTP."""

    account: str
    symbol: str
    isin: str
    side: Side
    quantity: int
    type: OrderType
    price: Decimal | None
    stop_price: Decimal | None
    validity: Validity
    expire_date: dt.date | None
    expire_time: dt.time | None
    min_quantity: int | None
    display_quantity: int | None
    trigger_price: Decimal | None
    deferred: Deferred | None
    session_date: dt.date | None = None
    short: bool = False


class Order(Terms, frozen=True, kw_only=True):
    """The terms are the confirmed ones; `asked` holds those of a modification that is not settled.

    `id` is this program's name for the order, and `number` the broker's, which an unknown order may lack. `origin`
    names the program that gave it, if that was arkusz.
    """

    id: str
    number: str | None
    status: Status
    filled: int
    remaining: int
    average_price: Decimal | None
    asked: Terms | None
    created: dt.datetime
    updated: dt.datetime
    description: str
    note: str
    origin: str | None = None
    plan: str | None = None


class Fill(Struct, frozen=True, kw_only=True):
    """One execution of the user's order. The broker's `execution_id` need not be unique."""

    order_number: str
    execution_id: str
    account: str
    symbol: str
    isin: str
    side: Side
    quantity: int
    price: Decimal
    fee: Decimal | None
    time: dt.datetime | None


class Position(Struct, frozen=True, kw_only=True):
    """A short is negative; `blocked` is held for working orders."""

    symbol: str
    isin: str
    quantity: int
    free: int
    blocked: int


class Account(Struct, frozen=True, kw_only=True):
    number: str
    kind: AccountKind
    free_funds: Decimal | None
    funds: Mapping[str, Decimal]
    positions: tuple[Position, ...]


class NewsItem(Struct, frozen=True, kw_only=True):
    time: dt.datetime | None
    headline: str
    body: str


class Notice(Struct, frozen=True, kw_only=True):
    """What the terminal would show on its bottom line. `order_id` is the `id` of the order that it is about."""

    time: dt.datetime
    topic: Topic
    text: str
    order_id: str | None


class LinkState(Struct, frozen=True, kw_only=True):
    """`detail` says why new orders cannot go, unless `ready`. `depth` is the book levels in the data package."""

    state: Link
    ready: bool
    stale: bool
    detail: str
    depth: int | None
    delay_ms: int | None


class Offer(Struct, frozen=True, kw_only=True):
    """What the venue can do."""

    title: str
    order_types: tuple[OrderType, ...]
    validities: tuple[Validity, ...]
    broker_triggers: bool
    deferred_payment: bool
    statement: bool
    news: bool
    delay: bool
    max_instruments: int


class Plan(Struct, frozen=True, kw_only=True):
    """The exits of one position. `side` is that of its entry, and `quantity` what is open now.

    `unprotected` says why it has no stop, and `paused` why its target and trail cannot act. Either may be None.
    """

    name: str
    account: str
    symbol: str
    isin: str
    side: Side
    quantity: int
    stop: Decimal
    stop_limit: Decimal
    target: Decimal | None
    trail: str | None
    stop_order: str | None
    ending: bool
    unprotected: str | None
    paused: str | None


class Exits(Struct, frozen=True, kw_only=True):
    """A plan under review. The results are after fees, and a loss is negative. `description` says it all in words."""

    stop: Decimal
    stop_limit: Decimal
    target: Decimal | None
    trail: str | None
    at_stop: Decimal | None
    at_stop_limit: Decimal | None
    at_target: Decimal | None
    description: tuple[str, ...]


class Review(Struct, frozen=True, kw_only=True, eq=False, weakref=True):
    """A request that has been checked and not sent. A denial stops it; a warning is for the caller to weigh.

    `number` is that of the order to be changed. `estimated` marks a value that rests on the book, not on a limit.
    `multiplier` is what a point of the price is worth, for what is not counted in shares.
    """

    operation: Operation
    number: str | None
    terms: Terms
    description: str
    value: Decimal | None
    fee: Decimal | None
    estimated: bool
    warnings: tuple[str, ...]
    denials: tuple[str, ...]
    multiplier: Decimal | None = None
    exits: Exits | None = None


class Result(Struct, frozen=True, kw_only=True):
    """How a request ended. `order` is the order as it then stood, where there is one. `live` is real money."""

    outcome: Outcome
    reason: str
    order: Order | None
    review: Review
    live: bool
