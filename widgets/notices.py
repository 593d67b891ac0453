"""Notices: the latest at the foot of the screen, and all of them in a list."""

import time

from arkusz.language import _
from arkusz.model.notices import Notice, Notices, Topic
from widgets.bar import InfoBar
from widgets.lines import Line, Span, wrap
from widgets.panel import advice
from widgets.style_cache import StyleCache
from widgets.text_view import TextView

_TOPIC_MARKS: dict[Topic, Span] = {
    Topic.ORDER: ("✓", "accent"),
    Topic.FILL: ("●", "up strong"),
    Topic.REJECT: ("✗", "error"),
    Topic.UNKNOWN: ("?", "warning strong"),
    Topic.ALERT: ("◆", "warning strong"),
    Topic.LINK: ("!", "warning strong"),
    Topic.WARNING: ("!", "warning"),
    Topic.INFO: ("·", ""),
    Topic.UNPROTECTED: ("!", "error"),
}
_GRAVE = (Topic.REJECT, Topic.UNKNOWN, Topic.ALERT, Topic.UNPROTECTED)
_FRESH_SECONDS = 8.0
_MOST_NOTICE_ROWS = 3


def notice_line(notice: Notice) -> Line:
    mark, tone = _TOPIC_MARKS[notice.topic]
    return [(f"{notice.time:%H:%M:%S} ", "muted"), (f"{mark} {notice.text}", tone)]


class NoticeBar(InfoBar):
    """The latest notice. A refusal or an alert holds its place for a while against lesser news."""

    def __init__(self, style_cache: StyleCache) -> None:
        super().__init__(style_cache)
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


class NoticeLog(TextView):
    def __init__(self, style_cache: StyleCache, notices: Notices) -> None:
        super().__init__(style_cache)
        self._notices = notices.latest

    def version(self) -> object:
        return self._notices and id(self._notices[-1])

    def heading(self) -> Line:
        return [(_("Notices"), "strong")]

    def text(self, width: int) -> list[Line]:
        lines = [row for notice in reversed(self._notices) for row in wrap(notice_line(notice), width, 11)]
        return lines or advice(_("Fills, refusals and alerts are kept here."), width)
