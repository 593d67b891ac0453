"""Each operation of the release notes over IIOP, accepted and refused. The book has 279.90 / 280.10 in KGHM."""

import asyncio
from contextlib import asynccontextmanager
from datetime import date
from decimal import Decimal
from functools import partial

import httpx
import pytest

from arkusz import cboe
from arkusz.cboe import CmiError, Leg, Settlement, TwoSidedQuote
from arkusz.model.orders import Side, Status
from arkusz.simulator.cboe.products import key_of
from arkusz.venues.cboe import corba, writing
from arkusz.venues.cboe.codes import MarkedSide
from arkusz.venues.cboe.corba import make
from arkusz.venues.cboe.logon import Logon, Timing
from arkusz.venues.cboe.scripting import Cmi
from tests.support.rig import Rig
from tests.support.warp import warped

FUTURE, KGHM = "FKGHH27", key_of("PLKGHM000017")
LEGS = [Leg("KGHM", Side.SELL, 100, short=True), Leg(FUTURE, Side.BUY)]
QUOTE = TwoSidedQuote("KGHM", Decimal("279.95"), 5, Decimal("280.05"), 7, short=True)


class Firm:
    """A typed client, with its logon for the calls that it does not make, and all that was called back."""

    def __init__(self, rig, logon, heard):
        self.rig, self.logon, self.heard, self.cmi = rig, logon, heard, Cmi(logon, asyncio.Queue())

    def call(self, operation, *arguments):
        target = next(each for each in (self.logon.orders, self.logon.classes) if hasattr(each, operation))
        return self.logon.call(target, operation, *arguments)

    def entry(self, side=MarkedSide.BUY, quantity=10, price="279", key=KGHM):
        return self.cmi._entry(key, side, quantity, Decimal(price))

    async def calls_of(self, operation):
        await asyncio.sleep(0.1)
        found = [arguments for name, arguments in self.heard if name == operation]
        self.heard.clear()
        return found


@asynccontextmanager
async def cas(folder):
    rig = Rig(folder, "cboe")
    await rig.serve()
    try:
        for symbol, size in (("KGHM", 300), (FUTURE, 2)):
            rig.others("buy", size, "279.9", symbol)
            rig.others("sell", size, "280.1", symbol)
        yield rig
    finally:
        await rig.stop_serving()


@asynccontextmanager
async def firm(folder):
    heard = []
    async with (
        cas(folder) as rig,
        Logon(lambda *call: heard.append(call), lambda *frames: None, Timing()).open(*rig.broker.ports) as logon,
    ):
        yield Firm(rig, logon, heard)


async def refusal(call):
    with pytest.raises(CmiError) as caught:
        await call
    return caught.value.code


@pytest.mark.parametrize("version", [7, 8])
@warped
async def test_each_ior_is_published_and_takes_a_logon_whose_services_end_with_it(tmp_path, version):
    async with firm(tmp_path) as one, httpx.AsyncClient(base_url=f"http://127.0.0.1:{one.rig.broker.ports[0]}") as web:
        assert (await web.get("/other.ior")).status_code == 404
        ior = (await web.get(f"/UserAccessV{version}.ior")).text
        log_on = partial(one.logon.call, corba.reference(ior, f"cmiV{version}.UserAccessV{version}"), "logon")
        servants = corba.Servants(pytest.fail)
        listener = servants.serve("cmiCallback.CMIUserSessionAdmin", {"acceptHeartBeat": lambda time: None})

        assert await refusal(log_on(make("cmiUser.UserLogonStruct"), 0, listener, False)) == 1080
        session = await log_on(make("cmiUser.UserLogonStruct", userId="A"), 0, listener, False)
        services = ["getOrderEntryV7", "getQuoteV7", "getTradingClassStatusQuery"][: version - 5]
        assert all([await one.logon.call(session, name) for name in services])
        await one.logon.call(session, "logout")
        for name in services:
            with pytest.raises(cboe.NoAnswerError, match="OBJECT_NOT_EXIST"):
                await one.logon.call(session, name)
        servants.close()


@warped
async def test_a_simple_order_is_answered_whole_and_not_acknowledged_again(tmp_path):
    async with firm(tmp_path) as one:
        named = partial(one.call, "acceptOrderByProductNameNoAckV7")
        order = await one.call("acceptOrderNoAckV7", entry := one.entry())
        other = await named(make("cmiProduct.ProductNameStruct", productSymbol="KGHM"), one.entry(key=0))
        change = partial(one.call, "acceptOrderCancelReplaceRequestNoAckV7")
        changed = await change(writing.cancel_request(order.orsId), one.entry(quantity=20))

        assert (order.leavesQuantity, other.productKey, changed.leavesQuantity) == (10, KGHM, 20)
        assert await one.calls_of("acceptOrderStatus") == []
        assert await refusal(one.call("acceptOrderNoAckV7", entry)) == 1000
        assert await refusal(one.call("acceptOrderNoAckV7", one.entry(price="279.01"))) == 1160
        assert await refusal(named(make("cmiProduct.ProductNameStruct", productSymbol="NONE"), one.entry())) == 1090
        assert await refusal(change(writing.cancel_request("77"), one.entry())) == 1130
        one.rig.server.set_outage("KGHM", closed=True)
        assert await refusal(change(writing.cancel_request(order.orsId), one.entry())) == 1110


@warped
async def test_a_strategy_rests_is_replaced_and_trades_each_leg_with_its_marking(tmp_path):
    async with cas(tmp_path) as rig, cboe.connect(*rig.broker.ports) as cmi:
        order = await cmi.strategy(LEGS, 3, Decimal(-27_800))
        assert (order.status, order.filled) == (Status.WORKING, 0)
        order = await cmi.strategy(LEGS, 3, Decimal(-27_700), replacing=order.number)
        assert (order.filled, order.average_price) == (2, Decimal("-27709.9"))
        legs = [await cmi.next_execution() for _ in LEGS]
        assert [(each.symbol, each.short, each.quantity) for each in legs] == [("KGHM", True, 200), (FUTURE, False, 2)]

        assert await refusal(cmi.strategy(LEGS, 2, Decimal(1), replacing=order.number)) == 1430
        rig.others("sell", 1, "280", FUTURE)
        assert (await cmi.next_execution()).quantity == 100
        assert (await cmi.order(order.number)).status is Status.FILLED
        assert await refusal(cmi.cancel(order.number)) == 1135
        assert (await cmi.cancel((await cmi.strategy(LEGS, 1, Decimal(-30_000))).number)).status is Status.CANCELLED
        for legs, code in (
            (LEGS[:1], 1060),
            ([LEGS[0], LEGS[0]], 1350),
            ([LEGS[0], Leg("PZU", Side.BUY)], 1340),
            ([LEGS[0], Leg(FUTURE, Side.BUY, 0)], 1061),
            ([LEGS[0], Leg(FUTURE, Side.SELL, short=True)], 1152),
        ):
            assert await refusal(cmi.strategy(legs, 1, Decimal(1))) == code


@warped
async def test_the_operations_that_answer_with_an_id_are_acknowledged_by_a_report(tmp_path):
    async with firm(tmp_path) as one:
        legs, entry = one.cmi._legs(LEGS), partial(one.entry, price="-30000", key=0)
        mirrored = one.cmi._legs([Leg(each.symbol, each.side.opposite, each.ratio) for each in LEGS])
        placed = await one.call("acceptStrategyOrderV7", entry(), legs)
        change = partial(one.call, "acceptStrategyOrderCancelReplaceRequestV7")
        await change(request := writing.cancel_request(str(placed.lowCboeId)), entry(quantity=4), legs)
        pair = partial(one.call, "acceptInternalizationStrategyOrderV7")
        results = await pair(entry(), legs, entry(MarkedSide.SELL), mirrored, 1)

        reports = [each[0] for each in await one.calls_of("acceptOrderStatus")]
        assert [(each.leavesQuantity, each.tradedQuantity) for each in reports] == [(10, 0), (4, 0), (0, 10), (0, 10)]
        assert results.matchOrderResult.orderId.lowCboeId == reports[3].orderId.lowCboeId
        assert [leg.side for leg in reports[0].legOrderDetails] == ["H", "B"]
        assert await refusal(one.call("acceptStrategyOrderV7", entry(quantity=0), legs)) == 1040
        assert await refusal(change(request, entry(), mirrored)) == 1153
        assert await refusal(pair(entry(), legs, entry(MarkedSide.SELL), legs, 1)) == 1153


@warped
async def test_resting_orders_come_before_an_internalized_one_unless_it_is_qualified(tmp_path):
    async with cas(tmp_path) as rig, cboe.connect(*rig.broker.ports) as cmi:
        buy, asks = partial(cmi.internalize, "KGHM", Side.BUY, 500), rig.exchange.market("KGHM").sides[Side.SELL]
        customer, match = await buy(Decimal("280.1"), qualified=True)
        assert (customer.filled, match.filled, asks.top(1)[0].size) == (500, 500, 300)
        assert await refusal(buy(Decimal(281), qualified=True)) == 1160

        customer, match = await buy(Decimal("280.1"))
        assert (customer.filled, match.filled, match.status, asks.top(1)) == (500, 200, Status.CANCELLED, [])
        assert await refusal(buy(Decimal(279))) == 1160

        assert [each.filled for each in await cmi.internalize_strategy(LEGS, 2, Decimal(-27_700))] == [2, 2]
        assert await refusal(cmi.internalize_strategy(LEGS[:1], 2, Decimal(1))) == 1060


@pytest.mark.parametrize(("settlement", "day"), [("CASH", 12), ("NEXT_DAY", 13), ("TWO_DAY", 14)])
@warped
async def test_a_settlement_cross_of_shares_trades_at_its_own_price_whatever_the_book(tmp_path, settlement, day):
    async with cas(tmp_path) as rig, cboe.connect(*rig.broker.ports) as cmi:
        price, settlement = Decimal("250.1234"), Settlement[settlement]
        assert [each.average_price for each in await cmi.cross("KGHM", 9, price, settlement, short=True)] == [price] * 2
        both = [await cmi.next_execution() for _ in Side]
        assert [(each.short, each.settles) for each in both] == [(short, date(2027, 1, day)) for short in (False, True)]

        assert await refusal(cmi.cross("KGHM", 9, Decimal("250.12345"), settlement)) == 1160
        assert await refusal(cmi.cross(FUTURE, 9, Decimal(280), settlement)) == 1270
        assert await refusal(cmi.cross("KGHM", 9, Decimal(250))) == 1160
        await cmi.cross("KGHM", 9, Decimal(280))
        assert rig.exchange.market("KGHM").tape.volume == 9


@warped
async def test_quotes_stand_in_the_book_trade_and_each_has_its_result(tmp_path):
    async with cas(tmp_path) as rig:
        asks = rig.exchange.market("KGHM").sides[Side.SELL]
        async with cboe.connect(*rig.broker.ports) as cmi:
            await cmi.quote(QUOTE)
            rig.others("buy", 3, "280.05")
            execution = await cmi.next_execution()
            assert (execution.short, execution.quantity, asks.top(1)[0].size) == (True, 3, 4)

            one, prices = TwoSidedQuote, (Decimal(279), 1, Decimal(281), 1)
            results = await cmi.quotes([QUOTE, one(FUTURE, *prices), one(FUTURE, *prices, True), one("PZU", *prices)])
            assert ([each.code for each in results], asks.top(1)[0].size) == ([0, 0, 1152, 1091], 7)
            assert results[3].error == "Invalid product class (1091)"
            assert await refusal(cmi.quote(one("KGHM", Decimal(280), 1, Decimal(280), 1))) == 1070

            rig.server.set_outage("KGHM", closed=True)
            assert [await refusal(cmi.quote(QUOTE)), await refusal(cmi.quotes([QUOTE]))] == [1110, 1110]
            await cmi.cancel_quote(FUTURE)
        await rig.until(lambda: asks.top(1)[0].size == 300)


@warped
async def test_an_outage_is_told_by_group_and_by_class(tmp_path):
    async with firm(tmp_path) as one:
        listener, by = one.logon.status_listener, "subscribeTradingClassStatusFor"
        assert {"STOCKS", "INDICES"} <= set(await one.call("getProductGroups"))
        assert key_of("WIG20") in await one.call("getClassesForProductGroup", "INDICES")
        await one.call(f"{by}ProductGroup", "W_MAIN", ["INDICES"], listener)
        await one.call(f"{by}Classes", "W_MAIN", [key_of("KGHM")], listener)
        for name in ("INDICES", "KGHM", "PZU"):
            for closed in (True, False):
                one.rig.server.set_outage(name, closed=closed)

        await asyncio.sleep(0.1)
        told = [(name.partition("Updatefor")[2], *arguments) for name, arguments in one.heard if "Status" in name]
        assert told == [
            *(("ProductGroups", ["INDICES"], status) for status in (1, 4)),
            *(("Classes", [key_of("KGHM")], status) for status in (1, 4)),
        ]
        assert await refusal(one.call("getClassesForProductGroup", "NONE")) == 1460
        assert await refusal(one.call(f"{by}ProductGroup", "W_MAIN", ["INDICES"], None)) == 1310
        assert await refusal(one.call(f"{by}Classes", "W_MAIN", [5], listener)) == 1091
