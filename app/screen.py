"""The one Textual screen. It shows the panels that the tiling has placed."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from textual import messages, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.geometry import NULL_OFFSET, NULL_SPACING, Region, Size
from textual.layout import ArrangeResult, Layout, WidgetPlacement
from textual.screen import Screen
from textual.widget import Widget

from app.tiling import Tiles
from widgets.panel import Panel
from widgets.tile import Tile


class _TileLayout(Layout):
    name = "tiles"

    def __init__(self) -> None:
        self.tiles: Tiles = {}

    def arrange(self, parent: Widget, children: list[Widget], size: Size, greedy: bool = True) -> ArrangeResult:
        return [WidgetPlacement(region, NULL_OFFSET, NULL_SPACING, panel) for panel, region in self.tiles.items()]


class TiledScreen(Screen[None], inherit_bindings=False):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "copy_text", show=False)]

    def __init__(
        self,
        widgets: Sequence[Widget],
        on_resize: Callable[[], None],
        on_widget_change: Callable[[], None],
        on_mouse: Callable[[Tile.Clicked | Panel.Scrolled], None],
    ) -> None:
        self._tile_layout = _TileLayout()
        super().__init__()
        self._widgets = widgets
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

    def _reset_focus(self, widget: Widget, avoiding: list[Widget] | None = None) -> None:
        """Textual would move the focus to a neighbour of a field that was hidden, some keys later."""

    def arrange_tiles(self, tiles: Tiles) -> None:
        if tiles != self.tiles:
            for panel, region in tiles.items():
                if panel not in self.tiles or region.size != panel.extent:
                    panel.place(region.size)
            self._tile_layout.tiles, self._rearranged = tiles, True

    def show(self, rows: Mapping[Tile, Sequence[int]]) -> None:
        """Put these rows on the terminal now.

        `Widget.refresh` would take three messages and wait for a 60 Hz timer. This calls what that ends in, which is
        private to Textual, and is why Textual is pinned to one minor version.
        """
        visible = self._compositor.size.region.intersection(self.size.region)  # they differ during a resize
        for panel, changed in rows.items():
            x, y, width, _height = self.tiles[panel]
            regions = (Region(x, y + row, width, 1).intersection(visible) for row in changed)
            self._compositor._dirty_regions.update(region for region in regions if region.area)
        if self._rearranged:
            self._rearranged, self._layout_required = False, True
            self._clear_arrangement_cache()
        self._on_timer_update()
        if self._compositor._dirty_regions:
            self._compositor_refresh()

    def redraw_all(self) -> None:
        for panel in self.tiles:
            panel.place(panel.extent)
