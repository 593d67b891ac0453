"""A desk and a simulated broker, joined by sockets. The market moves only when a test moves it."""

import asyncio
from collections import Counter
from contextlib import AsyncExitStack
from decimal import Decimal

from arkusz.desk import commands
from arkusz.desk.desk import Desk
from arkusz.desk.policy import Policy
from arkusz.model.orders import Side, Status, Terms
from arkusz.simulator.exchange import Exchange
from arkusz.store.preferences import Preferences
from tests.support.brokers import BROKERS
from tests.support.warp import true_time

CASH = "00-55-000001"


class Rig:
    def __init__(
        self, folder, venue="nol3", *, policy=None, watch=("KGHM", "PKOBP"), quick=False, exchange=None, **server
    ):
        self.folder, self.policy, self.watch, self.quick = folder, policy or Policy(), watch, quick
        self.exchange = exchange or Exchange(flow=False, clock=true_time)
        self.broker = BROKERS[venue](self.exchange, **server)
        self.server = self.broker.server
        self.desk = self.running = None
        self._serving = AsyncExitStack()

    async def __aenter__(self):
        await self.serve()
        await self.start()
        return self

    async def __aexit__(self, *error):
        try:
            await self.stop()
        finally:
            await self.stop_serving()

    @property
    def state(self):
        return self.desk.state

    async def serve(self):
        await self._serving.enter_async_context(self.broker.listen())

    async def stop_serving(self):
        await self._serving.aclose()

    def open_desk(self):
        venue, lists = self.broker.client(self.broker.ports, quick=self.quick), Preferences(self.folder / "lists.db")
        self.desk = Desk(venue, lambda simulated: self.folder, lists, self.policy, self.watch)
        return self.desk

    async def start(self, *, wait=True):
        self.running = asyncio.create_task(self.open_desk().run())
        if wait:
            await self.checked()

    async def checked(self):
        await self.until(self.is_checked)

    def is_checked(self):
        return self.desk.ready and self.state.link.subscribed and self.state.link.orders_complete

    async def stop(self, *, kill=False):
        """A kill writes nothing more to the journal, and does not log out."""
        if self.desk is None:
            return
        if kill:
            self.desk.storage.journal.save = lambda *arguments, **keywords: None
        if self.running:
            self.running.cancel()
            while kill and not self.running.done():
                for task in asyncio.all_tasks():
                    if task.get_coro().__qualname__.endswith(("Venue.run", "Desk._send")):
                        task.cancel()
                await asyncio.sleep(0)
            (ended,) = await asyncio.gather(self.running, return_exceptions=True)
            if not isinstance(ended, asyncio.CancelledError):
                raise ended
        self.desk.close()
        self.desk.preferences.close()
        self.desk = self.running = None

    async def until(self, condition, seconds=60):
        async with asyncio.timeout(seconds):
            while not condition():
                if self.running and self.running.done():
                    self.running.result()
                await asyncio.sleep(0.01)

    def intent(self, text):
        (intent,) = commands.parse(self.state, text)
        return intent

    def review(self, text):
        return self.desk.review(self.intent(text))

    async def do(self, text):
        return await self.desk.send(self.intent(text))

    async def place(self, text="buy 10 KGHM 279"):
        result = await self.do(text)
        await self.until(lambda: result.order.state is Status.WORKING)
        return result.order

    def place_elsewhere(self, quantity=10, price="279", side=Side.BUY):
        instrument = self.exchange.instrument("KGHM")
        terms = Terms(account=CASH, instrument=instrument, side=side, quantity=quantity, price=Decimal(price))
        return self.exchange.place(terms)

    def others(self, side, quantity, price, symbol="KGHM"):
        self.exchange.submit_market(symbol, Side(side), quantity, Decimal(price))

    def notices(self):
        return "\n".join(notice.text for notice in self.desk.notices.latest)

    def ours(self):
        listed = {order.order_id for order in self.exchange.user_orders()}
        shown = [each for each in self.state.blotter if each.has_number and not self._is_over(each, listed)]
        return Counter(_summary(order, order.state) for order in shown)

    def _is_over(self, order, listed):
        """It ended on an earlier day, and the exchange has forgotten it."""
        is_old = order.created.date() < self.exchange.now.date()
        return is_old and not order.state.is_open and order.order_id not in listed

    def theirs(self):
        return Counter(_summary(order, order.status) for order in self.exchange.user_orders())

    async def agree(self):
        """Wait until the blotter equals the exchange's, with nothing in flight."""
        try:
            await self.until(
                lambda: self.state.link.orders_complete and not self.desk.in_flight and self.ours() == self.theirs(),
                120,
            )
        except TimeoutError:
            assert self.ours() == self.theirs()
            raise


def _summary(order, status):
    return order.order_id, status, order.terms.side, order.terms.quantity, order.terms.price, order.filled
