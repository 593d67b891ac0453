"""What is known of the venue, for the risk checks, the screen and the API to read. Only the desk changes it."""

from datetime import date

from arkusz.desk.frame_log import FrameLog
from arkusz.desk.link import LinkState
from arkusz.desk.policy import Mode, Policy
from arkusz.exits.book import PlanBook
from arkusz.gpw.order_rules import session_of
from arkusz.market.catalog import Catalog
from arkusz.market.quotes import Quote, QuoteBoard
from arkusz.model.clock import Clock
from arkusz.model.instruments import Instrument
from arkusz.model.orders import Side, Terms
from arkusz.model.records import Order
from arkusz.orders.blotter import Blotter
from arkusz.orders.discrepancies import Discrepancies
from arkusz.orders.throttle import Throttle
from arkusz.portfolio.accounts import Accounts
from arkusz.portfolio.positions import Positions
from arkusz.venues.protocol import Offer


class DeskState:
    def __init__(self, offer: Offer, now: Clock, policy: Policy) -> None:
        self.offer = offer
        self.policy = policy
        self.now = now
        self.link = LinkState(has_heartbeat=offer.heartbeat)
        self.frames = FrameLog(offer.chatter)
        self.catalog = Catalog()
        self.quotes = QuoteBoard(now, policy.tick_bands)
        self.blotter = Blotter(now)
        self.discrepancies = Discrepancies()
        self.blotter.events.subscribe(self.discrepancies.on_event)
        self.throttle = Throttle(offer, self.blotter.stamp)
        self.accounts = Accounts(offer.accounts)
        self.positions = Positions(self.blotter, self.discrepancies)
        self.plans = PlanBook(self.blotter, self.discrepancies)
        self.journal_error = ""
        self.guests_halted = False
        self.outdated_quotes: set[str] = set()
        """The ISINs whose quotes have not changed since the link was last down."""

    @property
    def mode(self) -> Mode:
        """A simulator at a live address is paper, from the moment that it says so."""
        return Mode.PAPER if self.link.simulated and self.policy.mode is Mode.LIVE else self.policy.mode

    @property
    def takes_session_date(self) -> bool:
        """The paper exchange has a session every day, and takes each order into the present one."""
        return self.offer.names_session and self.mode is Mode.LIVE

    def session_of(self, terms: Terms) -> date | None:
        return session_of(terms, self.now()) if self.takes_session_date else None

    def account_for(self, instrument: Instrument, side: Side) -> str:
        """Where an order goes unless it names an account."""
        closable_on = self.positions.closable_on(instrument, side.sign)
        return self.accounts.default_for(instrument, self.policy.accounts, closable_on).number

    def is_stale(self, quote: Quote) -> bool:
        return self.link.stale or bool(quote.refusal) or quote.instrument.isin in self.outdated_quotes

    def live_orders(self) -> list[Order]:
        """Those that are open or may be, oldest first."""
        return sorted(filter(self.discrepancies.may_be_live, self.blotter), key=lambda order: order.stamp)
