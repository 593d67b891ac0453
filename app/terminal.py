"""The Textual application: it runs the desk in a worker, and takes keys and clicks strictly in turn."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

from textual import events
from textual.app import App
from textual.errors import NoWidget
from textual.filter import NoColor
from textual.timer import Timer
from textual.widget import Widget

from app.actions import PAGES
from app.bindings import QUIT_KEYS_IN_DIALOGS, bind, bindings_map
from app.dialog_stack import DialogStack, handled_by
from app.dialogs.ticket import Ticket
from app.handlers.registry import HANDLERS
from app.keymap import Keymap, key_name, typed_text
from app.layout import ScreenLayout
from app.painter import Painter
from app.screen import TiledScreen
from app.workspace import CLICKED, Workspace
from arkusz.desk.desk import Desk
from arkusz.errors import ArkuszError
from arkusz.language import _
from arkusz.model.notices import Notice, Topic
from arkusz.model.text import clean_line
from arkusz.settings.profile import Profile
from styles.themes import COLOURLESS_TONES, THEMES, textual_theme, tones
from widgets.lines import shorten
from widgets.panel import Panel
from widgets.style_cache import StyleCache
from widgets.tile import Tile

_TICKET_MOUNTED_AFTER = 1.0


class Terminal(App[None], inherit_bindings=False):
    TITLE = "arkusz"
    CSS = files("styles").joinpath("terminal.tcss").read_text(encoding="utf-8")
    ENABLE_COMMAND_PALETTE = False

    def __init__(self, desk: Desk, profile: Profile, keymap: Keymap) -> None:
        super().__init__()
        self.failure: Exception | None = None
        self.animation_level = "none"
        self._desk = desk
        self._theme_name: str = profile.theme
        self._tones = StyleCache({})
        self._apply_theme()
        self.stylesheet.set_variables(self.get_css_variables())
        self._styled_in = self.theme
        if self.no_color:
            self._filters.append(NoColor())  # Textual's own choice is grey
        self._bindings = bindings_map(
            binding for action_id in HANDLERS for binding in bind(keymap, action_id, f"do({action_id!r}, {{key}})")
        )
        self.workspace = Workspace(desk, profile, keymap, self._tones, self)
        layout = self._screen_layout = ScreenLayout(self.workspace)
        self.tiled_screen = TiledScreen(
            [*layout.all_tiles(), layout.footer],
            self._tones,
            lambda: self._painter.on_input(),
            lambda: self._painter.on_input(everything=False),
            self._on_tile_mouse,
        )
        self._painter: Painter = Painter(self.workspace, layout, self.tiled_screen, self._handle_exception)
        self._dialogs = DialogStack(self.workspace, self.tiled_screen)
        self._ticket_timer: Timer | None = None

    def get_default_screen(self) -> TiledScreen:
        return self.tiled_screen

    def on_load(self) -> None:
        self.in_background(self._desk.run())  # the link comes up while the screen is being built
        self.in_background(self._desk.follow_ledger())

    def on_mount(self) -> None:
        self._desk.publisher.changed.subscribe(self._painter.on_desk_change)
        self._desk.publisher.order_events.subscribe(self._painter.on_order_events)
        self._desk.taps.append(self._painter.on_frames)
        self._desk.notices.posted.subscribe(self._ring_for)
        self._painter.start()
        self._ticket_timer = self.set_timer(
            _TICKET_MOUNTED_AFTER, lambda: self._dialogs.mount(Ticket.of(self.workspace))
        )

    def on_unmount(self) -> None:
        self._painter.stop()

    async def on_event(self, event: events.Event) -> None:
        """Each key or click has had its whole effect before the next is looked at.

        Textual would post a key to the focused widget, and run a binding only once the key had bubbled back. In a
        burst, the digits after a Tab would overtake it, and land in the field before.
        """
        if isinstance(event, events.AppBlur):  # it would take the focus from the field
            return
        if not isinstance(event, (events.InputEvent, events.Paste)) or event.is_forwarded:
            await super().on_event(event)
            return
        receiver = self.focused
        if isinstance(event, events.Key):
            await self._press(event)
        else:
            if isinstance(event, events.MouseEvent):
                receiver = self.mouse_captured or self._widget_under(event)
            await super().on_event(event)
        if not isinstance(event, events.MouseMove):
            await self._finish_input(receiver)

    async def _finish_input(self, receiver: Widget | None) -> None:
        workspace, painter = self.workspace, self._painter
        painter.hold()
        if self._ticket_timer:
            self._ticket_timer.reset()  # mounting would be felt between two keys
        if receiver and workspace.dialog is workspace.shown_dialog:
            await handled_by(receiver)
        stays_in_dialog = workspace.dialog is not None and workspace.dialog is workspace.shown_dialog
        await self._dialogs.follow()
        self._screen_layout.footer.relabel()
        painter.on_input(everything=not stays_in_dialog)
        await asyncio.sleep(0)  # for the widgets to say what has changed, so that one frame shows it all

    def on_idle(self) -> None:
        self._painter.release()

    def simulate_key(self, key: str) -> None:
        """A click on the footer. It counts as a key from long ago, which sends nothing."""
        pressed = events.Key(key, None)
        pressed.time = CLICKED
        self.post_message(pressed)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action != "do":
            return True
        workspace, (action_id, key) = self.workspace, parameters
        if workspace.dialog and not (action_id == "quit" and key in QUIT_KEYS_IN_DIALOGS):
            return False
        found = workspace.keymap.action(str(key), *workspace.scopes)
        return found is not None and found.id == action_id

    def action_do(self, action_id: str, key: str) -> None:
        HANDLERS[action_id](self.workspace)

    def action_go_back(self) -> None:
        self.workspace.go_back()

    def copy_to_clipboard(self, text: str) -> None:
        if text:
            super().copy_to_clipboard(text)
            self.workspace.say(_("Passed to the clipboard: {text}").format(text=shorten(clean_line(text), 60)))

    def leave(self) -> None:
        self.exit()

    def next_theme(self) -> str:
        names = list(THEMES)
        self._theme_name = names[(names.index(self._theme_name) + 1) % len(names)]
        self._apply_theme()
        self.tiled_screen.redraw_all()
        return self._theme_name

    def refresh_css(self, animate: bool = True) -> None:
        """Textual would parse the CSS again for the first theme, which it already has, before the first quote."""
        if self.theme != self._styled_in:
            self._styled_in = self.theme
            super().refresh_css(animate)

    def act(self, act: Callable[[], None]) -> None:
        with self._acting():
            act()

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

    def _ring_for(self, notice: Notice) -> None:
        if notice.topic is Topic.UNPROTECTED:
            self.bell()

    def _apply_theme(self) -> None:
        theme = textual_theme(self._theme_name)
        self.register_theme(theme)
        self.theme = theme.name
        self._tones.use(COLOURLESS_TONES if self.no_color else tones(THEMES[self._theme_name]))

    @contextmanager
    def _acting(self) -> Iterator[None]:
        try:
            yield
        except ArkuszError as error:
            self.workspace.say(str(error), Topic.WARNING)

    async def _press(self, event: events.Key) -> None:
        name, focused = key_name(event.key, event.character), self.focused
        self.workspace.key_time = event.time
        if focused and (text := typed_text(name)) and focused.check_consume_key(name, text):
            focused.post_message(events.Key(name, text).stop())
            return
        in_flight, frames = self._desk.in_flight, self._desk.state.frames.count
        with self._acting():
            if not await self._check_bindings(name, priority=True):
                await self._check_bindings(name)
        if self._desk.in_flight > in_flight and self._desk.state.frames.count == frames:  # it has not left already
            await self._painter.yield_to_request()

    def _widget_under(self, event: events.MouseEvent) -> Widget | None:
        try:
            return self.get_widget_at(event.x, event.y)[0]
        except NoWidget:
            return None

    def _on_tile_mouse(self, message: Tile.Clicked | Panel.Scrolled) -> None:
        if self.workspace.dialog:
            return
        with self._acting():
            if isinstance(message, Panel.Scrolled):
                message.panel.move(message.rows)
                return
            tabs = self._screen_layout.tabs
            if message.tile is tabs and (index := tabs.index_at(message.column)) is not None:
                self.workspace.show_page(PAGES[index])
            self.workspace.focus(message.tile)
            message.tile.click_at(message.column, message.row)
