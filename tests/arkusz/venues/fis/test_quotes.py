"""The SLC's fields into events."""

from datetime import datetime
from decimal import Decimal

import pytest

from arkusz.model.clock import WARSAW
from arkusz.model.events import BookReset, SessionChanged, Statistic, Unreadable
from arkusz.model.instruments import Kind
from arkusz.model.market import Level, Phase, Trade, TradingStatus
from arkusz.model.orders import Side
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.quotes import Ticker
from arkusz.venues.fis.slc import Entry

NOON = datetime(2027, 7, 1, 12, 0, tzinfo=WARSAW)
IMAGE = {0: "7", 1: "9.5", 4: "10", 5: "3", 6: "100000", 9: "30", 16: "9", 140: "COCO"}


@pytest.fixture
def ticker():
    ticker = Ticker("X", lambda: NOON)
    ticker.quote_image(IMAGE)
    return ticker


def trades(events):
    return [each for each in events if isinstance(each, Trade)]


def test_an_image():
    assert set(Ticker("X", lambda: NOON).quote_image(IMAGE)) == {
        Trade("X", Decimal(10), 3, NOON),
        Statistic("X", "volume", Decimal(30)),
        Statistic("X", "reference", Decimal(9)),
        SessionChanged("X", Phase.CONTINUOUS, TradingStatus.TRADING),
        Level("X", Side.BUY, 0, Decimal("9.5"), 7, None),
    }


def test_only_more_volume_makes_a_trade_like_the_last_a_new_one(ticker):
    assert ticker.quote_image(IMAGE) == ticker.quote_update({4: "10", 5: "3"}) == []
    assert trades(ticker.quote_update({9: "33"})) == [Trade("X", Decimal(10), 3, NOON)]


def test_a_trade_of_an_earlier_day_is_given_no_time():
    for earlier in ({6: "145959"}, {9: "0"}):
        assert trades(Ticker("X", lambda: NOON).quote_image(IMAGE | earlier))[0].time is None


def test_depth_takes_over_from_the_best_prices(ticker):
    assert ticker.depth_image({6: "M", 8: "4", 9: "1", 31: "2", 32: "50", 33: "9.1"})[0] == BookReset("X")
    assert ticker.quote_update({0: "8"}) == []
    assert ticker.depth_update({32: "60"}) == [Level("X", Side.BUY, 4, Decimal("9.1"), 60, 2)]
    assert ticker.depth_update({8: "5"}) == [Level("X", Side.SELL, 0, "PKC", 5, 1)]
    assert ticker.depth_update({8: ""})[0].size == 0


def test_a_bad_value_costs_only_itself_and_leaves_no_old_price(ticker):
    events = ticker.quote_update({1: "9,6", 10: "1e3", 11: "11"})
    assert sum(isinstance(each, Unreadable) for each in events) == 2
    assert {Statistic("X", "high", Decimal(11)), Level("X", Side.BUY, 0, "", 0, None)} < set(events)


def test_a_state_that_is_not_known_is_shown_as_it_came(ticker):
    assert ticker.quote_update({13: "Q", 140: "ODDS"}) == [SessionChanged("X", "ODDS", "Q")]


@pytest.mark.parametrize(
    ("mnemonic", "name", "isin", "group", "symbol", "kind"),
    [
        ("KGH", "KGHM POLSKA MIEDZ", "PLKGHM000017", "01", "KGHM", Kind.SHARE),
        ("NEW", "NEW COMPANY", "PL1", "03", "NEW", Kind.SHARE),
        ("X", "FW20H2720", "PL2", "F1", "FW20H2720", Kind.FUTURE),
        ("X", "OW20C273000", "PL3", "", "OW20C273000", Kind.OPTION),
        ("X", "DS0735", "PL4", "60", "DS0735", Kind.BOND),
        ("X", "FOOBAR", "PL5", "", "FOOBAR", Kind.OTHER),
    ],
)
def test_the_dictionary_gives_symbols_and_kinds(mnemonic, name, isin, group, symbol, kind):
    dictionary = Dictionary()
    dictionary.add([Entry(f"004000002000{mnemonic}", name, "17", isin, group)])
    listed = dictionary.instrument("17")
    assert (listed.isin, listed.symbol, listed.kind) == (isin, symbol, kind)
