"""Awkward things that a real NOL3 may do, for all that is known of it. Each has a switch."""

import logging
import time
from collections import deque
from collections.abc import Collection
from enum import StrEnum
from random import Random

from arkusz.model.accounts import Account
from arkusz.model.orders import Side, Terms
from arkusz.simulator.broker.account_file import CASH_ACCOUNT
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.refusal import RefusalError

log = logging.getLogger(__name__)

SECOND_DERIVATIVES_ACCOUNT = "700002"
STATEMENT_LAG_SECONDS = 3.0
REPLAY_GAP_SECONDS = 1.5
NEWS_FIRST_SECONDS = 3.0
ACKNOWLEDGEMENT_LAG_SECONDS = 0.3
SLOW_ANSWER_SECONDS = (0.0, 0.0, 0.5, 0.5, 1.5, 11.0)
ELSEWHERE_SECONDS = 30.0
ELSEWHERE = {"by": "the website"}


class Quirk(StrEnum):
    LATE_STATEMENT = "late-statement"
    EARLY_STATEMENT = "early-statement"
    SLOW_REPLAY = "slow-replay"
    NEWS_FIRST = "news-first"
    FILLS_NOT_REPLAYED = "fills-not-replayed"
    FILLS_REPEATED = "fills-repeated"
    REPORTS_FIRST = "reports-first"
    ACCOUNT_SPELLINGS = "account-spellings"
    SECOND_DERIVATIVES_ACCOUNT = "second-derivatives-account"
    NO_INSTRUMENT_LIST = "no-instrument-list"
    SLOW_ANSWERS = "slow-answers"
    TRADING_ELSEWHERE = "trading-elsewhere"


def some_quirks(seed: int) -> set[Quirk]:
    random = Random(f"{seed} quirks")
    return set(random.sample(list(Quirk), len(Quirk) // 2))


class Statements:
    """The accounts as NOL3 has them, which may be as they were a while ago. That outlasts a login."""

    def __init__(self, exchange: Exchange, quirks: Collection[Quirk]) -> None:
        self._exchange = exchange
        self.lag = STATEMENT_LAG_SECONDS if Quirk.LATE_STATEMENT in quirks else 0.0
        self._states: deque[tuple[float, list[Account]]] = deque([(0.0, exchange.accounts())] if self.lag else [])

    def note_change(self) -> None:
        if self.lag:
            self._states.append((time.monotonic() + self.lag, self._exchange.accounts()))

    def catch_up(self) -> bool:
        """True if a change has come due."""
        due = len(self._states) > 1 and self._states[1][0] <= time.monotonic()
        if due:
            self._states.popleft()
        return due

    def current(self) -> list[Account]:
        return self._states[0][1] if len(self._states) > 1 else self._exchange.accounts()


class ExternalOrders:
    """The same user, who now and then buys, sells or cancels a little KGHM outside the program."""

    def __init__(self, exchange: Exchange, random: Random) -> None:
        self._exchange = exchange
        self._random = random
        self._next = time.monotonic() + random.uniform(0, ELSEWHERE_SECONDS)

    def act_if_due(self) -> None:
        if time.monotonic() < self._next:
            return
        self._next = time.monotonic() + self._random.uniform(0, 2 * ELSEWHERE_SECONDS)
        exchange, random = self._exchange, self._random
        market, side = exchange.market("KGHM"), random.choice(list(Side))
        price = market.listing.grid.step(market.tape.price, side.sign * random.choice((-10, 10)))
        terms = Terms(
            account=CASH_ACCOUNT,
            instrument=market.listing.instrument,
            side=side,
            quantity=random.randint(1, 3),
            price=price,
        )
        resting = [order for order in exchange.user_orders() if order.leaves and order.tags == ELSEWHERE]
        try:
            if resting:
                exchange.cancel(resting[0].order_id)
            else:
                exchange.place(terms, dict(ELSEWHERE))
        except RefusalError as error:
            log.info("The website's request was refused: %s", error)
