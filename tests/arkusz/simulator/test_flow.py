"""The generated market."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from arkusz.gpw.listings import tickers
from arkusz.model.instruments import Kind
from arkusz.model.market import Phase, TradingStatus
from arkusz.model.orders import Side, Status
from tests.arkusz.simulator.table import Table

ONE_OF_EACH = ("KGHM", "JSW", "IFSA", "ETFBW20TR", "DS0432", "FW20H2720", "FKGHM27", "FEURH27", "OW20M273000")


def test_what_is_listed(table):
    instruments = table.exchange.instruments()
    kinds = Counter(instrument.kind for instrument in instruments)
    assert kinds[Kind.SHARE] >= 100
    assert set(kinds) == set(Kind) - {Kind.OTHER}
    assert len({instrument.isin for instrument in instruments}) == len(instruments)
    assert {"FW20H2720", "FW20M2720", "FKGHM27", "OW20A273000"} <= {instrument.symbol for instrument in instruments}


def test_the_same_seed_gives_the_same_market_however_it_is_watched():
    def trades(seed, opened_after, step):
        table = Table(flow=True, seed=seed)
        table.wait(opened_after)
        table.market()
        for _ in range((40 - opened_after) // step):
            table.wait(step)
        return list(table.market().tape.trades)

    assert trades(5, opened_after=0, step=1) == trades(5, opened_after=4, step=12) != trades(6, opened_after=0, step=40)


@pytest.mark.parametrize("symbol", ONE_OF_EACH)
def test_a_book_stays_deep_tight_and_on_its_ticks(symbol):
    table = Table(flow=True)
    market = table.market(symbol)
    for _ in range(40):
        bids, asks = market.sides[Side.BUY].prices, market.sides[Side.SELL].prices
        assert min(len(bids), len(asks)) >= 4
        assert 0 < asks[0] - bids[0] < asks[0] * Decimal("0.05" if symbol.startswith("O") else "0.02")
        assert all(map(market.listing.grid.holds, bids + asks))
        table.wait(2)
    assert market.trading is Phase.CONTINUOUS
    assert bool(market.tape.open_interest) == market.listing.instrument.kind.is_derivative


def test_liquid_names_trade_far_more_than_thin_ones():
    table = Table(flow=True)
    liquid, thin = table.market("PKOBP").tape, table.market("WAWEL").tape
    for _ in range(3):
        table.wait(60)
    assert liquid.trade_count > 4 * thin.trade_count > 0


def test_prices_do_not_drift_away_in_a_year():
    table = Table(flow=True)
    table.go_to("11:00", "2027-12-21")
    for symbol in ("KGHM", "IFSA", "ETFSP500"):
        market = table.market(symbol)
        assert 0.85 < market.tape.price / market.listing.price < 1.15


def test_the_crowd_fills_an_order_at_the_best_bid_in_parts():
    table = Table(flow=True)
    order = table.buy(300, table.book(Side.BUY)[0][1])
    assert order.filled == 0
    while order.status is Status.WORKING and table.now.hour < 12:
        table.wait(5)
    assert order.status is Status.FILLED
    assert len(table.fills(order)) > 1


def test_the_crowd_is_silent_in_a_halt_and_comes_back():
    table = Table(flow=True)
    tape = table.market().tape
    table.exchange.set_status("KGHM", TradingStatus.HALTED)
    halted_at = tape.trade_count
    table.wait(20)
    assert tape.trade_count == halted_at
    table.exchange.set_status("KGHM", TradingStatus.TRADING)
    table.wait(20)
    assert tape.trade_count > halted_at


def test_an_index_follows_its_members(table):
    wig20, small = table.market("WIG20").tape, table.market("SWIG80").tape
    table.trade_at("294")  # one of twenty members rises by 5%
    table.wait(1)
    assert (wig20.price, small.price) == (Decimal("3007.50"), 15000)


@pytest.mark.parametrize("symbol", [*ONE_OF_EACH, "WIG20"])
def test_bars_join_the_past_to_the_trades_and_agree_with_the_days_figures(symbol):
    table = Table("11:00:20", flow=True)
    market = table.market(symbol)
    tape = market.tape
    assert abs(tape.earlier_bars()[-1].close - tape.price) <= tape.price / 100
    table.wait(70)
    bars = tape.bars()
    assert bars[0].start == table.now.replace(second=0) - timedelta(hours=6, minutes=1)
    assert all(earlier.start < later.start <= table.now for earlier, later in pairwise(bars))
    assert all(bar.low <= min(bar.open, bar.close) <= max(bar.open, bar.close) <= bar.high for bar in bars)
    assert all(market.listing.grid.holds(price) for bar in bars for price in (bar.open, bar.high, bar.low, bar.close))
    assert (bars[0].open, bars[-1].close, sum(bar.volume for bar in bars)) == (tape.open, tape.price, tape.volume)
    assert (max(bar.high for bar in bars), min(bar.low for bar in bars)) == (tape.high, tape.low)


def test_a_played_day_starts_from_yesterdays_close_and_has_both_auctions():
    table = Table("08:30", flow=True, day=True, speed=600)
    tape = table.market().tape
    assert (tape.bars()[-1].start.isoformat()[:16], tape.bars()[-1].close) == ("2026-12-20T16:59", tape.reference)
    assert (tape.reference, tape.open, tape.volume) == (280, None, 0)
    table.go_to("09:00")
    assert [trade.time for trade in tape.trades] == [table.now]
    for hour in range(10, 18):
        table.go_to(f"{hour}:00")
    assert tape.close == tape.price
    table.go_to("17:05")
    assert table.market().orders() == []


def test_without_flow_nothing_moves_and_there_is_no_past(table):
    market, news = table.market(), table.exchange.news()
    table.wait(3600)
    assert (market.orders(), market.tape.bars(), market.tape.price, table.exchange.news()) == ([], [], 280, news)


def test_news_says_that_it_is_simulated_and_names_no_listed_company():
    table = Table(flow=True)
    for _ in range(40):
        table.wait(420)
    news, symbols = table.exchange.news(), {instrument.symbol for instrument in tickers()}
    assert len(news) == 44
    for item in news:
        assert "simulated" in item.headline or item.headline.startswith("[SIM]")
        assert not symbols & set(f"{item.headline} {item.body}".upper().split())
