"""The unframed strips at the top and the bottom of every screen."""

import time
from collections.abc import Callable, Sequence

from arkusz.desk.policy import Mode
from arkusz.desk.state import DeskState
from arkusz.language import _, ngettext
from arkusz.model.accounts import Account
from arkusz.model.events import Link
from arkusz.model.notices import Notice, Topic
from arkusz.model.numbers import format_money, format_quantity
from arkusz.model.orders import Status
from widgets.hints import Hint, KeyNames, hint_parts
from widgets.lines import Line, Span, as_many_as_fit, fit, joined, spread, toned, width_of, wrap
from widgets.palette import Palette
from widgets.panel import Panel

_TOPIC_MARKS: dict[Topic, Span] = {
    Topic.ORDER: ("✓", "accent"),
    Topic.FILL: ("●", "up strong"),
    Topic.REJECT: ("✗", "error"),
    Topic.UNKNOWN: ("?", "warning strong"),
    Topic.ALERT: ("◆", "warning strong"),
    Topic.LINK: ("!", "warning strong"),
    Topic.WARNING: ("!", "warning"),
    Topic.INFO: ("·", ""),
}
_GRAVE = (Topic.REJECT, Topic.UNKNOWN, Topic.ALERT)
_FRESH_SECONDS = 8.0
_MOST_NOTICE_ROWS = 3


def mode_label(mode: Mode) -> str:
    return {Mode.PAPER: _("PAPER"), Mode.LIVE: _("LIVE"), Mode.REPLAY: _("REPLAY")}[mode]


def notice_line(notice: Notice) -> Line:
    mark, tone = _TOPIC_MARKS[notice.topic]
    return [(f"{notice.time:%H:%M:%S} ", "muted"), (f"{mark} {notice.text}", tone)]


class Strip(Panel):
    """Small enough to be drawn afresh to find out whether it has changed."""

    framed = False
    pace = 0.1

    def version(self) -> object:
        return self.draw(*self.tile)


class StatusBar(Strip):
    """On a live account the whole bar is red."""

    def __init__(self, palette: Palette, state: DeskState, account: Callable[[], Account | None]) -> None:
        super().__init__(palette)
        self._state = state
        self._account = account

    def draw(self, width: int, height: int) -> list[Line]:
        state, link, account = self._state, self._state.link, self._account()
        live, online = state.policy.mode is Mode.LIVE, link.link is Link.ONLINE
        label = _("stale") if online and link.stale else _("checking") if online and link.obstacle else link.link.label
        status = (f"● {label}", "up") if online and not (link.stale or link.obstacle) else (f" ● {label} ", "alarm")
        delay = "–" if link.delay_ms is None or link.stale else f"{format_quantity(link.delay_ms)} ms"
        funds = account.free_funds if account else None
        clock = [(f" {state.now():%H:%M:%S} ", "")]

        def parts(words: bool) -> list[Line]:
            return [
                [(f" {mode_label(state.policy.mode)} ", "live-badge" if live else "badge")],
                [status],
                [(_("delay") + " " if words else "", "muted"), (delay, "")] if state.offer.delay else (),
                [(account.number, "")] if account else (),
                [(_("free") + " ", "muted"), (format_money(funds), "strong"), (" PLN" * words, "muted")]
                if funds is not None
                else (),
            ]

        left = joined(parts(True))
        line = spread(left if width_of(left) <= width - width_of(clock) else joined(parts(False), " "), clock, width)
        if live:
            return [[(text, tone if tone in ("live-badge", "alarm") else "live") for text, tone in line]]
        return [toned(line, "bar")]


class Tabs(Strip):
    """`tabs` gives each screen's key, name, count and whether it is the one shown."""

    def __init__(
        self,
        palette: Palette,
        tabs: Callable[[], Sequence[tuple[str, str, int, bool]]],
        notes: Callable[[], Sequence[Line]],
    ) -> None:
        super().__init__(palette)
        self._tabs = tabs
        self._notes = notes

    def index_at(self, column: int) -> int | None:
        for index, part in enumerate(self._parts()):
            if (column := column - width_of(part)) < 0:
                return index
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        tabs = joined(self._parts(), "")
        return [spread(tabs, [*as_many_as_fit(self._notes(), width - width_of(tabs) - 1), (" ", "")], width)]

    def _parts(self) -> list[Line]:
        parts: list[Line] = []
        for key, name, count, shown in self._tabs():
            part = [
                (f" {key} ", "accent"),
                (name, "strong" if shown else "muted"),
                (f" ({count}) " if count else " ", "muted"),
            ]
            parts.append(toned(part, "selected") if shown else part)
        return parts


class Banner(Strip):
    """What is wrong, for as long as it is. It takes no room otherwise."""

    def __init__(self, palette: Palette, state: DeskState, keys: KeyNames) -> None:
        super().__init__(palette)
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
        if state.blotter.journal_error:
            troubles.append(_("The journal cannot be written. {reason}").format(reason=state.blotter.journal_error))
        if (waiting := len(state.cancels_waiting)) and state.pacer.wait():
            message = _("Cancelling at the broker's pace: {done} of {total} sent")
            troubles.append(message.format(done=state.cancels_done, total=state.cancels_done + waiting))
        return troubles


class NoticeBar(Strip):
    """The latest notice. A refusal or an alert holds its place for a while against lesser news."""

    def __init__(self, palette: Palette) -> None:
        super().__init__(palette)
        self._shown: list[tuple[Notice, float]] = []

    def show(self, notice: Notice) -> None:
        now = time.monotonic()
        grave = [(each, since) for each, since in self._shown if each.topic in _GRAVE and now - since < _FRESH_SECONDS]
        self._shown = [*([] if notice.topic in _GRAVE else grave[-1:]), (notice, now)]

    def draw(self, width: int, height: int) -> list[Line]:
        fresh = [notice for notice, since in self._shown if time.monotonic() - since < _FRESH_SECONDS]
        if not fresh:
            return [
                [(" " + "".join(text for text, _tone in notice_line(each)), "muted")]
                for each, _since in self._shown[-1:]
            ]
        rows = [row for notice in fresh for row in wrap([(" ", ""), *notice_line(notice)], width - 1, 12)]
        return rows[:_MOST_NOTICE_ROWS]


class Footer(Strip):
    """The last hint is never left out."""

    pace = 1.0

    def __init__(self, palette: Palette, hints: Callable[[], Sequence[Hint]]) -> None:
        super().__init__(palette)
        self._hints = hints

    def draw(self, width: int, height: int) -> list[Line]:
        *first, last = hint_parts(self._hints())
        line = joined([as_many_as_fit(first, width - width_of(last) - 4), last])
        return [toned(fit([(" ", ""), *line], width), "bar")]
