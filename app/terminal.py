"""The Textual application: it runs the desk in a worker, and hands input to the workspace."""

from collections.abc import Callable, Coroutine
from importlib.resources import files
from typing import Any

from textual import events
from textual.app import App

from app.actions import PAGES
from app.handlers.registry import HANDLERS
from app.keymap import Keymap, Press
from app.layout import ScreenLayout
from app.painter import Painter
from app.screen import TiledScreen
from app.workspace import Workspace
from arkusz.desk.desk import Desk
from arkusz.errors import ArkuszError
from arkusz.model.notices import Topic
from arkusz.settings.profile import Profile
from styles.themes import COLOURLESS_TONES, THEMES, textual_theme, tones
from widgets.panel import Panel
from widgets.style_cache import StyleCache

_QUIT_KEYS_IN_DIALOGS = ("ctrl+q", "ctrl+c")


class Terminal(App[None], inherit_bindings=False):
    TITLE = "arkusz"
    CSS = files("styles").joinpath("terminal.tcss").read_text(encoding="utf-8")
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, desk: Desk, profile: Profile, keymap: Keymap) -> None:
        super().__init__()
        self.failure: Exception | None = None
        self._desk = desk
        self._theme_name: str = profile.theme
        self._tones = StyleCache({})
        self._apply_theme()
        self.workspace = Workspace(desk, profile, keymap, self._tones, self)
        self._screen_layout = ScreenLayout(self.workspace, self._tones)
        self.tiled_screen = TiledScreen(self._screen_layout.all_panels(), lambda: self._painter.on_input())
        self._painter: Painter = Painter(self.workspace, self._screen_layout, self.tiled_screen, self._handle_exception)

    def get_default_screen(self) -> TiledScreen:
        return self.tiled_screen

    def on_load(self) -> None:
        self.in_background(self._desk.run())  # the link comes up while the screen is being built

    def on_mount(self) -> None:
        self._desk.publisher.changed.subscribe(self._painter.on_desk_change)
        self._desk.taps.append(self._painter.on_frames)
        self._painter.on_input()

    def on_unmount(self) -> None:
        self._painter.stop()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            self._act(lambda: self._press(Press.of(event.key, event.character, event.time)))
        elif isinstance(event, events.Paste):
            if dialog := self.workspace.dialog:  # anywhere else, pasted text would be a run of commands
                self._act(lambda: dialog.paste(event.text))
        else:
            await super().on_event(event)

    def on_panel_clicked(self, message: Panel.Clicked) -> None:
        if self.workspace.dialog is None or message.panel is self._screen_layout.dialog_host:
            self._act(lambda: self._click(message.panel, message.column, message.row))

    def on_panel_scrolled(self, message: Panel.Scrolled) -> None:
        if self.workspace.dialog is None or message.panel is self._screen_layout.dialog_host:
            self._act(lambda: message.panel.move(message.rows))

    def leave(self) -> None:
        self.exit()

    def next_theme(self) -> str:
        names = list(THEMES)
        self._theme_name = names[(names.index(self._theme_name) + 1) % len(names)]
        self._apply_theme()
        self.tiled_screen.redraw_all()
        return self._theme_name

    def scroll_dialog(self, rows: int) -> None:
        self._screen_layout.dialog_host.move(rows)

    def in_background(self, work: Coroutine[Any, Any, object]) -> None:
        """Never exclusive: that would cancel an order in flight."""

        async def guarded() -> None:
            try:
                await work
            except Exception as error:  # noqa: BLE001 - Textual would wrap it, and print its variables
                self._handle_exception(error)

        self.run_worker(guarded())

    def _handle_exception(self, error: Exception) -> None:
        """Textual's own report prints local variables. The launcher reports `failure` once the screen is restored."""
        self.failure = self.failure or error
        self.exit(return_code=1)

    def _apply_theme(self) -> None:
        theme = textual_theme(self._theme_name)
        self.register_theme(theme)
        self.theme = theme.name
        self._tones.use(COLOURLESS_TONES if self.no_color else tones(THEMES[self._theme_name]))

    def _act(self, act: Callable[[], None]) -> None:
        in_flight, frames = self._desk.in_flight, self._desk.state.frames.count
        try:
            act()
        except ArkuszError as error:
            self.workspace.say(str(error), Topic.WARNING)
        if self._desk.in_flight > in_flight and self._desk.state.frames.count == frames:  # it has not left already
            self._painter.yield_to_request()
        self._painter.on_input()

    def _press(self, press: Press) -> None:
        workspace = self.workspace
        if workspace.dialog and press.name not in _QUIT_KEYS_IN_DIALOGS:
            workspace.dialog.press(press)
        elif action := workspace.keymap.action(press.name, *workspace.scopes):
            HANDLERS[action.id](workspace)

    def _click(self, panel: Panel, column: int, row: int) -> None:
        if panel is self._screen_layout.tabs and (index := self._screen_layout.tabs.index_at(column)) is not None:
            self.workspace.show_page(PAGES[index])
        self.workspace.focus(panel)
        panel.click_at(column, row)
