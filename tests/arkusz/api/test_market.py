import asyncio
from decimal import Decimal

import pytest

import arkusz
from arkusz import Side, TradingStatus
from arkusz.api import stream_buffers
from tests.support.scripting import connect, first

pytestmark = pytest.mark.usefixtures("both_ways")


async def test_the_four_kinds_of_list(session):
    everything = await session.instruments()
    [kghm] = await session.instruments(symbol="kghm")
    assert kghm in everything
    assert await session.instruments(isin=kghm.isin) == [kghm]
    assert await session.instruments(cfi=kghm.cfi) == [each for each in everything if each.cfi == kghm.cfi]
    assert {each.kind for each in await session.instruments(market="IX")} == {"index"}
    for selector in ({"symbol": ""}, {"symbol": "KGHM", "market": "NM"}, {"cfi": 5}):
        with pytest.raises(arkusz.InputError):
            await session.instruments(**selector)


async def test_the_filter_is_added_to_removed_from_and_cleared(session):
    await session.watch("pko", "PLPZU0000011", "KGHM")
    with pytest.raises(arkusz.InputError, match="NOSUCH"):
        await session.watch("LPP", "NOSUCH")
    with pytest.raises(arkusz.InputError, match="holds 100"):
        await session.watch(*await session.instruments())
    session.unwatch("KGHM")
    assert [each.symbol for each in session.watched] == ["PKOBP", "PZU"]
    session.unwatch_all()
    assert session.watched == []


async def test_a_quote_is_a_snapshot_and_needs_no_place_in_the_filter(session, broker):
    quote = await session.quote("KGHM")
    broker.trade("280.05")
    await first(session.streams.quotes(), lambda each: each.last == Decimal("280.05"))
    assert [str(each) for each in (quote.last, quote.bid, quote.ask)] == ["280.00", "279.90", "280.10"]
    assert (quote.bid_size, quote.volume, quote.phase, quote.stale) == (100, 1, "continuous", False)
    with pytest.raises(AttributeError):
        quote.last = 1
    others = ["LPP", "PGE", "JSW", "PEKAO", "ALLEGRO", "DINOPL", "CDPROJEKT"]
    assert [each.symbol for each in await asyncio.gather(*map(session.quote, others))] == others
    assert len(session.watched) == 1


async def test_no_quote_is_an_error_and_not_an_empty_one(script, hurried):
    async with connect(script.ports) as session:
        with pytest.raises(arkusz.VenueError, match="No quotes for KGHM"):
            await session.quote("KGHM")


async def test_a_slow_reader_gets_the_latest_quote_and_every_trade(session, broker):
    quotes, trades, pace = session.streams.quotes(), session.streams.trades(), session.streams.quotes()
    for size, price in enumerate(("279.95", "280.00", "280.05"), 2):
        broker.trade(price, size)
        await first(pace, lambda each, size=size: each.last_size == size)
    assert (await anext(quotes)).last == Decimal("280.05")
    assert [(await anext(trades)).size for _ in range(3)] == [2, 3, 4]


async def test_phase_statement_news_and_delay_are_streamed(session, broker):
    streams = session.streams
    news, accounts = streams.news(), streams.accounts()
    opening = await first(accounts, lambda each: each.kind == "cash")
    await session.buy("KGHM", 10, "ask")
    broker.exchange.set_status("KGHM", TradingStatus.HALTED)
    broker.exchange.publish_news("[ESPI] Żabka", "Text")
    broker.server.push(b'<FIXML><ApplMsgRpt ApplRepID="9" Txt="4321"/></FIXML>')
    assert (await first(streams.quotes(), lambda each: each.status == "halted")).symbol == "KGHM"
    assert (await first(accounts, lambda each: each.kind == "cash")).free_funds < opening.free_funds - 2801
    assert await anext(news) == (await session.news())[0]
    assert (await session.news())[0].headline == "[ESPI] Żabka"
    assert await first(streams.delay(), lambda each: each == 4321) == session.link.delay_ms


async def test_a_lost_link_is_told_marks_quotes_stale_and_repeats_no_fill(session, broker):
    fills, link, notices = session.streams.fills(), session.streams.link(), session.streams.notices()
    await session.buy("KGHM", 3, "ask")
    quotes = session.streams.quotes()
    assert not (await anext(quotes)).stale
    broker.server.cut_link()
    assert (await first(quotes, lambda each: each.stale)).last == Decimal("280.10")
    await first(quotes, lambda each: not each.stale)
    assert "closed the connection" in (await first(link, lambda each: each.state == "offline")).detail
    await first(link, lambda each: each.ready)
    assert "lost" in (await first(notices, lambda each: each.topic == "link")).text
    await session.buy("KGHM", 4, "ask")
    assert [(await anext(fills)).quantity for _ in range(2)] == [3, 4]


async def test_order_events_wait_for_the_reader_even_after_a_timed_out_read(session, broker):
    orders, pace = session.streams.orders(), session.streams.orders()
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(anext(orders), 0.001)
    await session.buy("KGHM", 10, 280)
    for filled in (5, 10):
        broker.offer(Side.SELL, 5, "280")
        await first(pace, lambda each, filled=filled: each.filled == filled)
    seen = []
    await first(orders, lambda each: seen.append((each.status, each.filled)) or each.status == "filled")
    assert list(dict.fromkeys(seen)) == [("sending", 0), ("working", 0), ("working", 5), ("filled", 10)]


async def test_a_reader_that_falls_too_far_behind_is_told(session, monkeypatch):
    monkeypatch.setattr(stream_buffers, "MOST_UNREAD", 2)
    fills = session.streams.fills()
    for quantity in (1, 2, 3):
        await session.buy("KGHM", quantity, "ask")
    assert [(await anext(fills)).quantity for _ in range(2)] == [1, 2]
    with pytest.raises(arkusz.OverrunError):
        await anext(fills)
    assert len(await session.fills()) == 3


async def test_a_new_login_repeats_no_trade(session, broker):
    trades, link = session.streams.trades(), session.streams.link()
    broker.trade("280", 2)
    assert (await anext(trades)).size == 2
    broker.server.cut_link()
    await first(link, lambda each: each.state == "offline")
    await first(link, lambda each: each.ready)
    await session.quote("KGHM")
    broker.trade("280", 3)
    assert (await anext(trades)).size == 3
