"""One connection to a venue, as a script uses it."""

import asyncio
from collections import deque
from typing import Unpack
from weakref import WeakKeyDictionary, WeakSet

from msgspec.structs import replace

from arkusz.api import arguments, order_entry, snapshots
from arkusz.api.desk_calls import DeskCalls
from arkusz.api.market import Market
from arkusz.api.order_entry import Changes, Levels, NewTerms, Price, find_order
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
    Plan,
    Quote,
    Result,
    Review,
)
from arkusz.desk import commands, intents, plan_entry
from arkusz.desk.intents import Intent, cancellation
from arkusz.desk.policy import Mode
from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.model.events import Link
from arkusz.model.instruments import InstrumentQuery
from arkusz.model.notices import MOST_NOTICES, Topic
from arkusz.model.orders import Side
from arkusz.model.records import Outcome


class Session:
    """Made by `connect`. An instrument is named by symbol, ticker or ISIN; an order by an `Order` or its number."""

    def __init__(self, running: RunningDesk, calls: DeskCalls) -> None:
        self._running = running
        self._calls = calls
        self._market = Market(running)
        self._intents: WeakKeyDictionary[Review, Intent] = WeakKeyDictionary()
        self._sendings: WeakKeyDictionary[Review, asyncio.Task[intents.Result]] = WeakKeyDictionary()
        self._told: WeakSet[Review] = WeakSet()
        # Of what was said before it joined, a guest must know only that a report on some order is missing.
        earlier, report_lost = running.desk.notices.latest, running.state.link.report_lost
        missed = (each for each in earlier if report_lost and each.topic is Topic.UNKNOWN and not each.client_order_id)
        self._notices = deque(missed if running.guest else earlier, MOST_NOTICES)
        if running.guest:
            running.subscribe(running.desk.notices.posted, self._notices.append)
        else:  # its own desk has more to say as it closes
            running.desk.notices.posted.subscribe(self._notices.append)
        self.streams = Streams(running)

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
        self._running.check()
        return [snapshots.instrument(each) for each in self._running.watched]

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
        added = [self._market.instrument(each) for each in symbols]
        self._running.watch([*self._running.watched, *added])
        await self._market.wait_for(added)

    def unwatch(self, *symbols: str | Instrument) -> None:
        gone = {self._market.instrument(each).isin for each in symbols}
        self._running.watch([each for each in self._running.watched if each.isin not in gone])

    def unwatch_all(self) -> None:
        self._running.watch([])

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
        await self._calls.statement()
        return [snapshots.account(state, each) for each in state.accounts.all]

    async def news(self) -> list[NewsItem]:
        """Newest first, with what earlier runs have saved."""
        require(self._running.state.offer, "news")
        if self.link.state is not Link.QUOTES_ONLY:
            await self._running.reconciled()
        return [snapshots.news_item(each) for each in self._running.desk.news.items]

    async def buy(
        self, symbol: str | Instrument, quantity: int | None, price: Price | None = None, **terms: Unpack[NewTerms]
    ) -> Result:
        return await self.send(await self.review_order(Side.BUY, symbol, quantity, price, **terms))

    async def sell(
        self, symbol: str | Instrument, quantity: int | None, price: Price | None = None, **terms: Unpack[NewTerms]
    ) -> Result:
        return await self.send(await self.review_order(Side.SELL, symbol, quantity, price, **terms))

    async def modify(self, order: Order | str, **changes: Unpack[Changes]) -> Result:
        """`quantity` is the new total, with what has been filled."""
        return await self.send(await self.review_modify(order, **changes))

    async def cancel(self, order: Order | str) -> Result:
        return await self.send(await self.review_cancel(order))

    async def protect(
        self,
        held: str | Instrument,
        quantity: int | None = None,
        *,
        account: str | None = None,
        **levels: Unpack[Levels],
    ) -> Result:
        """Give exits to a position, or change its plan. `held` may also be a plan's name."""
        return await self.send(await self.review_protect(held, quantity, account=account, **levels))

    async def unprotect(self, held: str | Instrument) -> Result:
        """End a plan, and cancel its stop and the rest of its entry. The position stays."""
        return await self.send(await self.review_unprotect(held))

    def plans(self) -> list[Plan]:
        """Those that have not ended, oldest first."""
        state = self._running.state
        return [snapshots.plan(state, each) for each in state.plans]

    async def cancel_all(self) -> list[Result]:
        """Every open order, as fast as the broker's rate limit allows. One that has no number is denied.
        It ends every plan.

        Raises VenueError, after cancelling what it can, if it cannot be known that nothing else is open.
        """
        results: list[Result] = []
        try:
            async for orders in self._calls.cancel_all_rounds():
                reviews = [await self.review_cancel(order) for order in orders]
                results += await asyncio.gather(*map(self.send, reviews))
            await self._calls.end_plans()
        except VenueError:
            if not any(map(_leaves_doubt, results)):  # else they say so
                raise
        return results

    async def status(self, order: Order | str) -> Order:
        """Ask the broker about one order."""
        running = self._running
        if running.state.policy.read_only:
            raise InputError(_("This run is read-only: no order can be sent"))
        await running.guard(running.desk.ask_status(find_order(running.state, order)))
        return self.order(order)

    async def review_order(
        self,
        side: Side | str,
        symbol: str | Instrument,
        quantity: int | None,
        price: Price | None = None,
        **terms: Unpack[NewTerms],
    ) -> Review:
        instrument = self._market.instrument(symbol)
        await self._calls.statement_came()
        await self._market.look_at(instrument)
        return self._review(order_entry.order_intent(self._running.state, side, instrument, quantity, price, terms))

    async def review_modify(self, order: Order | str, **changes: Unpack[Changes]) -> Review:
        state = self._running.state
        await self._market.look_at(find_order(state, order).terms.instrument)
        return self._review(order_entry.change_intent(state, find_order(state, order), changes))

    async def review_cancel(self, order: Order | str) -> Review:
        return self._review(cancellation(find_order(self._running.state, order)))

    async def review_protect(
        self,
        held: str | Instrument,
        quantity: int | None = None,
        *,
        account: str | None = None,
        **levels: Unpack[Levels],
    ) -> Review:
        state, name = await self._running.listed(), _name_of(held)
        await self._market.look_at(plan_entry.instrument_meant(state, name))
        return self._review(order_entry.protect_intent(state, name, quantity, account, levels))

    async def review_unprotect(self, held: str | Instrument) -> Review:
        return self._review(plan_entry.ending(self._running.state, _name_of(held)))

    async def review_command(self, command: str) -> list[Review]:
        """Text such as `buy 10 KGHM ask+2`. Only `cancel all` gives more than one, or none."""
        state = self._running.state
        if commands.needs_every_order(state, arguments.text("command", command)) and not state.link.obstacle:
            await self._running.listed()
        if instrument := order_entry.instrument_in(state, command):
            await self._calls.statement_came()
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
        if not isinstance(review, Review):
            raise arguments.wrong_type("review", review, "Review")
        result = await self._send_once(review)
        if review in self._told:
            return replace(result, outcome=Outcome.DENIED, reason=_("This review has been used already"))
        if result.outcome is not Outcome.UNKNOWN and not review.denials:
            self._told.add(review)
        return result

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

    async def _send_once(self, review: Review) -> Result:
        """Another call gives the outcome as it then stands."""
        state, live = self._running.state, self.live  # the session may be closed by the end
        if (intent := self._intents.get(review)) is None:
            raise InputError(_("This review was not made by this session"), "review")
        if review.denials:  # its obstacle may be gone, but the caller has been told that it would not go
            sent = intents.Result(Outcome.DENIED, ". ".join(review.denials), intent.order)
        else:
            if review not in self._sendings:
                self._sendings[review] = asyncio.create_task(self._running.send(intent))
            sent = self._running.as_it_stands(await asyncio.shield(self._sendings[review]))
        after = snapshots.order(state, sent.order) if sent.order else None
        return Result(outcome=sent.outcome, reason=sent.reason, order=after, review=review, live=live)

    def _review(self, intent: Intent) -> Review:
        review = snapshots.review(self._running.review(intent))
        self._intents[review] = intent
        return review


def _name_of(held: object) -> str:
    return held.isin if isinstance(held, Instrument) else arguments.text("symbol", held)


def _leaves_doubt(cancel: Result) -> bool:
    return cancel.outcome is Outcome.UNKNOWN or bool(cancel.order and cancel.order.status.is_open)
