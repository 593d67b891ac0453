"""The base of every dialog: a frame around Textual's widgets, with bindings of its own."""

import time
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.widget import Widget

from arkusz.language import N_, _
from widgets.lines import Line, wrap
from widgets.style_cache import StyleCache
from widgets.tile import Patch, Tile
from widgets.wrapped_text import WrappedText

BACK = Binding("escape", "app.go_back", N_("Back"), key_display="Esc")
SCROLLING = [
    Binding("up", "scroll_rows(-1)", show=False),
    Binding("down", "scroll_rows(1)", show=False),
    Binding("pageup", "scroll_rows(-10)", show=False),
    Binding("pagedown", "scroll_rows(10)", show=False),
    Binding("home", "scroll_rows(-1000)", show=False),
    Binding("end", "scroll_rows(1000)", show=False),
]
_FRAME_TONES = ("-accent", "-up", "-down", "-warning")


class Dialog(Tile, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = []
    FOCUS_ON_CLICK = False
    pace = 0.2
    fills_screen = False
    reusable = False
    """It stays mounted when it is closed."""

    def __init__(self, style_cache: StyleCache, title: str) -> None:
        super().__init__()
        self._style_cache = style_cache
        self._title = title
        self._heading: Line = ()

    @property
    def account(self) -> str | None:
        """The account that it is about, for the status bar."""
        return None

    def heading(self) -> Line:
        return [(self._title, "strong")]

    def frame_tone(self) -> str:
        return "accent"

    def begin(self) -> Widget:
        """It has been mounted and opened. Returns the widget that takes the keys."""
        return self

    def keys(self) -> list[Binding]:
        """Those that the footer names."""
        return [each for each in self._bindings.shown_keys if self.offers(each.action)]

    def offers(self, action: str) -> bool:
        return True

    def rows_needed(self, width: int) -> int:
        frame = self.styles.gutter
        inner = max(width - frame.width, 1)
        return self.get_content_height(Size(inner, 0), self.screen.size, inner) + frame.height

    def version(self) -> object:
        return time.monotonic() // self.pace

    def catch_up(self) -> None:
        """With the keys, and with the market."""
        if (heading := self.heading()) != self._heading:
            self._heading, self.border_title = heading, self._style_cache.content(heading)
        if not self.has_class(tone := f"-{self.frame_tone()}"):
            self.update_classes({each: each == tone for each in _FRAME_TONES}, update=False)
            self.app.stylesheet.update_nodes([self])  # and not all that it holds
        for text in self.query(WrappedText):
            text.update()

    def repaint(self) -> list[Patch]:
        below = self.rows_needed(self.extent.width) - self.extent.height - self.scroll_offset.y
        caption = _("↓ {count} more").format(count=below) if below > 0 and not self.fills_screen else ""
        if caption != (self.border_subtitle or ""):
            self.border_subtitle = caption
        return super().repaint()

    def action_scroll_rows(self, rows: int) -> None:
        self.scroll_relative(y=rows, animate=False, immediate=True)


def remark(mark: str, text: str, tone: str, width: int) -> list[Line]:
    return wrap([(f"{mark} {text}", tone)], width, 2)


def overfilled(most: int | None) -> str:
    return _("This field takes {most} characters at most").format(most=most)
