"""What is due on the asynchronous socket."""

import time
from collections.abc import Iterator, Sequence
from copy import copy

from arkusz.model.accounts import Account
from arkusz.model.events import Fill
from arkusz.model.market import NewsItem
from arkusz.simulator.exchange import Exchange, Report
from arkusz.simulator.nol3 import messages
from arkusz.simulator.nol3.market_data import MarketData
from arkusz.venues.nol3.fixml import element, serialise

_DELAY_REPORT_SECONDS = 10.0
_REVALUATION_SECONDS = 5.0


class Pushes:
    """For one connection during one login. It begins with the replay."""

    def __init__(
        self, exchange: Exchange, market_data: MarketData, heartbeat_seconds: float, *, replay_fills: bool
    ) -> None:
        self._exchange = exchange
        self._market_data = market_data
        self._heartbeat_seconds = heartbeat_seconds
        self._replaying = True
        fills: dict[str, list[Fill]] = {}
        for fill in exchange.fills() if replay_fills else ():
            fills.setdefault(fill.order_id, []).append(fill)
        self._reports: list[Report] = []
        for order in exchange.user_orders():
            self._reports += [copy(order), *fills.get(order.order_id, ())]
        self._reports += exchange.news()
        self._accounts: list[Account] = []
        self._delay_reports = 0
        self._next_delay_report = self._next_revaluation = 0.0
        self._next_heartbeat = time.monotonic() + heartbeat_seconds
        market_data.start_afresh()

    def add(self, reports: Sequence[Report]) -> None:
        self._reports += reports

    def due(self, lag_seconds: float) -> Iterator[bytes]:
        """`lag_seconds` is how far the server is behind its clock, which is the only delay that there is."""
        now, reports, self._reports = time.monotonic(), self._reports, []
        if self._replaying:
            self._replaying = False
            yield from self._statement(now)
        yield from map(_report, reports)
        if reports or now >= self._next_revaluation:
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
        if (accounts := self._exchange.accounts()) != self._accounts:
            self._accounts = accounts
            yield serialise(*map(messages.statement, accounts))


def _report(report: Report) -> bytes:
    if isinstance(report, NewsItem):
        return serialise(messages.news(report))
    return serialise(messages.fill(report) if isinstance(report, Fill) else messages.snapshot(report))
