"""Every panel, wired to the desk, and which of them the keys visit on each screen."""

from collections.abc import Callable

from app.actions import ACCOUNT, LOG, NEWS, ORDERS, TRADE
from app.chart_source import ChartSource
from app.post_trade import omgeo_remarks
from arkusz.desk.desk import Desk
from arkusz.model.instruments import Instrument
from widgets.accounts import Accounts, Funds, Positions
from widgets.book import Book
from widgets.chart import Chart
from widgets.hints import KeyNames
from widgets.log import FrameReader, TrafficLog
from widgets.news import Headlines, NewsReader
from widgets.notices import NoticeLog
from widgets.order_details import OrderDetails
from widgets.orders import DayOrders, WorkingOrders
from widgets.panel import Panel
from widgets.quotes import QuoteTable
from widgets.style_cache import StyleCache
from widgets.tape import Tape


class Panels:
    def __init__(
        self, desk: Desk, style_cache: StyleCache, keys: KeyNames, preset: Callable[[Instrument], int]
    ) -> None:
        state = desk.state
        self.filter = QuoteTable(style_cache, state, keys)
        self.book = Book(style_cache, state, keys, lambda: self.filter.selected, preset)
        self.chart = Chart(style_cache, state, keys, lambda: self.book.quote, ChartSource(desk).candles)
        self.tape = Tape(style_cache, state, lambda: self.book.quote)
        self.working = WorkingOrders(style_cache, state, keys)
        self.outlook = Headlines(style_cache, state, selectable=False)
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
        self.positions = Positions(style_cache, state, keys)
        self.headlines = Headlines(style_cache, state, selectable=True)
        self.article = NewsReader(style_cache, state, lambda: self.headlines.selected)
        self.traffic = TrafficLog(style_cache, state, desk.venue.frame_text)
        self.frame = FrameReader(style_cache, self.traffic)
        self.notices = NoticeLog(style_cache, state)
        self.rings: dict[str, tuple[Panel, ...]] = {
            TRADE: (self.filter, self.book, self.working),
            ORDERS: (self.orders, self.details),
            ACCOUNT: (self.positions, self.accounts, self.funds),
            NEWS: (self.headlines, self.article),
            LOG: (self.traffic, self.frame, self.notices),
        }

    def all(self) -> list[Panel]:
        return [panel for panel in vars(self).values() if isinstance(panel, Panel)]
