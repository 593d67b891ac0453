"""The strips around every screen, and the layout of the whole."""

from textual.geometry import Region, Size

from app.actions import ACTIONS, CHART, NEWS, ORDERS, PAGES, REPLAY
from app.tiling import Tiles, tile_page
from app.workspace import Workspace
from arkusz.desk.policy import Mode
from arkusz.language import N_, _
from arkusz.venues.playback import PlaybackVenue
from widgets.dialog_host import DialogHost
from widgets.hints import Hint
from widgets.lines import Line
from widgets.navigation import Footer, Tabs
from widgets.panel import Panel
from widgets.status import Banner, StatusBar
from widgets.style_cache import StyleCache

_NEED_STATEMENT = ("cost", "close_position")
_CHART_HINTS = (
    ("candle_back candle_forward up down", N_("Cursor")),
    ("zoom_in zoom_out", N_("Zoom")),
    ("interval", N_("Interval")),
    ("buy sell", N_("Ticket")),
    ("alert", N_("Alert")),
    ("vwap", "VWAP"),
    ("averages", "SMA"),
    ("rsi", "RSI"),
    ("leave", N_("Back")),
)
_FOOTER_LAST = ("alert", "close_position")


class ScreenLayout:
    def __init__(self, workspace: Workspace, style_cache: StyleCache) -> None:
        self._workspace = workspace
        state = workspace.state
        self.status = StatusBar(style_cache, state, workspace.desk.valuation, workspace.shown_account)
        self.tabs = Tabs(style_cache, self._tabs, self._notes)
        self.banner = Banner(style_cache, state, workspace.keymap.label)
        self.footer = Footer(style_cache, self._hints)
        self.dialog_host = DialogHost(style_cache, lambda: workspace.dialog)

    def all_panels(self) -> list[Panel]:
        strips = [self.status, self.tabs, self.banner, self._workspace.notice_bar, self.footer]
        return [*strips, self.dialog_host, *self._workspace.panels.all()]

    def tiles(self, size: Size) -> Tiles:
        workspace, (width, height) = self._workspace, size
        tiles: Tiles = {}
        top, bottom = 0, height
        for panel, rows in ((self.status, 1), (self.tabs, 1), (self.banner, len(self.banner.draw(width, 0)))):
            tiles[panel], top = Region(0, top, width, rows), top + rows
        for strip, rows in ((self.footer, 1), (workspace.notice_bar, len(workspace.notice_bar.draw(width, 0)) or 1)):
            tiles[strip], bottom = Region(0, bottom - rows, width, rows), bottom - rows
        area, dialog = Region(0, top, width, max(bottom - top, 0)), workspace.dialog
        if dialog and dialog.fills_screen:
            tiles[self.dialog_host] = area
        elif workspace.maximised:
            rows = max(area.height - self._dialog_height(width), 0)
            tiles[workspace.maximised], tiles[self.dialog_host] = area.split_horizontal(rows)
        else:
            tiles |= tile_page(workspace.page, workspace.panels, area, self.dialog_host, self._dialog_height)
        return {panel: region for panel, region in tiles.items() if region.area}

    def _dialog_height(self, width: int) -> int:
        dialog = self._workspace.dialog
        return len(dialog.lines(width - 4)) + 2 if dialog else 0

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
        if account and (most := state.offer.operations_per_day):
            used = state.throttle.used(state.now().date(), account.number)
            notes.append([(_("ops") + f" {used}/{most}", "warning" if used > 0.9 * most else "muted")])
        return notes

    def _hints(self) -> list[Hint]:
        workspace, keymap = self._workspace, self._workspace.keymap
        if workspace.dialog:
            return workspace.dialog.hints()
        if CHART in workspace.scopes:
            return [("/".join(map(keymap.label, actions.split())), _(label)) for actions, label in _CHART_HINTS]
        offered = [
            action
            for action in ACTIONS.values()
            if action.brief
            and any(keymap.action(key, *workspace.scopes) is action for key in keymap.keys[action.id][:1])
        ]
        if REPLAY in workspace.scopes:
            offered = [action for action in offered if action.scopes == (REPLAY,) or action.id == "search"]
        if not workspace.state.offer.statement:
            offered = [action for action in offered if action.id not in _NEED_STATEMENT]
        offered.sort(key=lambda action: action.id in _FOOTER_LAST)
        return [*((keymap.label(action.id), _(action.brief)) for action in offered), (keymap.label("help"), _("Help"))]
