"""Every panel, wired to the desk, and which of them the keys visit on each screen."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from app.actions import ACCOUNT, GAINS, LOG, NEWS, ORDERS, TRADE
from app.chart_source import ChartSource
from arkusz.desk.desk import Desk
from arkusz.errors import StoreError
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.records import Order
from arkusz.store.post_trade import PostTrade, post_trade_path
from widgets.accounts import Accounts, Funds, PositionList, Positions
from widgets.book import Book
from widgets.chart import Chart
from widgets.chart_studies import ChartStudies
from widgets.gains import InstrumentResults, OpenLosses, ShownYear, YearTotals
from widgets.hints import KeyNames
from widgets.log import FrameReader, TrafficLog
from widgets.lots import Lots
from widgets.news import Headlines, NewsReader
from widgets.notices import NoticeLog
from widgets.order_details import OrderDetails
from widgets.orders import DayOrders, WorkingOrders
from widgets.position import InstrumentPosition
from widgets.quotes import QuoteTable
from widgets.running_result import RunningResult
from widgets.style_cache import StyleCache
from widgets.tape import Tape
from widgets.tile import Tile

_STUDIES = "chart_studies"


class Panels:
    def __init__(
        self, desk: Desk, style_cache: StyleCache, keys: KeyNames, preset: Callable[[Instrument], int]
    ) -> None:
        state = desk.state
        no_news = "" if state.offer.news else _("{venue} sends no news.").format(venue=state.offer.title)
        studies = ChartStudies(desk.preferences.recall(_STUDIES) or "", partial(desk.preferences.remember, _STUDIES))
        self.filter = QuoteTable(style_cache, state, desk.watchlist, desk.valuation, keys)
        self.book = Book(style_cache, state, desk.valuation, keys, lambda: self.filter.selected, preset)
        self.position = InstrumentPosition(style_cache, state, desk.valuation, lambda: self.filter.selected)
        self.holdings = PositionList(style_cache, state, desk.valuation, keys)
        self.chart = Chart(style_cache, desk, keys, lambda: self.book.quote, ChartSource(desk).candles, studies)
        self.tape = Tape(style_cache, state.now, lambda: self.book.quote)
        self.working = WorkingOrders(style_cache, state, keys)
        self.outlook = Headlines(style_cache, desk.news, no_news, state.now, selectable=False)
        self.orders = DayOrders(style_cache, state, keys)
        self.details = OrderDetails(
            style_cache,
            state,
            keys,
            lambda: self.orders.selected,
            lambda order: omgeo_remarks(desk.storage.folder, order),
        )
        self.accounts = Accounts(style_cache, state)
        self.funds = Funds(style_cache, state, lambda: self.accounts.selected)
        self.positions = Positions(style_cache, state, desk.valuation, keys)
        self.lots = Lots(style_cache, state, desk.ledger, lambda: self.positions.selected)
        self.year = ShownYear(state, desk.ledger)
        self.year_totals = YearTotals(style_cache, self.year)
        self.running_result = RunningResult(style_cache, state, self.year)
        self.results = InstrumentResults(style_cache, self.year)
        self.open_losses = OpenLosses(style_cache, state, desk.valuation)
        self.headlines = Headlines(style_cache, desk.news, no_news, state.now, selectable=True)
        self.article = NewsReader(desk.news, no_news, lambda: self.headlines.selected)
        self.traffic = TrafficLog(style_cache, state.frames, desk.venue.frame_text)
        self.frame = FrameReader(style_cache, self.traffic)
        self.notices = NoticeLog(style_cache, desk.notices)
        self.rings: dict[str, tuple[Tile, ...]] = {
            TRADE: (self.filter, self.book, self.working),
            ORDERS: (self.orders, self.details),
            ACCOUNT: (self.positions, self.accounts, self.funds, self.lots),
            NEWS: (self.headlines, self.article),
            LOG: (self.traffic, self.frame, self.notices),
            GAINS: (self.year_totals, self.results, self.open_losses),
        }

    def all(self) -> list[Tile]:
        return [panel for panel in vars(self).values() if isinstance(panel, Tile)]


_LABEL = "Omgeo"


def omgeo_remarks(folder: Path, order: Order) -> list[tuple[str, str]]:
    """A line for each day that was exported from the journal in `folder`. Another process writes these, at any time."""
    if not (order.fills and (path := post_trade_path()).exists()):
        return []
    try:
        with closing(PostTrade(path)) as store:
            handovers = store.of_order(folder.name, order.number, order.terms.instrument.isin)
    except StoreError as error:
        return [(_LABEL, str(error))]
    return [
        (_LABEL, f"{each.trade.day} {each.trade.figures}, {each.trade.reference}: {each.label}") for each in handovers
    ]
