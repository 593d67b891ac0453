"""The desk's changing records as the API's frozen values."""

from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, astuple

from arkusz.api import values
from arkusz.desk import plan_wording
from arkusz.desk.intents import Review
from arkusz.desk.state import DeskState
from arkusz.market.quotes import Quote
from arkusz.model.accounts import FUND_LABELS, Account
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument
from arkusz.model.market import Level, NewsItem, Trade
from arkusz.model.notices import Notice
from arkusz.model.numbers import PRICE_DECIMALS, decimals_of, to_cents
from arkusz.model.orders import Operation, Side, Terms
from arkusz.model.plans import PLAN, Plan
from arkusz.model.records import Order
from arkusz.model.wording import describe, differences
from arkusz.venues import protocol


@lru_cache(maxsize=4096)
def plain(number: Decimal) -> Decimal:
    """The same value with two decimals, or as many more as it needs, however the wire wrote it."""
    return Decimal(f"{number or Decimal(0):.{max(decimals_of(number), 2)}f}")


def _tidy(number: Decimal | None) -> Decimal | None:
    return None if number is None else plain(number)


def _whole(number: Decimal | None) -> int | None:
    return None if number is None else int(number)


def _copied(source: object, shape: type[Struct], *own: str) -> dict[str, Any]:
    """The fields of `shape`, other than those in `own`, from the attributes of `source` that have their names."""
    found = {name: getattr(source, name) for name in shape.__struct_fields__ if name not in own}
    return {name: plain(value) if isinstance(value, Decimal) else value for name, value in found.items()}


def _named(named: Instrument, source: object, shape: type[Struct], *own: str) -> dict[str, Any]:
    return {"symbol": named.symbol, "isin": named.isin, **_copied(source, shape, "symbol", "isin", *own)}


def instrument(source: Instrument) -> values.Instrument:
    return values.Instrument(**_copied(source, values.Instrument))


def offer(source: protocol.Offer) -> values.Offer:
    return values.Offer(**_copied(source, values.Offer))


def news_item(source: NewsItem) -> values.NewsItem:
    return values.NewsItem(**_copied(source, values.NewsItem))


def notice(source: Notice) -> values.Notice:
    return values.Notice(
        time=_second(source.time), topic=source.topic, text=source.text, order_id=source.client_order_id
    )


def trade(traded: Instrument, source: Trade) -> values.Trade:
    return values.Trade(**_named(traded, source, values.Trade))


def terms(source: Terms) -> values.Terms:
    return values.Terms(**_named(source.instrument, source, values.Terms))


def fill(source: Fill) -> values.Fill:
    return values.Fill(order_number=source.order_id, **_named(source.instrument, source, values.Fill, "order_number"))


def account(state: DeskState, source: Account) -> values.Account:
    tallies = (each for each in state.positions.tallies(source.number) if each.quantity)
    positions = (state.positions.position(source.number, each.instrument) for each in tallies)
    names = dict.fromkeys([*(name for name in FUND_LABELS if name in source.funds), *source.funds])
    return values.Account(
        number=source.number,
        kind=source.kind,
        free_funds=_tidy(source.free_funds),
        funds={name: plain(source.funds[name]) for name in names},
        positions=tuple(values.Position(**_named(held.instrument, held, values.Position)) for held in positions),
    )


def link(state: DeskState) -> values.LinkState:
    source = state.link
    return values.LinkState(
        state=source.link,
        ready=not source.obstacle,
        stale=source.stale,
        detail=source.obstacle,
        depth=source.depth,
        delay_ms=source.delay_ms,
    )


def quote(source: Quote, *, stale: bool) -> values.Quote:
    bids, asks = (tuple(map(_level, source.levels(side))) for side in (Side.BUY, Side.SELL))
    bid, ask = (next((level for level in levels if level.price), None) for levels in (bids, asks))
    last, change = source.tape[0][0] if source.tape else None, source.change_percent
    return values.Quote(
        symbol=source.instrument.symbol,
        isin=source.instrument.isin,
        stale=stale,
        phase=source.phase,
        status=source.status,
        last=_tidy(source.last),
        last_size=last.size if last else None,
        last_time=last.time if last else None,
        change_percent=_tidy(change and to_cents(change)),
        bid=bid.price if bid else None,
        bid_size=bid.size if bid else None,
        ask=ask.price if ask else None,
        ask_size=ask.size if ask else None,
        open=_tidy(source.open),
        high=_tidy(source.high),
        low=_tidy(source.low),
        close=_tidy(source.close),
        reference=_tidy(source.reference),
        volume=_whole(source.volume),
        turnover=_tidy(source.turnover),
        open_interest=_whole(source.open_interest),
        bids=bids,
        asks=asks,
    )


def order(state: DeskState, source: Order) -> values.Order:
    change, average = source.change, source.average_price
    return values.Order(
        **asdict(terms(source.terms)),
        id=source.client_order_id,
        number=source.number or None,
        status=source.state,
        filled=source.filled,
        remaining=source.remaining,
        average_price=_tidy(average and round(average, PRICE_DECIMALS)),
        asked=terms(change.asked) if change and change.operation is Operation.MODIFY else None,
        created=_second(source.created),
        updated=_second(source.updated),
        description=describe(source.terms),
        note=source.history[-1].text if source.history else "",
        origin=source.origin,
        plan=f"P{source.tags[PLAN]}" if PLAN in source.tags else None,
    )


def review(source: Review) -> values.Review:
    intent = source.intent
    words = describe(intent.terms)
    if intent.exits and intent.is_only_a_plan:
        words = plan_wording.heading(intent.exits, intent.terms.quantity)
    elif intent.order:
        changes = ", ".join(differences(intent.before or intent.terms, intent.terms))
        words = f"{intent.operation.label} {intent.order.number}: {words}" + (f" ({changes})" if changes else "")
    return values.Review(
        operation=intent.operation,
        number=(intent.order.number or None) if intent.order else None,
        terms=terms(intent.terms),
        description=words,
        value=_tidy(source.value),
        fee=_tidy(source.fee),
        estimated=source.estimated,
        multiplier=source.multiplier,
        exits=_exits(source),
        warnings=tuple(dict.fromkeys(source.warnings)),
        denials=tuple(dict.fromkeys(denial.message for denial in source.denials)),
    )


def _exits(source: Review) -> values.Exits | None:
    if (exits := source.intent.exits) is None:
        return None
    results = astuple(source.outlook) if source.outlook else (None,) * 3
    at_stop, at_stop_limit, at_target = (each and to_cents(each) for each in results)
    return values.Exits(
        stop=plain(exits.plan.stop),
        stop_limit=plain(exits.plan.stop_limit),
        target=_tidy(exits.plan.target),
        trail=_trail(exits.plan),
        at_stop=_tidy(at_stop),
        at_stop_limit=_tidy(at_stop_limit),
        at_target=_tidy(at_target),
        description=tuple(plan_wording.statement(source)),
    )


def plan(state: DeskState, source: Plan) -> values.Plan:
    orders, status = state.plans.orders(source), state.plans.status(source)
    return values.Plan(
        name=source.name,
        account=source.account,
        symbol=source.instrument.symbol,
        isin=source.instrument.isin,
        side=source.side,
        quantity=orders.open_quantity(source),
        stop=plain(plan_wording.resting_stop(state, source)),
        stop_limit=plain((orders.stop and orders.stop.terms.price) or source.stop_limit),
        target=_tidy(source.target),
        trail=_trail(source),
        stop_order=(orders.stop.number or None) if orders.stop else None,
        ending=source.ending is not None,
        unprotected=status.unprotected or None,
        paused=status.paused or None,
    )


def _trail(source: Plan) -> str | None:
    return source.trail.label.replace(",", ".") if source.trail else None


def todays(state: DeskState, source: Order, fills: list[Fill]) -> list[Fill]:
    """An order's `fills` without those that the journal has kept from its earlier days."""
    today = state.now().date()
    if source.history and source.history[0].time.date() >= today:
        return fills
    return [each for each in fills if each.time is None or each.time.date() >= today]


@lru_cache(maxsize=4096)
def _level(source: Level) -> values.Level:
    price, label = (plain(source.price), None) if isinstance(source.price, Decimal) else (None, source.price)
    return values.Level(price=price, size=source.size, orders=source.orders, label=label)


def _second(moment: datetime) -> datetime:
    return moment.replace(microsecond=0)
