"""The instrument list, the filter, quotes, phases and bars on the wire."""

import re
from decimal import Decimal
from random import Random

import pytest

from arkusz.model.market import TradingStatus
from arkusz.model.orders import OrderType, Side
from tests.arkusz.simulator.nol3.wire import KGHM, LOG_IN, elements, first, subscription
from tests.arkusz.simulator.random_trading import SYMBOLS, act
from tests.arkusz.simulator.table import Table

EMPTY = 'Px="0" CCy="PLN" Sz="0" NumOfOrds="0"'
NAMED = '<Instrmt Sym="KGHM" ID="PLKGHM000017" Src="4"/>'
CLEAR = '<MktDataReq ReqID="3" SubReqTyp="2"></MktDataReq>'


def entries(text):
    return re.findall(r"<Inc ([^>]*)>", text)


@pytest.mark.parametrize("named", ['<Instrmt Sym="KGHM"/>', KGHM])
async def test_one_instrument_by_symbol_or_isin(client, named):
    assert await client.ask(f'<SecListReq ReqID="4" ListReqTyp="0">{named}</SecListReq>') == (
        '<SecList RptID="0" ReqID="4" MktID="NM" ReqRslt="0" TotNoReltdSym="1"><SecL>'
        '<Instrmt Sym="KGHM" Src="4" ID="PLKGHM000017" SecGrp="01" CFI="ESXXXX" PxPrcsn="2"/></SecL></SecList>'
    )


async def test_the_other_kinds_of_list(table, client):
    everything = await client.ask('<SecListReq ReqID="1" ListReqTyp="4"/>')
    assert [each["MktID"] for each in elements(everything, "SecList")] == ["DN", "IX", "NM"]
    assert len(elements(everything, "Instrmt")) == len(table.exchange.instruments())
    derivatives = await client.ask('<SecListReq ReqID="2" ListReqTyp="5" MktID="DN"/>')
    assert {each["CFI"] for each in elements(derivatives, "Instrmt")} == {"FFXXXX", "OCEXXX", "OPEXXX"}
    bonds = await client.ask('<SecListReq ReqID="3" ListReqTyp="1"><Instrmt CFI="DBXXXX"/></SecListReq>')
    assert [each["Sym"] for each in elements(bonds, "Instrmt")] == ["DS0432"]
    nothing = await client.ask('<SecListReq ReqID="4" ListReqTyp="0"><Instrmt Sym="NOSUCH"/></SecListReq>')
    assert first(nothing, "SecList")["ReqRslt"] == "1"


async def test_an_image_and_then_only_changes(table, client):
    table.trade_at("281")
    table.bid(7, "279")
    assert await client.ask('<TrdgSesStatReq ReqID="1" SubReqTyp="1"/>') == '<TrdgSesStat ReqID="1"/>'
    assert await client.ask(subscription("KGHM")) == '<MktDataFull ReqID="2"/>'
    image = await client.caught_up()
    assert image.startswith(f'<TrdgSesStat ReqID="1" SesSub="S" Stat="A">{NAMED}</TrdgSesStat><MktDataInc MDReqID="2">')
    assert entries(image) == [
        'Typ="2" Px="281.00" CCy="PLN" Sz="1" Dt="20261221" Tm="11:00:00"',
        'Typ="r" Px="280.00" CCy="PLN"',
        *(f'Typ="{kind}" Px="281.00" CCy="PLN"' for kind in "478"),
        'Typ="B" Sz="1" Tov="281.00"',
        'Typ="0" Px="279.00" CCy="PLN" Sz="7" NumOfOrds="1" MDPxLvl="1"',
        *(f'Typ="0" {EMPTY} MDPxLvl="{level}"' for level in "2345"),
        *(f'Typ="1" {EMPTY} MDPxLvl="{level}"' for level in "12345"),
    ]
    table.buy(3, type=OrderType.PKC)
    assert entries(await client.caught_up()) == [
        'Typ="0" Px="PKC" CCy="PLN" Sz="3" NumOfOrds="1" MDPxLvl="1"',
        'Typ="0" Px="279.00" CCy="PLN" Sz="7" NumOfOrds="1" MDPxLvl="2"',
    ]
    table.exchange.set_status("KGHM", TradingStatus.BALANCING)
    assert await client.caught_up() == f'<TrdgSesStat ReqID="1" SesSub="S" Stat="AR">{NAMED}</TrdgSesStat>'
    await client.ask(CLEAR)
    table.bid(1, "270")
    assert await client.caught_up() == ""


async def test_phases_are_pushed(morning, serve):
    client = await serve(morning.exchange)
    await client.ask('<TrdgSesStatReq ReqID="1" SubReqTyp="1"/>')
    await client.ask(subscription("KGHM"))
    phases = []
    for at in ("08:40", "09:00", "16:50", "17:00", "17:05"):
        morning.go_to(at)
        phases.append(first(await client.caught_up(), "TrdgSesStat")["SesSub"])
    assert phases == ["P", "S", "CLCA", "R", "B"]


async def test_an_index_has_a_value_and_a_future_open_interest(serve):
    client = await serve(Table(flow=True).exchange)
    await client.ask(subscription("WIG20", "FW20H2720", types="3C"))
    index, interest = entries(await client.caught_up())
    assert index.startswith('Typ="3" Px="3000.00"')
    assert re.fullmatch(r'Typ="C" Sz="[1-9]\d+"', interest)


async def test_an_indexs_trade_has_a_currency_and_no_size(serve):
    client = await serve(Table(flow=True).exchange)
    await client.ask(subscription("WIG20", types="2"))
    assert entries(await client.caught_up())[0].startswith('Typ="2" Px="3000.00" CCy="PLN" Dt=')


@pytest.mark.parametrize(("package", "asked"), [(1, 0), (5, 1)])
async def test_one_level(serve, package, asked):
    client = await serve(log_in=False, depth=package)
    assert f'MktDepth="{package}"' in await client.ask(LOG_IN.format(1))
    await client.ask(subscription("KGHM", depth=asked, types="01"))
    await client.open_link()
    assert entries(await client.caught_up()) == [f'Typ="{side}" {EMPTY} MDPxLvl="1"' for side in "01"]


async def test_a_filter_is_refused_whole(table, client):
    symbols = [instrument.symbol for instrument in table.exchange.instruments()]
    assert await client.ask(subscription("KGHM", "NOSUCH")) == '<MktDataReqRej ReqID="2" ReqRejResn="0"/>'
    assert 'ReqRejResn="5"' in await client.ask(subscription("KGHM", depth=9))
    assert await client.caught_up() == ""
    assert "MktDataFull" in await client.ask(subscription(*symbols[:100]))
    assert 'ReqRejResn="1"' in await client.ask(subscription("KGHM"))
    assert "limit is 100 instruments" in await client.ask(subscription(symbols[100], number=3))
    assert len(elements(await client.caught_up(), "MktDataInc")) == 100


async def test_bars(table, client):
    for price, seconds in (("280", 10), ("282", 10), ("279", 10), ("281", 60), ("280.50", 0)):
        table.trade_at(price)
        table.wait(seconds)
    assert await client.ask(f'<SimBarsReq ReqID="5">{KGHM}<Instrmt Sym="PZU"/></SimBarsReq>') == (
        f'<SimBars>{NAMED}<Bar Tm="20261221-11:00:00" O="280" H="282" L="279" C="281" V="4"/>'
        '<Bar Tm="20261221-11:01:00" O="280.50" H="280.50" L="280.50" C="280.50" V="1"/></SimBars>'
        '<SimBars><Instrmt Sym="PZU" ID="PLPZU0000011" Src="4"/></SimBars>'
    )


@pytest.mark.parametrize(("seed", "options"), enumerate([{}, {"at": "08:58", "day": True}, {"flow": True}]))
async def test_the_clients_rebuilt_book_is_the_engines_top_five_levels(serve, seed, options):
    table, random, slots = Table(**options), Random(seed), {}
    client = await serve(table.exchange)
    await client.ask(subscription(*SYMBOLS, types="01"))
    for _ in range(60):
        for _ in range(random.randint(1, 4)):
            act(table, random)
        for attributes, symbol in re.findall(r'(<Inc [^>]*>)<Instrmt Sym="(\w+)"', await client.caught_up()):
            entry = first(attributes, "Inc")
            price = entry.get("Px", "")
            level = (Decimal(price) if price[:1].isdigit() else None, entry.get("Sz"), entry.get("NumOfOrds"))
            slots[symbol, entry["Typ"], int(entry["MDPxLvl"])] = level
        assert {slot: level for slot, level in slots.items() if level[1] != "0"} == {
            (symbol, kind, place): (price if isinstance(price, Decimal) else None, str(size), str(orders))
            for symbol in SYMBOLS
            for kind, side in (("0", Side.BUY), ("1", Side.SELL))
            for place, (price, size, orders) in enumerate(table.market(symbol).sides[side].top(5), 1)
        }
