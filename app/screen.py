"""The one Textual screen. It shows the panels that the tiling has placed."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from rich.color import ColorSystem
from rich.console import Console
from textual import events, messages, on
from textual._compositor import CompositorUpdate
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.geometry import NULL_OFFSET, NULL_SPACING, Offset, Region, Size
from textual.layout import ArrangeResult, Layout, WidgetPlacement
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets._select import SelectOverlay

from app.tiling import Tiles
from widgets.lines import Line, width_of
from widgets.panel import Panel
from widgets.style_cache import StyleCache
from widgets.tile import Patch, Tile

_MOST_UNWRITTEN = 20


class _TileLayout(Layout):
    name = "tiles"

    def __init__(self) -> None:
        self.tiles: Tiles = {}

    def arrange(self, parent: Widget, children: list[Widget], size: Size, greedy: bool = True) -> ArrangeResult:
        return [WidgetPlacement(region, NULL_OFFSET, NULL_SPACING, panel) for panel, region in self.tiles.items()]


class _Patches(CompositorUpdate):
    """Tiles do not overlap, so the compositor's cutting and layering would be wasted on these."""

    def __init__(self, placed: Sequence[tuple[Offset, Line]], style_cache: StyleCache) -> None:
        self._placed = placed
        self._style_cache = style_cache

    def render_segments(self, console: Console) -> str:
        codes, parts = self._style_cache.escape_codes, []
        for (x, y), spans in self._placed:
            parts.append(f"\x1b[{y + 1};{x + 1}H")
            parts += [(codes.get(tone) or self._code(tone, console)) + text for text, tone in spans if text]
        return "".join(parts) + "\x1b[0m"

    def _code(self, tone: str, console: Console) -> str:
        attributes = Strip.render_ansi(self._style_cache[tone], console._color_system or ColorSystem.TRUECOLOR)
        return self._style_cache.escape_codes.setdefault(tone, f"\x1b[0;{attributes}m")


class TiledScreen(Screen[None], inherit_bindings=False):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "copy_text", show=False)]

    def __init__(
        self,
        widgets: Sequence[Widget],
        style_cache: StyleCache,
        on_resize: Callable[[], None],
        on_widget_change: Callable[[], None],
        on_mouse: Callable[[Tile.Clicked | Panel.Scrolled], None],
    ) -> None:
        self._tile_layout = _TileLayout()
        super().__init__()
        self._widgets = widgets
        self._style_cache = style_cache
        self._resized = on_resize
        self._widget_changed = on_widget_change
        self._mouse_used = on_mouse
        self._rearranged = False

    @property
    def layout(self) -> Layout:
        return self._tile_layout

    @property
    def tiles(self) -> Tiles:
        return self._tile_layout.tiles

    def compose(self) -> ComposeResult:
        yield from self._widgets

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        """It comes only at the start, when every widget has just been styled."""
        event.refresh_styles = False

    def on_resize(self) -> None:
        self._resized()

    @on(messages.Layout)
    @on(messages.Update)
    def _paint_soon(self) -> None:
        """Ahead of Textual's timer, and with room for a dialog that has grown."""
        self._widget_changed()

    @on(Tile.Clicked)
    @on(Panel.Scrolled)
    def _pass_on(self, message: Tile.Clicked | Panel.Scrolled) -> None:
        self._mouse_used(message)

    def _on_timer_update(self) -> None:
        """Textual's own frame. The painter's comes sooner, and has the tiles ready."""
        self._update_timer.pause()
        self._widget_changed()

    def _reset_focus(self, widget: Widget, avoiding: list[Widget] | None = None) -> None:
        """Textual would move the focus to a neighbour of a field that was hidden, some keys later."""

    @property
    def is_backed_up(self) -> bool:
        """The terminal is not taking output, as while text is selected in a Windows console."""
        if (writer := getattr(self.app._driver, "_writer_thread", None)) is None:
            return False
        writer._queue.maxsize = 0  # or a write would block the event loop, and the desk with it
        return bool(writer._queue.qsize() > _MOST_UNWRITTEN)

    def arrange_tiles(self, tiles: Tiles) -> None:
        if tiles != self.tiles:
            for panel, region in tiles.items():
                if panel not in self.tiles or region.size != panel.extent:
                    panel.place(region.size)
            self._tile_layout.tiles, self._rearranged = tiles, True

    def show(self, patches: Mapping[Tile, Sequence[Patch]]) -> None:
        """Put these on the terminal now.

        `Widget.refresh` would take three messages and wait for a 60 Hz timer. This calls what that ends in, which is
        private to Textual, and is why Textual is pinned to one minor version.
        """
        placed = [(self.tiles[tile].offset + patch[:2], patch.spans) for tile in patches for patch in patches[tile]]
        compositor = self._compositor
        is_settled = not (self._rearranged or self._layout_required or self.app._batch_count)
        if is_settled and compositor.size == self.app.size and not isinstance(self.focused, SelectOverlay):
            if placed:
                self.app._display(self, _Patches(placed, self._style_cache))  # type: ignore[arg-type]
        else:  # something may lie over them, or have moved
            visible = compositor.size.region.intersection(self.size.region)  # they differ during a resize
            regions = (Region(*place, width_of(spans), 1).intersection(visible) for place, spans in placed)
            compositor._dirty_regions.update(region for region in regions if region.area)
        if self._rearranged:
            self._rearranged, self._layout_required = False, True
            self._clear_arrangement_cache()
        if (
            self._layout_required
            or self._scroll_required
            or self._repaint_required
            or self._dirty_widgets
            or self._callbacks
        ):
            super()._on_timer_update()
        if compositor._dirty_regions and not self.app._batch_count:
            self._compositor_refresh()

    def redraw_all(self) -> None:
        for panel in self.tiles:
            panel.place(panel.extent)
