"""One connection to a venue, as a script uses it."""

import asyncio
from typing import Unpack
from weakref import WeakKeyDictionary, WeakSet

from arkusz.api import arguments, order_entry, snapshots
from arkusz.api.market import Market
from arkusz.api.order_entry import Changes, NewTerms, Price, find_order
from arkusz.api.running_desk import RunningDesk, require
from arkusz.api.streams import Streams
from arkusz.api.values import (
    Account,
    Fill,
    Instrument,
    LinkState,
    NewsItem,
    Notice,
    Offer,
    Order,
    Quote,
    Result,
    Review,
)
from arkusz.desk import commands, intents
from arkusz.desk.intents import Intent, cancellation
from arkusz.desk.policy import Mode
from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.model.events import Link
from arkusz.model.instruments import InstrumentQuery
from arkusz.model.orders import Side
from arkusz.model.records import Outcome

STATEMENT_SECONDS = 5.0


class Session:
    """Made by `connect`. An instrument is named by symbol, ticker or ISIN; an order by an `Order` or its number."""

    def __init__(self, running: RunningDesk) -> None:
        self._running = running
        self._market = Market(running)
        self._intents: WeakKeyDictionary[Review, Intent] = WeakKeyDictionary()
        self._sendings: WeakKeyDictionary[Review, asyncio.Task[intents.Result]] = WeakKeyDictionary()
        self._told: WeakSet[Review] = WeakSet()
        self._notices = running.desk.notices.latest
        self.streams = Streams(running, self._market)

    @property
    def live(self) -> bool:
        """Orders are for real money."""
        return self._running.state.mode is Mode.LIVE

    @property
    def offer(self) -> Offer:
        return snapshots.offer(self._running.state.offer)

    @property
    def link(self) -> LinkState:
        return snapshots.link(self._running.state)

    @property
    def notices(self) -> list[Notice]:
        """The latest, oldest first. They can still be read after the session has closed."""
        return [snapshots.notice(each) for each in self._notices]

    @property
    def watched(self) -> list[Instrument]:
        """This session's filter. The terminal's saved one is neither used nor changed."""
        return [snapshots.instrument(each) for each in self._running.desk.watchlist.instruments]

    async def instruments(
        self, *, symbol: str | None = None, isin: str | None = None, cfi: str | None = None, market: str | None = None
    ) -> list[Instrument]:
        """Ask the venue for its whole list, or for the part that one of these selects."""
        given = {"symbol": symbol, "isin": isin, "cfi": cfi, "market": market}
        selector = {name: arguments.text(name, value).upper() for name, value in given.items() if value is not None}
        found = await self._running.guard(self._running.desk.venue.instruments(InstrumentQuery(**selector)))
        return [snapshots.instrument(each) for each in found]

    async def watch(self, *symbols: str | Instrument) -> None:
        """Add to the filter, all or none, and wait briefly for their first quotes."""
        watchlist, added = self._running.desk.watchlist, [self._market.instrument(each) for each in symbols]
        watchlist.replace([*watchlist.instruments, *added])
        await self._market.wait_for(added)

    def unwatch(self, *symbols: str | Instrument) -> None:
        watchlist, gone = self._running.desk.watchlist, {self._market.instrument(each).isin for each in symbols}
        watchlist.replace([each for each in watchlist.instruments if each.isin not in gone])

    def unwatch_all(self) -> None:
        self._running.desk.watchlist.replace([])

    async def quote(self, symbol: str | Instrument) -> Quote:
        """Of any instrument, in the filter or not. Raises VenueError if none comes."""
        instrument = self._market.instrument(symbol)
        await self._market.look_at(instrument)
        return self._market.snapshot(instrument)

    async def orders(self) -> list[Order]:
        """Today's, and earlier ones that are still open, oldest first. Raises VenueError while the link is down."""
        state = await self._running.listed()
        return [snapshots.order(state, each) for each in sorted(state.blotter.today(), key=lambda order: order.created)]

    def order(self, order: Order | str) -> Order:
        """As last known, whatever the state of the link."""
        state = self._running.state
        return snapshots.order(state, find_order(state, order))

    async def fills(self) -> list[Fill]:
        """Today's, oldest first."""
        state = await self._running.listed()
        found = [fill for order in state.blotter.today() for fill in snapshots.todays(state, order, order.fills)]
        now = state.now()
        return [snapshots.fill(each) for each in sorted(found, key=lambda fill: fill.time or now)]

    async def accounts(self) -> list[Account]:
        """The latest statement. Its positions take in the fills that have come since."""
        require(self._running.state.offer, "statement")
        state = await self._running.reconciled()
        if not await self._statement_came():
            raise VenueError(_("The broker has not sent the statement yet, so no account is known"))
        return [snapshots.account(state, each) for each in state.accounts.all]

    async def news(self) -> list[NewsItem]:
        """Newest first, with what earlier runs have saved."""
        require(self._running.state.offer, "news")
        if self.link.state is not Link.QUOTES_ONLY:
            await self._running.reconciled()
        return [snapshots.news_item(each) for each in self._running.desk.news.items]

    async def buy(
        self, symbol: str | Instrument, quantity: int, price: Price | None = None, **terms: Unpack[NewTerms]
    ) -> Result:
        return await self.send(await self.review_order(Side.BUY, symbol, quantity, price, **terms))

    async def sell(
        self, symbol: str | Instrument, quantity: int, price: Price | None = None, **terms: Unpack[NewTerms]
    ) -> Result:
        return await self.send(await self.review_order(Side.SELL, symbol, quantity, price, **terms))

    async def modify(self, order: Order | str, **changes: Unpack[Changes]) -> Result:
        """`quantity` is the new total, with what has been filled."""
        return await self.send(await self.review_modify(order, **changes))

    async def cancel(self, order: Order | str) -> Result:
        return await self.send(await self.review_cancel(order))

    async def cancel_all(self) -> list[Result]:
        """Every open order, as fast as the broker's rate limit allows. One that has no number is denied.

        Raises VenueError, after cancelling what it can, if it cannot be known that nothing else is open.
        """
        results: list[Result] = []
        try:
            async for cancels in self._running.cancel_all_rounds():
                results += await asyncio.gather(*(self.send(self._review(each)) for each in cancels))
        except VenueError:
            if not any(result.order and result.order.status.is_open for result in results):  # else they say so
                raise
        return results

    async def status(self, order: Order | str) -> Order:
        """Ask the broker about one order."""
        desk = self._running.desk
        await self._running.guard(desk.ask_status(find_order(desk.state, order)))
        return self.order(order)

    async def review_order(
        self,
        side: Side | str,
        symbol: str | Instrument,
        quantity: int,
        price: Price | None = None,
        **terms: Unpack[NewTerms],
    ) -> Review:
        instrument = self._market.instrument(symbol)
        await self._statement_came()
        await self._market.look_at(instrument)
        return self._review(order_entry.order_intent(self._running.state, side, instrument, quantity, price, terms))

    async def review_modify(self, order: Order | str, **changes: Unpack[Changes]) -> Review:
        state = self._running.state
        await self._market.look_at(find_order(state, order).terms.instrument)
        return self._review(order_entry.change_intent(state, find_order(state, order), changes))

    async def review_cancel(self, order: Order | str) -> Review:
        return self._review(cancellation(find_order(self._running.state, order)))

    async def review_command(self, command: str) -> list[Review]:
        """Text such as `buy 10 KGHM ask+2`. Only `cancel all` gives more than one, or none."""
        state = self._running.state
        if commands.needs_every_order(state, arguments.text("command", command)) and not state.link.obstacle:
            await self._running.listed()
        if instrument := order_entry.instrument_in(state, command):
            await self._statement_came()
            await self._market.look_at(instrument)
        try:
            return [self._review(intent) for intent in commands.parse(state, command)]
        except commands.OrdersNotKnownError as error:
            raise VenueError(str(error)) from error
        except commands.NothingToCancelError:
            return []

    async def send(self, review: Review) -> Result:
        """Once at most, after checking it again. Giving up on the call does not stop the request.

        Until its outcome has been told, another call gives that outcome.
        """
        state, live = self._running.state, self.live  # the session may be closed by the end
        if not isinstance(review, Review):
            raise arguments.wrong_type("review", review, "Review")
        if (intent := self._intents.get(review)) is None:
            raise InputError(_("This review was not made by this session"), "review")
        if review.denials:  # its obstacle may be gone, but the caller has been told that it would not go
            outcome, reason, order = Outcome.DENIED, ". ".join(review.denials), intent.order
        else:
            sent = await self._send_once(review, intent)
            outcome, reason, order = sent.outcome, sent.reason, sent.order
        after = snapshots.order(state, order) if order else None
        return Result(outcome=outcome, reason=reason, order=after, review=review, live=live)

    def possible_matches(self, unknown: Order | str) -> list[Order]:
        """The broker's orders that an unknown one could be."""
        desk = self._running.desk
        return [snapshots.order(desk.state, each) for each in desk.possible_matches(find_order(desk.state, unknown))]

    def match(self, unknown: Order | str, found: Order | str) -> Order:
        """Declare that an unknown order is one of its possible matches."""
        desk = self._running.desk
        desk.match(find_order(desk.state, unknown), find_order(desk.state, found))
        return self.order(unknown)

    def dismiss(self, unknown: Order | str) -> Order:
        """Stop tracking an unknown order, after checking with the broker. It cancels nothing."""
        desk = self._running.desk
        desk.dismiss(find_order(desk.state, unknown))
        return self.order(unknown)

    async def _send_once(self, review: Review, intent: Intent) -> intents.Result:
        if review not in self._sendings:
            self._sendings[review] = asyncio.create_task(self._running.send(intent))
        sent = self._running.as_it_stands(await asyncio.shield(self._sendings[review]))
        if review in self._told:
            return intents.Result(Outcome.DENIED, _("This review has been used already"), sent.order)
        if sent.outcome is not Outcome.UNKNOWN:
            self._told.add(review)
        return sent

    async def _statement_came(self) -> bool:
        """It cannot be asked for, and may follow the replay of the orders."""
        state = self._running.state
        return state.offer.statement and await self._running.until(lambda: state.accounts.all, STATEMENT_SECONDS)

    def _review(self, intent: Intent) -> Review:
        review = snapshots.review(self._running.desk.review(intent))
        self._intents[review] = intent
        return review
