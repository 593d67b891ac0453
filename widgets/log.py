"""The Log screen: the traffic, and one frame in full."""

from collections.abc import Callable, Hashable, Sequence
from datetime import datetime

from arkusz.desk.frame_log import LONGEST_FRAME, Entry, FrameLog
from arkusz.language import _
from arkusz.model.clock import WARSAW
from arkusz.model.text import clean_line
from widgets.lines import Line, paragraphs
from widgets.panel import advice
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table
from widgets.text_view import TextView

_CHANNELS = {"request": ("→", "accent"), "reply": ("←", "accent"), "push": ("·", "muted"), "problem": ("!", "warning")}


class TrafficLog(Table[Entry]):
    """Newest first. It follows the traffic until the cursor leaves the top, and then stands still to be read."""

    columns = (Column("time", "", 12), Column("channel", "", 1), Column("text", "", elastic=True))
    has_header = False
    pace = 0.25

    def __init__(self, style_cache: StyleCache, frames: FrameLog, frame_text: Callable[[bytes], str]) -> None:
        super().__init__(style_cache)
        self._frames = frames
        self._frame_text = frame_text
        self.search = ""
        self.with_quotes = True
        self._following = True
        self._found: tuple[object, object, list[Entry]] = (None, None, [])

    def text_of(self, entry: Entry) -> str:
        text = clean_line(entry[3].decode(errors="replace")) if entry[2] == "problem" else self._frame_text(entry[3])
        return text + "…" if len(entry[3]) == LONGEST_FRAME else text

    def version(self) -> object:
        return self._following and self._frames.count

    def heading(self) -> Line:
        line, problems = [(_("Traffic"), "strong")], self._frames.problems
        line += [(f" · {self.search}", "accent")] if self.search else []
        line += [] if self.with_quotes else [(" · " + _("quotes hidden"), "muted")]
        line += [(" · " + _("{count} unreadable").format(count=problems), "warning")] if problems else []
        return line if self._following else [*line, (" · " + _("paused: Home follows"), "warning")]

    def when_empty(self) -> str:
        if self.search:
            return _("Nothing matches. Press Esc to see everything.")
        return _("Every frame sent and received appears here.")

    def items(self) -> Sequence[Entry]:
        traffic, wanted = self._frames, (self.search, self.with_quotes)
        self._following |= wanted != self._found[0]
        if self._following and self._found[:2] != (wanted, traffic.count):
            entries, needle = traffic.entries(with_quotes=self.with_quotes), self.search.lower()
            entries = [each for each in entries if needle in self.text_of(each).lower()] if needle else entries
            self._found = wanted, traffic.count, entries
            self.select(entries[0][0] if entries else None)
        return self._found[2]

    def move(self, rows: int) -> None:
        super().move(rows)
        self._following = self._index == 0

    def key_of(self, item: Entry) -> Hashable:
        return item[0]

    def cells(self, item: Entry) -> Cells:
        text = self.text_of(item)
        if text.startswith("<") and "><" in text:  # the root tag is the same in every frame
            text = text[text.index("><") + 1 :].removesuffix("</FIXML>")
        when = datetime.fromtimestamp(item[1], WARSAW).time().isoformat("milliseconds")
        tone = {"push": "muted", "problem": "warning"}.get(item[2], "")
        return {"time": (when, "muted"), "channel": _CHANNELS[item[2]], "text": (text[:300], tone)}


class FrameReader(TextView):
    pace = 0.25

    def __init__(self, style_cache: StyleCache, log: TrafficLog) -> None:
        super().__init__(style_cache)
        self._traffic = log

    def subject(self) -> object:
        return self._traffic.selected

    def version(self) -> object:
        return self._traffic.version()

    def heading(self) -> Line:
        return [(_("Frame"), "strong")]

    def text(self, width: int) -> list[Line]:
        if (entry := self._traffic.selected) is None:
            return advice(_("The selected item appears here."), width)
        return paragraphs(self._traffic.text_of(entry).replace("><", ">\n<"), "", width)
