"""The base of every widget: it draws lines, and repaints only those that have changed."""

from rich.segment import Segment
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from widgets.lines import Line, Span, fit, paragraphs, width_of
from widgets.style_cache import StyleCache

_NEVER_DRAWN = object()


class Panel(Widget):
    """A subclass says what it depends on in `version`, and what it shows in `draw`."""

    ALLOW_SELECT = False
    framed = True
    pace = 0.0
    """The least time between two repaints that the market causes, in seconds."""

    class Clicked(Message):
        """`row` and `column` count from inside the frame."""

        def __init__(self, panel: "Panel", column: int, row: int) -> None:
            super().__init__()
            self.panel, self.column, self.row = panel, column, row

    class Scrolled(Message):
        def __init__(self, panel: "Panel", rows: int) -> None:
            super().__init__()
            self.panel, self.rows = panel, rows

    def __init__(self, style_cache: StyleCache) -> None:
        super().__init__()
        self._style_cache = style_cache
        self.tile = Size(0, 0)
        self.active = False
        """The keys go here."""
        self.animating = False
        """It will look different shortly, even if nothing happens."""
        self._drawn_version: object = _NEVER_DRAWN
        self._body: list[Line | None] = []
        self._edges: object = None
        self._strips: list[Strip] = []

    def version(self) -> object:
        """Cheap to work out, and different whenever `draw` would give something else."""
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def heading(self) -> Line:
        return ()

    def caption(self) -> Line:
        """In the bottom edge."""
        return ()

    def frame_tone(self) -> str:
        return "accent" if self.active else "faint"

    def move(self, rows: int) -> None:
        """The user pressed up or down."""

    def click_at(self, column: int, row: int) -> None:
        """A click selects, and never does more."""

    @property
    def inner(self) -> Size:
        return Size(max(self.tile.width - 4, 0), max(self.tile.height - 2, 0)) if self.framed else self.tile

    @property
    def blank(self) -> bool:
        return self._drawn_version is _NEVER_DRAWN

    @property
    def outdated(self) -> bool:
        return self.version() != self._drawn_version

    def place(self, size: Size) -> None:
        """Take this size, and forget what was drawn."""
        self.tile = size
        self._body, self._edges, self._drawn_version = [None] * self.inner.height, None, _NEVER_DRAWN
        self._strips = [Strip.blank(size.width, self._style_cache[""])] * size.height

    def repaint(self) -> list[int]:
        """Draw again. Returns the rows that changed."""
        width, height = self.inner
        if not (width and height):
            return []
        lines = self.draw(width, height)
        self._drawn_version = self.version()
        changed = []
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
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.tile.width, self._style_cache[""])

    def render_lines(self, crop: Region) -> list[Strip]:
        """Past Textual's own cache: the strips are finished, with no border, padding or filter to add."""
        strips = [self.render_line(y) for y in crop.line_range]
        if crop.x == 0 and crop.width == self.tile.width:
            return strips
        return [strip.crop_extend(crop.x, crop.right, self._style_cache[""]) for strip in strips]

    def on_click(self, event: events.Click) -> None:
        self.post_message(self.Clicked(self, event.x - 2 * self.framed, event.y - self.framed))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Scrolled(self, 1))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Scrolled(self, -1))

    def _edge(self, corners: str, text: Line, *, right: bool = False) -> list[Span]:
        tone, room = self.frame_tone(), self.tile.width - 4
        label: list[Span] = [(" ", ""), *fit(text, min(width_of(text), room - 2)), (" ", "")] if text else []
        rule = ("─" * (room - width_of(label)), tone)
        return [(f"{corners[0]}─", tone), *([rule, *label] if right else [*label, rule]), (f"─{corners[1]}", tone)]

    def _strip(self, spans: Line) -> Strip:
        style_cache = self._style_cache
        return Strip([Segment(text, style_cache[tone]) for text, tone in spans if text], self.tile.width)


def advice(text: str, width: int) -> list[Line]:
    """What an empty panel says."""
    return paragraphs(text, "muted", width)
