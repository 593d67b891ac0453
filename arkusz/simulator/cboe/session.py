"""One logon: its subscriptions, and the calls to its listeners, which go one at a time and in order."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from itertools import islice

from arkusz.errors import VenueError
from arkusz.model.orders import Side
from arkusz.simulator.cboe.products import key_of
from arkusz.simulator.matching.market import Market
from arkusz.venues.cboe import corba, writing
from arkusz.venues.cboe.codes import PriceType
from arkusz.venues.cboe.corba import Record, Servants, make
from arkusz.venues.cboe.reading import FIGURES

log = logging.getLogger(__name__)

_MOST_UNSENT = 10_000


class Session:
    """`groups` and `classes` hold the listener for each that is subscribed to."""

    def __init__(self, listener: Record, depth: int, fail: Callable[[Exception], None]) -> None:
        self.servants = Servants(fail)
        self.groups: dict[str, Record] = {}
        self.classes: dict[int, Record] = {}
        self._listener = listener
        self._depth = depth
        self._unsent: asyncio.Queue[Callable[[], Record]] = asyncio.Queue()
        self._markets: dict[Market, tuple[int, int] | None] = {}
        """Each one's version and count of trades, as last sent."""

    @property
    def is_open(self) -> bool:
        return not self.servants.closed.is_set()

    def tell(self, operation: str, *arguments: Record, listener: Record = None) -> None:
        if self._unsent.qsize() > _MOST_UNSENT:  # it has stopped listening
            self.end()
        elif self.is_open:
            self._unsent.put_nowait(partial(getattr(listener or self._listener, operation), *arguments))

    def end(self, reason: str = "") -> None:
        if reason and self.is_open:
            corba.start_call(partial(self._listener.acceptLogout, reason))
        self.servants.close()
        self._unsent.put_nowait(lambda: None)  # to wake `deliver`

    async def deliver(self) -> None:
        """Until it ends."""
        try:
            while self.is_open:
                corba.outcome(await asyncio.shield(corba.start_call(await self._unsent.get())))
        except VenueError as error:
            log.info("A client's session ended: %s", error)
        finally:
            self.servants.close()

    def follow(self, markets: list[Market]) -> None:
        self._markets = {market: self._markets.get(market) for market in markets}

    def start_markets_afresh(self) -> None:
        self._markets = dict.fromkeys(self._markets)

    def tell_markets(self) -> None:
        changed = [each for each, told in self._markets.items() if told != (each.version, each.tape.trade_count)]
        if changed:
            self.tell("acceptMarkets", [self._picture(each) for each in changed])

    def _picture(self, market: Market) -> Record:
        tape, told = market.tape, self._markets[market]
        self._markets[market] = market.version, tape.trade_count
        trades = list(islice(reversed(tape.trades), tape.trade_count - told[1] if told else int(bool(tape.open))))
        bids, asks = (
            [
                make(
                    "cmiMarketData.LevelStruct",
                    price=writing.price(None if isinstance(price, frozenset) else price, PriceType.MARKET),
                    quantity=min(size, 2**31 - 1),
                    orders=orders,
                )
                for price, size, orders in market.sides[side].top(self._depth)
            ]
            for side in Side
        )
        return make(
            "cmiMarketData.MarketStruct",
            productKey=key_of(market.listing.instrument.isin),
            isFirst=told is None,
            phase=market.phase.value,
            status=market.status.value,
            bids=bids,
            asks=asks,
            trades=[
                make(
                    "cmiMarketData.TradeStruct",
                    price=writing.price(each.price),
                    quantity=each.size or 0,
                    time=writing.moment(each.time),
                )
                for each in reversed(trades)
            ],
            figures=[
                make("cmiMarketData.FigureStruct", name=name, value=writing.price(getattr(tape, name)))
                for name in FIGURES
            ],
            volume=tape.volume,
            turnover=int(tape.turnover),
        )
