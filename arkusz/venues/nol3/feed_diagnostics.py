"""What a few seconds of NOL3's feed show about the heartbeat, the data package and this machine's clock."""

import asyncio
from collections.abc import Iterator, Sequence

from arkusz.language import _
from arkusz.model.clock import warsaw_now
from arkusz.model.events import Delay, Event, Heartbeat, InstrumentRefused, Link, LinkChanged, QuotesRefused, Statistic
from arkusz.model.market import Level, Trade
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.protocol import Finding, Verdict

# In seconds. Two minutes is as far as the desk looks when it matches an unknown order by its time.
_HARMLESS_SKEW = 5
_HARMFUL_SKEW = 120
_DELAYED_PACKAGE = (14 * 60, 16 * 60)


class FeedDiagnostics:
    """NOL3 never tells the time, so the clock is judged by the time stamps of trades as they arrive."""

    def __init__(self, depth: int | None, *, own_clock: bool) -> None:
        self._depth = depth
        self._own_clock = own_clock
        self._decoder = Decoder()
        self._beating = self._quoted = False
        self._link = LinkChanged(Link.ONLINE)
        self._refusal = ""
        self._delay_ms: int | None = None
        self._repeated: dict[str, list[Trade]] = {}
        self._lag: float | None = None
        self.enough = asyncio.Event()

    def read(self, bodies: list[bytes]) -> None:
        self.take(self._decoder.decode(bodies))

    def take(self, events: Sequence[Event]) -> None:
        for event in events:
            self._quoted |= isinstance(event, Level | Trade | Statistic)
            match event:
                case Heartbeat():
                    self._beating = True
                case LinkChanged():
                    self._link = event
                case Delay():
                    self._delay_ms = event.milliseconds
                case QuotesRefused() | InstrumentRefused():
                    self._refusal = event.reason
        if not self._own_clock:
            self._time_trades([event for event in events if isinstance(event, Trade)])
        timed = self._own_clock or self._lag is not None
        if self._beating and self._quoted and timed and self._link.link is Link.ONLINE:
            self.enough.set()

    def findings(self, listened: float) -> Iterator[Finding]:
        yield self._heartbeat(listened)
        if self._link.link is not Link.ONLINE:
            mend = _("Check the Internet connection, log in on the broker's website again, and restart NOL3")
            yield Finding(_("Broker"), Verdict.FAILED, self._link.detail, mend)
        yield self._package()
        yield self._clock()

    def _time_trades(self, trades: list[Trade]) -> None:
        """A subscription opens with the last trade, which may be hours old. That one counts only if it is ahead."""
        now, first = warsaw_now(), {trade.isin for trade in trades} - self._repeated.keys()
        for trade in trades:
            if trade.isin in first:
                self._repeated.setdefault(trade.isin, []).append(trade)
            if trade.time:
                lag = (now - trade.time).total_seconds()
                if trade not in self._repeated[trade.isin] or lag < -_HARMLESS_SKEW:
                    self._lag = lag if self._lag is None else min(lag, self._lag)

    @property
    def _delayed(self) -> bool:
        return self._lag is not None and _DELAYED_PACKAGE[0] <= self._lag <= _DELAYED_PACKAGE[1]

    def _heartbeat(self, listened: float) -> Finding:
        check = _("Heartbeat")
        if not self._beating:
            mend = _("Check that --async-port is NOL3's feed port, close any other bossaAPI program, and restart NOL3")
            return Finding(check, Verdict.FAILED, _("None came in {seconds:g} s").format(seconds=listened), mend)
        if self._delay_ms is None:
            return Finding(check, Verdict.OK, _("It comes"))
        text = _("It comes; NOL3 reports a delay of {delay} ms").format(delay=self._delay_ms)
        return Finding(check, Verdict.OK, text)

    def _package(self) -> Finding:
        check, upgrade = _("Data package"), _("Choose another data package on the broker's website")
        if not self._quoted:
            text = _("No quotes came") + (f" ({self._refusal})" if self._refusal else "")
            return Finding(check, Verdict.FAILED, text, _("Check that NOL3's own window shows quotes, and restart it"))
        if self._delayed:
            text = _("Trades arrive 15 minutes late, as they do in the free package")
            return Finding(check, Verdict.WARNING, text, upgrade)
        if self._depth is None:
            return Finding(check, Verdict.OK, _("Quotes come; NOL3 did not say how many levels of the book"))
        if self._depth == 1:
            return Finding(check, Verdict.WARNING, _("Quotes come, with only one level of the book"), upgrade)
        return Finding(check, Verdict.OK, _("Quotes come, with five levels of the book"))

    def _clock(self) -> Finding:
        check, lag = _("Clock"), self._lag
        if self._own_clock:
            return Finding(check, Verdict.SKIPPED, _("The simulator is playing a day by its own clock"))
        if lag is None or self._delayed:
            reason = _("Late quotes cannot show it") if self._delayed else _("No trade came to compare it with")
            text = _("{reason}. By this machine it is {time} in Warsaw")
            return Finding(check, Verdict.SKIPPED, text.format(reason=reason, time=f"{warsaw_now():%Y-%m-%d %H:%M:%S}"))
        if abs(lag) <= _HARMLESS_SKEW:
            text = _("It agrees with the exchange's trades to within {seconds} s").format(seconds=_HARMLESS_SKEW)
            return Finding(check, Verdict.OK, text)
        if lag < 0:
            text = _("It is at least {seconds} s behind the exchange's")
        else:
            text = _("It is {seconds} s ahead of the exchange's, or quotes are that late")
        verdict = Verdict.FAILED if abs(lag) > _HARMFUL_SKEW else Verdict.WARNING
        mend = _("Turn on automatic time in the system's settings, and check its time zone")
        return Finding(check, verdict, text.format(seconds=int(abs(lag))), mend)
