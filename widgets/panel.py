"""The base of the widgets that tick: it draws lines, and repaints only those that have changed."""

from rich.segment import Segment
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip

from widgets.lines import Line, Span, fit, paragraphs, width_of
from widgets.style_cache import StyleCache
from widgets.tile import Tile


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
        self._strips: list[Strip] = []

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
        self._body, self._edges = [None] * self.inner.height, None
        self._strips = [Strip.blank(size.width, self._style_cache[""])] * size.height

    def repaint(self) -> list[int]:
        width, height = self.inner
        if not (width and height):
            return []
        lines = self.draw(width, height)
        changed = super().repaint()
        if self.framed and (edges := (self.frame_tone(), self.heading(), self.caption())) != self._edges:
            if not isinstance(self._edges, tuple) or edges[0] != self._edges[0]:
                self._body = [None] * height
            self._edges = edges
            for row, edge in ((0, self._edge("╭╮", edges[1])), (height + 1, self._edge("╰╯", edges[2], right=True))):
                if (strip := self._strip(edge)) != self._strips[row]:
                    self._strips[row] = strip
                    changed.append(row)
        tone = self.frame_tone()
        for index in range(height):
            line = lines[index] if index < len(lines) else ()
            if line != self._body[index]:
                self._body[index] = line
                spans = fit(line, width)
                row = index + self.framed
                self._strips[row] = self._strip([("│ ", tone), *spans, (" │", tone)] if self.framed else spans)
                changed.append(row)
        return changed

    def render_line(self, y: int) -> Strip:
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.extent.width, self._style_cache[""])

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

    def _strip(self, spans: Line) -> Strip:
        style_cache = self._style_cache
        return Strip([Segment(text, style_cache[tone]) for text, tone in spans if text], self.extent.width)


def advice(text: str, width: int) -> list[Line]:
    """What an empty panel says."""
    return paragraphs(text, "muted", width)
