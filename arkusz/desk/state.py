"""What is known of the venue, for the risk checks, the screen and the API to read. Only the desk changes it."""

from arkusz.desk.frame_log import FrameLog
from arkusz.desk.link import LinkState
from arkusz.desk.policy import Policy
from arkusz.market.catalog import Catalog
from arkusz.market.quotes import QuoteBoard
from arkusz.model.clock import Clock
from arkusz.orders.blotter import Blotter
from arkusz.orders.throttle import Throttle
from arkusz.portfolio.accounts import Accounts
from arkusz.portfolio.positions import Positions
from arkusz.venues.protocol import Offer


class DeskState:
    def __init__(self, offer: Offer, now: Clock, policy: Policy) -> None:
        self.offer = offer
        self.policy = policy
        self.now = now
        self.link = LinkState()
        self.frames = FrameLog(offer.chatter)
        self.catalog = Catalog()
        self.quotes = QuoteBoard(now, policy.tick_bands)
        self.blotter = Blotter(now)
        self.throttle = Throttle(offer)
        self.accounts = Accounts(offer.accounts, policy.accounts)
        self.positions = Positions(self.accounts, self.blotter, self.quotes)
        self.journal_error = ""
