"""A typed client for the operations of CMi V7 that the desk has no use for."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import date
from decimal import Decimal

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import MAX_QUANTITY, format_quantity, quoted
from arkusz.model.orders import Side
from arkusz.venues.cboe import codes, reading, writing
from arkusz.venues.cboe.codes import Contingency, MarkedSide, TimeInForce
from arkusz.venues.cboe.corba import CmiError, Record, code_in_words, make
from arkusz.venues.cboe.logon import Logon, Timing
from arkusz.venues.cboe.script_values import Execution, Leg, OrderState, QuoteResult, Settlement, TwoSidedQuote


@asynccontextmanager
async def connect(port: int = codes.USUAL_PORT) -> AsyncIterator["Cmi"]:
    """Log on, and log out at the end of the block. That withdraws the quotes and the strategies that still rest."""
    heard: asyncio.Queue[Record] = asyncio.Queue()

    def hear(operation: str, arguments: Sequence[Record]) -> None:
        if operation == "acceptFilledReport" and arguments[0].account != codes.ACCOUNT:
            heard.put_nowait(arguments[0])

    async with Logon(hear, lambda channel, frames: None, Timing()).open(port) as logon:
        yield Cmi(logon, heard)


class Cmi:
    """A refusal raises CmiError. After NoAnswerError, the request may have been carried out."""

    def __init__(self, logon: Logon, fills: asyncio.Queue[Record]) -> None:
        self._logon = logon
        self._fills = fills
        self._products = {each.symbol: each for each in logon.reader.products.values()}

    async def strategy(self, legs: Sequence[Leg], quantity: int, price: Decimal, *, replacing: str = "") -> OrderState:
        """`price` is the most to pay for a unit, net, and is negative for a credit. `replacing` is a number."""
        arguments = self._entry(0, MarkedSide.BUY, quantity, price), self._legs(legs)
        if replacing:
            cancel = writing.cancel_request(replacing)
            return _state(await self._order("acceptStrategyOrderCancelReplaceRequestNoAckV7", cancel, *arguments))
        return _state(await self._order("acceptStrategyOrderNoAckV7", *arguments))

    async def internalize(
        self, symbol: str, side: Side, quantity: int, price: Decimal, *, short: bool = False, qualified: bool = False
    ) -> tuple[OrderState, OrderState]:
        """A customer's order, and the firm's that matches it. `short` marks the one that sells.

        Orders that rest at that price or better trade first, unless it is a `qualified` contingent trade.
        """
        key, data = self._product(symbol).productKey, codes.QUALIFIED_CONTINGENT if qualified else ""
        primary = self._entry(key, MarkedSide.of(Side(side), short=short), quantity, price, optionalData=data)
        match = self._entry(key, MarkedSide.of(Side(side).opposite, short=short), quantity, price)
        return _pair(await self._order("acceptInternalizationOrderNoAckV7", primary, match, codes.LIMIT_MATCH))

    async def internalize_strategy(
        self, legs: Sequence[Leg], quantity: int, price: Decimal
    ) -> tuple[OrderState, OrderState]:
        """The firm takes the other side of each leg."""
        primary, match = (self._entry(0, side, quantity, price) for side in (MarkedSide.BUY, MarkedSide.SELL))
        mirrored = [Leg(each.symbol, Side(each.side).opposite, each.ratio) for each in legs]
        arguments = primary, self._legs(legs), match, self._legs(mirrored), codes.LIMIT_MATCH
        return _pair(await self._order("acceptInternalizationStrategyOrderNoAckV7", *arguments))

    async def cross(
        self,
        symbol: str,
        quantity: int,
        price: Decimal,
        settlement: Settlement = Settlement.REGULAR,
        *,
        short: bool = False,
    ) -> tuple[OrderState, OrderState]:
        """The buy and the sale."""
        key, session = self._product(symbol).productKey, codes.STOCK_SESSION
        if settlement is Settlement.REGULAR:
            session = codes.MAIN_SESSION
        more = {"contingency": writing.contingency(settlement), "sessionNames": [session]}
        entries = (self._entry(key, MarkedSide.of(side, short=short), quantity, price, **more) for side in Side)
        crossed = await self._order("acceptCrossingOrderNoAckV7", *entries)
        return _state(crossed.buySideOrder), _state(crossed.sellSideOrder)

    async def order(self, number: str) -> OrderState:
        return _state(await self._order("getOrder", writing.order_id(number)))

    async def cancel(self, number: str) -> OrderState:
        return _state(await self._order("acceptOrderCancelRequest", writing.cancel_request(number)))

    async def quote(self, quote: TwoSidedQuote) -> None:
        """It replaces this logon's earlier quote in that product."""
        await self._logon.call(self._logon.quotes, "acceptQuoteV7", self._quote(quote))

    async def quotes(self, quotes: Sequence[TwoSidedQuote]) -> list[QuoteResult]:
        """In products of one class, which is that of the first. Each is taken or refused by itself."""
        if not quotes:
            return []
        arguments = self._product(quotes[0].symbol).classKey, [self._quote(each) for each in quotes]
        results = await self._logon.call(self._logon.quotes, "acceptQuotesForClassV7", *arguments)
        errors = (each.quoteResult.errorCode for each in results)
        return [QuoteResult(each.symbol, code, code_in_words(code)) for each, code in zip(quotes, errors, strict=True)]

    async def cancel_quote(self, symbol: str) -> None:
        await self._logon.call(self._logon.quotes, "cancelQuote", self._product(symbol).productKey)

    async def next_execution(self) -> Execution:
        """Waits for one, of this logon's orders and quotes. Raises VenueError once the logon has ended."""
        while self._fills.empty():
            with suppress(TimeoutError):
                async with asyncio.timeout(1):
                    return self._execution(await self._fills.get())
            self._logon.check()
        return self._execution(self._fills.get_nowait())

    def _execution(self, fill: Record) -> Execution:
        product, side = self._logon.reader.products.get(fill.productKey), MarkedSide(fill.side)
        return Execution(
            fill.orsId,
            product.symbol if product else "",
            side.side,
            side is MarkedSide.SELL_SHORT,
            fill.tradedQuantity,
            reading.price(fill.price) or Decimal(0),
            date.fromisoformat(fill.extensions) if fill.extensions else None,
        )

    async def _order(self, operation: str, *arguments: Record) -> Record:
        return await self._logon.call(self._logon.orders, operation, *arguments)

    def _product(self, symbol: str) -> Record:
        if (product := self._products.get(symbol.upper())) is None:
            raise InputError(_("No instrument is called {name}").format(name=quoted(symbol)))
        return product

    def _entry(self, key: int, side: MarkedSide, quantity: int, price: Decimal, **more: object) -> Record:
        usual = {"contingency": writing.contingency(Contingency.NONE), "sessionNames": [codes.MAIN_SESSION]}
        return self._logon.entry(
            productKey=key,
            side=side.value,
            originalQuantity=_quantity(quantity),
            price=_price(price),
            timeInForce=TimeInForce.DAY.value,
            **(usual | more),
        )

    def _legs(self, legs: Sequence[Leg]) -> list[Record]:
        return [
            make(
                "cmiOrder.LegOrderEntryStructV2",
                legOrderEntry=make("cmiOrder.LegOrderEntryStruct", productKey=self._product(each.symbol).productKey),
                side=MarkedSide.of(Side(each.side), short=each.short).value,
                extensions=f"ratio={each.ratio}",
            )
            for each in legs
        ]

    def _quote(self, quote: TwoSidedQuote) -> Record:
        entry = make(
            "cmiQuote.QuoteEntryStruct",
            productKey=self._product(quote.symbol).productKey,
            sessionName=codes.MAIN_SESSION,
            bidPrice=_price(quote.bid),
            bidQuantity=_quantity(quote.bid_quantity),
            askPrice=_price(quote.ask),
            askQuantity=_quantity(quote.ask_quantity),
        )
        return make(
            "cmiQuote.QuoteEntryStructV4",
            quoteEntryV3=make("cmiQuote.QuoteEntryStructV3", quoteEntry=entry),
            sellShortIndicator=MarkedSide.of(Side.SELL, short=quote.short).value,
        )


def _price(price: Decimal) -> Record:
    return writing.price(Decimal(str(price)))


def _quantity(quantity: int) -> int:
    if not (isinstance(quantity, int) and abs(quantity) <= MAX_QUANTITY):
        raise InputError(_("A quantity is from 1 to {most}").format(most=format_quantity(MAX_QUANTITY)))
    return quantity


def _state(order: Record) -> OrderState:
    figures = order.originalQuantity, order.tradedQuantity, reading.price(order.averagePrice)
    return OrderState(str(order.orderId.lowCboeId), codes.STATES[order.state], *figures)


def _pair(results: Record) -> tuple[OrderState, OrderState]:
    both = results.primaryOrderResult, results.matchOrderResult
    for each in both:
        if each.result.errorCode:
            raise CmiError("DataValidation", each.result.errorCode, each.result.errorMessage)
    return _state(both[0].order), _state(both[1].order)
