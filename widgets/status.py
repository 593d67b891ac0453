"""What is always in view: the mode, the link and the account, and whatever is wrong."""

from collections.abc import Callable

from arkusz.desk.plan_alarm import unprotected_words
from arkusz.desk.policy import Mode
from arkusz.desk.state import DeskState
from arkusz.language import _, ngettext
from arkusz.model.accounts import Account
from arkusz.model.events import Link
from arkusz.model.numbers import format_money, format_quantity
from arkusz.model.orders import Status
from arkusz.portfolio.valuation import Valuation
from widgets import figures
from widgets.bar import InfoBar
from widgets.hints import KeyNames
from widgets.lines import Line, fit, joined, spread, toned, width_of, wrap
from widgets.style_cache import StyleCache


def mode_label(mode: Mode) -> str:
    return {Mode.PAPER: _("PAPER"), Mode.LIVE: _("LIVE"), Mode.REPLAY: _("REPLAY")}[mode]


class StatusBar(InfoBar):
    """On a live account the whole bar is red."""

    def __init__(
        self, style_cache: StyleCache, state: DeskState, valuation: Valuation, account: Callable[[], Account | None]
    ) -> None:
        super().__init__(style_cache)
        self._state = state
        self._valuation = valuation
        self._account = account

    def draw(self, width: int, height: int) -> list[Line]:
        state, link, account = self._state, self._state.link, self._account()
        live, online = state.mode is Mode.LIVE, link.link is Link.ONLINE
        label = _("stale") if online and link.stale else _("checking") if online and link.obstacle else link.link.label
        status = (f"● {label}", "up") if online and not (link.stale or link.obstacle) else (f" ● {label} ", "alarm")
        delay = "–" if link.delay_ms is None or link.stale else f"{format_quantity(link.delay_ms)} ms"
        funds = account.free_funds if account else None
        today = self._day_result(account) if account and state.offer.statement else ()
        clock = [(f" {state.now():%H:%M:%S} ", "")]

        def parts(words: bool) -> list[Line]:
            return [
                [(f" {mode_label(state.mode)} ", "live-badge" if live else "badge")],
                [status],
                [(_("delay") + " " if words else "", "muted"), (delay, "")] if state.offer.delay else (),
                [(account.number, "")] if account else (),
                [(_("free") + " ", "muted"), (format_money(funds), "strong"), (" PLN" * words, "muted")]
                if funds is not None
                else (),
                today,
            ]

        left = joined(parts(True))
        line = spread(left if width_of(left) <= width - width_of(clock) else joined(parts(False), " "), clock, width)
        if live:
            return [[(text, tone if tone in ("live-badge", "alarm") else "live") for text, tone in line]]
        return [toned(line, "bar")]

    def _day_result(self, account: Account) -> Line:
        link = self._state.link
        is_current = link.orders_complete and not link.stale and self._state.positions.is_current(account.number)
        result = self._valuation.day_result(account.number) if is_current else None
        return [(_("today") + " ", "muted"), figures.result(result)]


class Banner(InfoBar):
    """What is wrong, for as long as it is. It takes no room otherwise."""

    def __init__(self, style_cache: StyleCache, state: DeskState, keys: KeyNames) -> None:
        super().__init__(style_cache)
        self._state = state
        self._keys = keys
        self._unknown = (-1, 0)

    def draw(self, width: int, height: int) -> list[Line]:
        rows = [row for text in self._troubles() for row in wrap([(text, "")], width - 2)]
        return [toned(fit([(" ", ""), *row], width), "alarm") for row in rows]

    def _troubles(self) -> list[str]:
        state, link = self._state, self._state.link
        if self._unknown[0] != state.blotter.revision:
            self._unknown = (
                state.blotter.revision,
                sum(each.state is Status.UNKNOWN for each in state.blotter.open_orders()),
            )
        troubles, unknown = [], self._unknown[1]
        if bare := [plan for plan in state.plans if state.plans.status(plan).unprotected]:
            words = unprotected_words(bare[0].name, bare[0].instrument.symbol, state.plans.status(bare[0]).unprotected)
            more = f" (+{len(bare) - 1})" if len(bare) > 1 else ""
            troubles.append(_("{trouble}. Press {key}.").format(trouble=words + more, key=self._keys("plans")))
        if unknown:
            message = ngettext(
                "{count} order is unknown and may be live. Press {key}.",
                "{count} orders are unknown and may be live. Press {key}.",
                unknown,
            )
            troubles.append(message.format(count=unknown, key=self._keys("resolve")))
        if link.detail:
            retrying = link.link is Link.OFFLINE and state.policy.mode is Mode.LIVE
            troubles.append(f"{link.detail}. " + (_("Trying again…") if retrying else ""))
        elif link.quotes_refusal:
            troubles.append(link.quotes_refusal)
        if state.guests_halted:
            message = _("Scripts are halted: only their cancels go. Press {key} to lift the halt.")
            troubles.append(message.format(key=self._keys("halt")))
        if state.journal_error:
            troubles.append(_("The journal cannot be written. {reason}").format(reason=state.journal_error))
        if (waiting := len(state.throttle.queued_cancels)) and state.throttle.wait():
            message = _("Cancelling at the broker's pace: {done} of {total} sent")
            troubles.append(
                message.format(done=state.throttle.cancels_sent, total=state.throttle.cancels_sent + waiting)
            )
        return troubles
