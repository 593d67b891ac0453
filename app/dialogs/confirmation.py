"""Dialogs that end in the one key that sends."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from textual.app import ComposeResult
from textual.binding import Binding
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip

from app.bindings import bind, bindings_map
from app.workspace import CLICKED, Workspace
from arkusz.language import N_, _
from widgets.dialog import BACK, SCROLLING, Dialog, remark
from widgets.hints import hint_parts
from widgets.lines import Line, joined
from widgets.wrapped_text import WrappedText


class _LastLine(WrappedText):
    shown_at: float | None = None
    """When it first reached the screen, by the clock that stamps keys, which differs between systems."""

    def render_lines(self, crop: Region) -> list[Strip]:
        if self.shown_at is None:
            self.shown_at = Message().time
        return super().render_lines(crop)


class Confirmation(Dialog):
    """`go` is called only for a key that was pressed after the last line had been drawn."""

    def __init__(self, workspace: Workspace, title: str, verb: str, more: Sequence[Binding] = ()) -> None:
        super().__init__(workspace.style_cache, title)
        self.workspace, keymap = workspace, workspace.keymap
        self._last_line = _LastLine(workspace.style_cache, self._keys_line)
        self._bindings = bindings_map(
            [
                *bind(keymap, "send", "confirm", verb),
                *more,
                *bind(keymap, "back", BACK.action, N_("Back")),
                replace(BACK, show=not keymap.keys["back"]),
                *SCROLLING,
            ]
        )

    def lines(self, width: int) -> list[Line]:
        raise NotImplementedError

    def go(self) -> None:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield WrappedText(self._style_cache, self.lines)
        yield self._last_line

    def action_confirm(self) -> None:
        workspace, shown_at = self.workspace, self._last_line.shown_at
        if workspace.key_time == CLICKED:
            workspace.say(_("A click never sends. Press {key}").format(key=workspace.keymap.label("send")))
        elif shown_at is not None and workspace.key_time > shown_at:  # else it was typed ahead, held or pasted
            self.go()

    def _keys_line(self, width: int) -> list[Line]:
        return [joined(hint_parts((each.key_display or "", _(each.description)) for each in self.keys()), "   ")]


class Confirm(Confirmation):
    """A question with yes or no for an answer."""

    def __init__(
        self, workspace: Workspace, title: str, warnings: Sequence[str], verb: str, go: Callable[[], None]
    ) -> None:
        super().__init__(workspace, title, verb)
        self._warnings = warnings
        self._go = go

    def frame_tone(self) -> str:
        return "warning"

    def lines(self, width: int) -> list[Line]:
        return [row for warning in self._warnings for row in remark("!", warning, "warning", width)]

    def go(self) -> None:
        self.workspace.close_dialogs()
        self._go()
