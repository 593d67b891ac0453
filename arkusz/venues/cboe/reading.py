"""CMi's structures as the desk's events. It needs no ORB, so a recording plays without one."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, TypeAlias

from arkusz.model import events
from arkusz.model.clock import WARSAW
from arkusz.model.events import Event, Fill, OrderReport
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.market import BOOK_DEPTH, Level, Phase, Trade, TradingStatus
from arkusz.model.orders import OrderType, Side, Terms, Validity
from arkusz.model.text import clean_line
from arkusz.venues.cboe.codes import ACCOUNT, CLOSED_OUTAGE, STATES, Contingency, MarkedSide, PriceType, TimeInForce

Record: TypeAlias = Any

CONTINGENT_VALIDITIES = {
    Contingency.IOC: Validity.IMMEDIATE,
    Contingency.FOK: Validity.FILL_OR_KILL,
    Contingency.OPG: Validity.OPENING_AUCTION,
    Contingency.CLOSE: Validity.CLOSING_AUCTION,
}
_STOPS = {Contingency.STP_LOSS: OrderType.STOP_LOSS, Contingency.STP_LIMIT: OrderType.STOP_LIMIT}
GROUP_STATUS = "acceptTradingClassStatusUpdateforProductGroups"
CLASS_STATUS = "acceptTradingClassStatusUpdateforClasses"
FIGURES: tuple[events.StatisticName, ...] = ("open", "close", "high", "low", "reference")


def price(record: Record) -> Decimal | None:
    if record.type != PriceType.VALUED:
        return None
    return Decimal(f"{(record.whole + Decimal(record.fraction).scaleb(-9)).normalize():f}")


def clock(record: Record) -> time:
    return time(record.time.hour, record.time.minute, record.time.second)


def moment(record: Record) -> datetime | None:
    day = record.date
    return datetime.combine(date(day.year, day.month, day.day), clock(record), WARSAW) if day.year else None


def terms(record: Record, instrument: Instrument) -> Terms:
    """Of an entry or a report. Raises ValueError for a code that is not known."""
    side, kind, lasts = MarkedSide(record.side), Contingency(record.contingency.type), TimeInForce(record.timeInForce)
    limit, is_stop = price(record.price), kind in _STOPS
    expiry = moment(record.expireTime) if lasts is TimeInForce.UNTIL_DATE else None
    return Terms(
        account=ACCOUNT,
        instrument=instrument,
        side=side.side,
        short=side is MarkedSide.SELL_SHORT,
        quantity=record.originalQuantity,
        type=_STOPS.get(kind) or _plain_type(record.price.type, kind),
        price=limit,
        stop_price=price(record.contingency.price) if is_stop else None,
        validity=CONTINGENT_VALIDITIES.get(kind) or Validity[lasts.name],
        expire_date=expiry and expiry.date(),
        expire_time=clock(record.expireTime) if lasts is TimeInForce.UNTIL_TIME else None,
        min_quantity=record.contingency.volume if kind is Contingency.MIN else None,
        display_quantity=record.contingency.volume if kind is Contingency.RESERVE else None,
    )


def _plain_type(price_type: int, kind: Contingency) -> OrderType:
    if price_type == PriceType.BEST:
        return OrderType.PCRO if kind in (Contingency.OPG, Contingency.CLOSE) else OrderType.PCR
    return OrderType.PKC if price_type == PriceType.MARKET else OrderType.LIMIT


class Reader:
    """For one logon. It knows the products, and which of them an outage has closed."""

    def __init__(self, products: Sequence[Record] = ()) -> None:
        self.products = {each.productKey: each for each in products}
        self.instruments = {
            each.productKey: Instrument(clean_line(each.isin), clean_line(each.symbol), Kind(each.kind))
            for each in products
        }
        self.keys = {each.isin: key for key, each in self.instruments.items()}
        self._closed: set[str | int] = set()
        self._sessions: dict[int, tuple[Phase, TradingStatus]] = {}

    def events(self, operation: str, arguments: Sequence[Record]) -> list[Event]:
        """Of a call to the client."""
        try:
            return list(self._events(operation, *arguments))
        except (ValueError, KeyError) as error:
            return [events.Unreadable(f"{operation}: {error!r}", about_orders=operation != "acceptMarkets")]

    def report(self, order: Record) -> OrderReport:
        return OrderReport(
            order_id=str(order.orderId.lowCboeId),
            client_order_id=order.userAssignedId or None,
            status=STATES[order.state],
            terms=terms(order, self.instruments[order.productKey]),
            filled=order.tradedQuantity,
            time=moment(order.receivedTime),
            text=clean_line(order.extensions),
        )

    def _events(self, operation: str, first: Record, second: Record = None) -> Iterator[Event]:
        if operation == "acceptMarkets":
            yield from (event for market in first for event in self._market(market))
        elif operation == "acceptOrderStatus":
            yield self.report(first)
        elif operation == "acceptFilledReport":
            yield self._fill(first)
        elif operation == "acceptDaysOrders":
            yield events.ReplayStarted()
            yield from map(self.report, first)
            yield from map(self._fill, second)
            yield events.ReplayEnded()
        elif operation in (GROUP_STATUS, CLASS_STATUS):
            self._closed = self._closed | set(first) if second == CLOSED_OUTAGE else self._closed - set(first)
            yield from map(self._session, self._sessions)
        else:
            yield events.Heartbeat()

    def _fill(self, fill: Record) -> Fill:
        if (traded_at := price(fill.price)) is None:
            raise ValueError("a fill has no price")
        return Fill(
            order_id=fill.orsId,
            execution_id=str(fill.tradeId.lowCboeId),
            account=ACCOUNT,
            instrument=self.instruments[fill.productKey],
            side=MarkedSide(fill.side).side,
            quantity=fill.tradedQuantity,
            price=traded_at,
            time=moment(fill.timeSent),
        )

    def _market(self, market: Record) -> Iterator[Event]:
        isin = self.instruments[market.productKey].isin
        if market.isFirst:
            yield events.BookReset(isin)
        for side, levels in ((Side.BUY, market.bids), (Side.SELL, market.asks)):
            for depth, level in enumerate(levels[:BOOK_DEPTH]):
                yield Level(isin, side, depth, price(level.price) or OrderType.PKC.label, level.quantity, level.orders)
            yield from (Level(isin, side, depth, Decimal(0), 0, None) for depth in range(len(levels), BOOK_DEPTH))
        for trade in market.trades:
            if traded_at := price(trade.price):
                yield Trade(isin, traded_at, trade.quantity or None, moment(trade.time))
        figures = {each.name: price(each.value) for each in market.figures}
        yield from (events.Statistic(isin, name, figures.get(name)) for name in FIGURES)
        yield events.Statistic(isin, "volume", Decimal(market.volume))
        yield events.Statistic(isin, "turnover", Decimal(market.turnover))
        self._sessions[market.productKey] = Phase(market.phase), TradingStatus(market.status)
        yield self._session(market.productKey)

    def _session(self, key: int) -> Event:
        product, (phase, status) = self.products[key], self._sessions[key]
        is_closed = not self._closed.isdisjoint((product.group, product.classKey))
        return events.SessionChanged(self.instruments[key].isin, phase, TradingStatus.HALTED if is_closed else status)
