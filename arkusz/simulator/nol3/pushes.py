"""What is due on the asynchronous socket."""

import time
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from itertools import cycle

from arkusz.model.accounts import Account
from arkusz.model.events import Fill
from arkusz.model.market import NewsItem
from arkusz.simulator.exchange import Exchange, Report
from arkusz.simulator.nol3 import messages
from arkusz.simulator.nol3.market_data import MarketData
from arkusz.simulator.nol3.quirks import NEWS_FIRST_SECONDS, REPLAY_GAP_SECONDS, Quirk, Statements
from arkusz.venues.nol3.fixml import element, serialise

_DELAY_REPORT_SECONDS = 10.0
_REVALUATION_SECONDS = 5.0
_NEWS_GAP_SECONDS = 0.1
_SLOW_ORDERS = 5  # the rest follow at once, so that a busy day's replay still ends


class Pushes:
    """For one connection during one login. It begins with the replay."""

    def __init__(
        self,
        exchange: Exchange,
        market_data: MarketData,
        statements: Statements,
        heartbeat_seconds: float,
        quirks: Collection[Quirk],
    ) -> None:
        self._market_data = market_data
        self._statements = statements
        self._heartbeat_seconds = heartbeat_seconds
        self._quirks = quirks
        self._replaying = True
        self._reports = deque(_replay(exchange, quirks))
        """Each with the time at which it is due. Live ones wait behind the replay."""
        self._accounts: list[Account] = []
        self._delay_reports = 0
        self._next_delay_report = self._next_revaluation = 0.0
        self._next_heartbeat = time.monotonic() + heartbeat_seconds
        market_data.start_afresh()

    def add(self, reports: Sequence[Report]) -> None:
        self._reports.extend((0.0, report) for report in reports)

    def due(self, lag_seconds: float) -> Iterator[bytes]:
        """`lag_seconds` is how far the server is behind its clock, which is the only delay that there is."""
        now, reports = time.monotonic(), []
        while self._reports and self._reports[0][0] <= now:
            reports.append(self._reports.popleft()[1])
        if self._replaying or (reports and Quirk.EARLY_STATEMENT in self._quirks):
            self._replaying = False
            yield from self._statement(now)
        for report in reports:
            yield from [_report(report)] * (
                2 if isinstance(report, Fill) and Quirk.FILLS_REPEATED in self._quirks else 1
            )
        if self._statements.catch_up() or reports or now >= self._next_revaluation:
            yield from self._statement(now)
        if now >= self._next_delay_report:
            self._next_delay_report = now + _DELAY_REPORT_SECONDS
            yield serialise(element("ApplMsgRpt", ApplRepID=self._delay_reports, Txt=round(lag_seconds * 1000)))
            self._delay_reports += 1
        yield from self._market_data.updates()
        if now >= self._next_heartbeat:
            self._next_heartbeat = now + self._heartbeat_seconds
            yield serialise(element("Heartbeat"))

    def _statement(self, now: float) -> Iterator[bytes]:
        self._next_revaluation = now + _REVALUATION_SECONDS
        if (accounts := self._statements.current()) != self._accounts:
            self._accounts = accounts
            with_currency = Quirk.ACCOUNT_SPELLINGS in self._quirks
            yield serialise(*(messages.statement(each, with_currency=with_currency) for each in accounts))


def _replay(exchange: Exchange, quirks: Collection[Quirk]) -> Iterator[tuple[float, Report]]:
    due = time.monotonic()
    if Quirk.NEWS_FIRST in quirks:
        for step, item in zip(range(round(NEWS_FIRST_SECONDS / _NEWS_GAP_SECONDS)), cycle(exchange.news())):
            yield due + step * _NEWS_GAP_SECONDS, item
        due += NEWS_FIRST_SECONDS
    fills: dict[str, list[Fill]] = {}
    for fill in () if Quirk.FILLS_NOT_REPLAYED in quirks else exchange.fills():
        fills.setdefault(fill.order_id, []).append(fill)
    for count, order in enumerate(exchange.user_orders()):
        due += REPLAY_GAP_SECONDS if Quirk.SLOW_REPLAY in quirks and count < _SLOW_ORDERS else 0
        yield due, copy(order)
        yield from ((due, fill) for fill in fills.get(order.order_id, ()))
    yield from ((due, item) for item in exchange.news())


def _report(report: Report) -> bytes:
    if isinstance(report, NewsItem):
        return serialise(messages.news(report))
    return serialise(messages.fill(report) if isinstance(report, Fill) else messages.snapshot(report))
