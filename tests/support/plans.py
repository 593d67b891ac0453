"""A rig that speaks of plans, and reads the outcome from the exchange."""

import asyncio
from decimal import Decimal

from arkusz.model.notices import Topic
from arkusz.model.orders import Side, Terms
from tests.support.rig import Rig

FUTURE = "FW20H2720"


class Trader(Rig):
    def __init__(self, folder, venue="nol3", **options):
        super().__init__(folder, venue, watch=("KGHM", FUTURE), **options)

    async def __aenter__(self):
        for symbol, prices in (("KGHM", ("280.05", "280")), (FUTURE, ("3000",))):
            for price in prices:
                for side in Side:
                    self.others(side, 1, price, symbol)
        self.others("buy", 1, "255.05")  # from which the desk can tell the tick
        return await super().__aenter__()

    async def restart(self, *, kill=False):
        await self.stop(kill=kill)
        await self.start()

    async def enter(self, command):
        """And have it filled."""
        terms = (await self.do(command)).order.terms
        self.others(terms.side.opposite, terms.quantity, terms.price, terms.instrument.symbol)
        await self.resting()

    async def trade(self, price, pause=3):
        for side in Side:
            self.others(side, 1, price)
        await asyncio.sleep(pause)

    def place_future(self, side, quantity, price, *, fills):
        instrument, side = self.exchange.instrument(FUTURE), Side(side)
        self.exchange.place(
            Terms(account="00-22-000001", instrument=instrument, side=side, quantity=quantity, price=Decimal(price))
        )
        if fills:
            self.others(side.opposite, quantity, price, FUTURE)

    async def resting(self, seconds=8):
        """The user's open orders at the exchange, once the desk has had its time."""
        await asyncio.sleep(seconds)
        assert not self.running.done(), self.running.result()
        return [_words(order) for order in self.exchange.user_orders() if order.leaves]

    def held(self, symbol="KGHM"):
        positions = (each for account in self.exchange.accounts() for each in account.positions)
        return sum(each.quantity for each in positions if each.instrument.symbol == symbol)

    def plans(self):
        return list(self.state.plans)

    def stop_order(self):
        return self.state.plans.orders(self.plans()[0]).stop

    def unprotected(self):
        return self.state.plans.status(self.plans()[0]).unprotected

    def alarms(self):
        return [each.text for each in self.desk.notices.latest if each.topic is Topic.UNPROTECTED]


def _words(order):
    terms = order.terms
    stop = f" stop {terms.stop_price.normalize():f}" if terms.stop_price else ""
    return f"{terms.side} {order.leaves} {terms.price.normalize():f}{stop}"
