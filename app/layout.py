"""The strips around every screen, and the layout of the whole."""

from dataclasses import replace

from textual.binding import Binding
from textual.geometry import Region, Size

from app.actions import ACTIONS, NEWS, ORDERS, PAGES
from app.bindings import page_footer
from app.tiling import Tiles, tile_page
from app.workspace import Workspace
from arkusz.desk.policy import Mode
from arkusz.language import _
from arkusz.venues.playback import PlaybackVenue
from widgets.footer import KeyFooter
from widgets.lines import Line
from widgets.status import Banner, StatusBar
from widgets.tabs import Tabs
from widgets.tile import Tile


class ScreenLayout:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        state, style_cache = workspace.state, workspace.style_cache
        self.status = StatusBar(style_cache, state, workspace.desk.valuation, workspace.shown_account)
        self.tabs = Tabs(style_cache, self._tabs, self._notes)
        self.banner = Banner(style_cache, state, workspace.keymap.label)
        self.footer = KeyFooter(self._footer_keys)

    def all_tiles(self) -> list[Tile]:
        return [self.status, self.tabs, self.banner, self._workspace.notice_bar, *self._workspace.panels.all()]

    def tiles(self, size: Size) -> Tiles:
        workspace, (width, height) = self._workspace, size
        tiles: Tiles = {}
        top = 0
        for panel, rows in ((self.status, 1), (self.tabs, 1), (self.banner, len(self.banner.draw(width, 0)))):
            tiles[panel], top = Region(0, top, width, rows), top + rows
        rows = len(workspace.notice_bar.draw(width, 0)) or 1
        bottom = height - 1 - rows  # the footer docks itself
        tiles[workspace.notice_bar] = Region(0, bottom, width, rows)
        area, dialog = Region(0, top, width, max(bottom - top, 0)), workspace.shown_dialog
        if dialog and dialog.fills_screen:
            tiles[dialog] = area
        else:
            tiles |= tile_page(workspace.page, workspace.panels, area, dialog, workspace.maximised)
        return {panel: region for panel, region in tiles.items() if region.area}

    def _footer_keys(self) -> list[Binding]:
        dialog = self._workspace.shown_dialog
        keys = dialog.keys() if dialog else page_footer(self._workspace)
        return [replace(each, description=_(each.description)) for each in keys]

    def _tabs(self) -> list[tuple[str, str, int, bool]]:
        workspace, state = self._workspace, self._workspace.state
        counts = {ORDERS: state.blotter.open_count, NEWS: len(workspace.desk.news.unread)}
        return [
            (workspace.keymap.label(page), _(ACTIONS[page].label), counts.get(page, 0), page == workspace.page)
            for page in PAGES
        ]

    def _notes(self) -> list[Line]:
        """The most important first, since the rest may not fit."""
        workspace, state = self._workspace, self._workspace.state
        account, venue = workspace.shown_account(), workspace.desk.venue
        if isinstance(venue, PlaybackVenue):
            pace = _("paused") if venue.paused else f"×{venue.speed:g}"
            return [[(pace, "warning")], [(f"{venue.position:.0f}/{venue.length:.0f} s", "muted")]]
        notes: list[Line] = [[(_("read-only"), "warning")]] if state.policy.read_only else []
        if state.link.simulated and state.policy.mode is Mode.LIVE:
            notes.append([(_("simulator"), "warning")])
        if guests := workspace.desk.guests:
            names = guests[0].name + (f" +{len(guests) - 1}" if len(guests) > 1 else "")
            halt = [(f" {workspace.keymap.label('halt')} ", "accent strong"), (_("halt"), "muted")]
            notes.append([(f"⇄ {names}", "accent"), *(() if state.guests_halted else halt)])
        if account and (most := state.offer.operations_per_day):
            used = state.throttle.used(state.now().date(), account.number)
            notes.append([(_("ops") + f" {used}/{most}", "warning" if used > 0.9 * most else "muted")])
        return notes
