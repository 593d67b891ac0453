"""The base of the widgets that tick: it draws lines, and repaints only those that have changed."""

from rich.segment import Segment
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip

from widgets.lines import Line, Span, fit, paragraphs, width_of
from widgets.style_cache import StyleCache
from widgets.tile import Patch, Tile


class Panel(Tile):
    """A subclass says what it depends on in `version`, and what it shows in `draw`."""

    ALLOW_SELECT = False

    class Scrolled(Message):
        def __init__(self, panel: "Panel", rows: int) -> None:
            super().__init__()
            self.panel, self.rows = panel, rows

    def __init__(self, style_cache: StyleCache) -> None:
        super().__init__()
        self._style_cache = style_cache
        self._body: list[Line | None] = []
        self._edges: object = None
        self._rows_drawn: list[list[Span]] = []
        self._strips: dict[int, Strip] = {}

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def heading(self) -> Line:
        return ()

    def caption(self) -> Line:
        """In the bottom edge."""
        return ()

    def frame_tone(self) -> str:
        return "accent" if self.active else "faint"

    @property
    def inner(self) -> Size:
        return Size(max(self.extent.width - 4, 0), max(self.extent.height - 2, 0)) if self.framed else self.extent

    def place(self, size: Size) -> None:
        super().place(size)
        self._strips.clear()
        self._body, self._edges = [None] * self.inner.height, None
        self._rows_drawn = [[(" " * size.width, "")]] * size.height

    def repaint(self) -> list[Patch]:
        width, height = self.inner
        if not (width and height):
            return []
        lines = self.draw(width, height)
        patches, tone = super().repaint(), self.frame_tone()
        if self.framed and (edges := (tone, self.heading(), self.caption())) != self._edges:
            if not isinstance(self._edges, tuple) or tone != self._edges[0]:
                self._body = [None] * height
            self._edges = edges
            patches += self._replace(0, self._edge("╭╮", edges[1]))
            patches += self._replace(height + 1, self._edge("╰╯", edges[2], right=True))
        for index, before in enumerate(self._body):
            line = lines[index] if index < len(lines) else ()
            if line is not before and line != before:
                self._body[index], spans = line, fit(line, width)
                framed = [("│ ", tone), *spans, (" │", tone)] if self.framed else spans
                patches += self._replace(index + self.framed, framed)
        return patches

    def _replace(self, row: int, spans: list[Span]) -> list[Patch]:
        """Without the spans at either end that are as they were."""
        before, self._rows_drawn[row] = self._rows_drawn[row], spans
        self._strips.pop(row, None)
        start, most = 0, min(len(before), len(spans))
        while start < most and before[start] == spans[start]:
            start += 1
        same = 0
        while start + same < most and before[-1 - same] == spans[-1 - same]:
            same += 1
        changed = spans[start : len(spans) - same]
        return [Patch(width_of(spans[:start]), row, changed)] if changed else []

    def render_line(self, y: int) -> Strip:
        if y not in self._strips:
            spans = self._rows_drawn[y] if y < len(self._rows_drawn) else [(" " * self.extent.width, "")]
            segments = [Segment(text, self._style_cache[tone]) for text, tone in spans if text]
            self._strips[y] = Strip(segments, self.extent.width)
        return self._strips[y]

    def render_lines(self, crop: Region) -> list[Strip]:
        """Past Textual's own cache: the strips are finished, with no border, padding or filter to add."""
        strips = [self.render_line(y) for y in crop.line_range]
        if crop.x == 0 and crop.width == self.extent.width:
            return strips
        return [strip.crop_extend(crop.x, crop.right, self._style_cache[""]) for strip in strips]

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Scrolled(self, 1))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Scrolled(self, -1))

    def _edge(self, corners: str, text: Line, *, right: bool = False) -> list[Span]:
        tone, room = self.frame_tone(), self.extent.width - 4
        label: list[Span] = [(" ", ""), *fit(text, min(width_of(text), room - 2)), (" ", "")] if text else []
        rule = ("─" * (room - width_of(label)), tone)
        return [(f"{corners[0]}─", tone), *([rule, *label] if right else [*label, rule]), (f"─{corners[1]}", tone)]


def advice(text: str, width: int) -> list[Line]:
    """What an empty panel says."""
    return paragraphs(text, "muted", width)
