"""Everything that the desk knows, in its parts. The checks and the screen read it; only the desk changes it."""

from collections import deque
from collections.abc import Callable, Sequence

from arkusz.desk.frame_log import FrameLog
from arkusz.desk.link import LinkState
from arkusz.desk.policy import Policy
from arkusz.market.alerts import Alerts
from arkusz.market.catalog import Catalog
from arkusz.market.news import News
from arkusz.market.quotes import QuoteBoard
from arkusz.market.watchlist import Watchlist
from arkusz.model.clock import Clock
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Notice, Topic
from arkusz.orders.blotter import Blotter
from arkusz.orders.throttle import Throttle
from arkusz.portfolio.accounts import Accounts
from arkusz.portfolio.positions import Positions
from arkusz.store.journal import Journal
from arkusz.store.preferences import Preferences
from arkusz.venues.protocol import Offer

MOST_NOTICES = 200


class DeskState:
    def __init__(
        self,
        offer: Offer,
        now: Clock,
        policy: Policy,
        journal: Journal,
        preferences: Preferences,
        watch: Sequence[str] | None,
        on_wants_changed: Callable[[], None],
    ) -> None:
        self.offer = offer
        self.policy = policy
        self.now = now
        self.notices: deque[Notice] = deque(maxlen=MOST_NOTICES)
        self.on_notice: list[Callable[[Notice], None]] = []
        self.link = LinkState()
        self.frames = FrameLog(offer.chatter)
        self.catalog = Catalog()
        self.quotes = QuoteBoard(self.now, policy.tick_bands)
        self.watchlist = Watchlist(preferences, offer.max_instruments, on_wants_changed, watch)
        self.blotter = Blotter(journal, self.now, self.tell)
        self.throttle = Throttle(offer, self.blotter)
        self.accounts = Accounts(offer.accounts, policy.accounts)
        self.positions = Positions(self.accounts, self.blotter, self.quotes)
        self.news = News()
        self.alerts = Alerts(journal, self.tell, on_wants_changed)
        self.cancels_waiting: list[str] = []
        """The keys of orders whose cancel waits for room in the broker's rate limit."""
        self.cancels_done = 0
        """Of those that have been waiting together."""

    def complete(self, instrument: Instrument) -> Instrument:
        return self.catalog.complete(instrument)

    def tell(self, topic: Topic, text: str, client_order_id: str | None = None) -> None:
        notice = Notice(self.now(), topic, text, client_order_id)
        self.notices.append(notice)
        for listener in self.on_notice:
            listener(notice)
