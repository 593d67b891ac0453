"""The base of every dialog."""

from app.keymap import Press
from app.workspace import Workspace
from arkusz.language import _
from widgets.hints import Hint
from widgets.lines import Line, wrap

SCROLLS = {"up": -1, "down": 1, "pageup": -10, "pagedown": 10}
_FAR = 1000


class Dialog:
    fills_screen: bool = False

    def __init__(self, workspace: Workspace, title: str) -> None:
        self.workspace, self.state = workspace, workspace.state
        self.title = title
        self.shown_at: float | None = None

    @property
    def account(self) -> str | None:
        """The account that it is about, for the status bar."""
        return None

    def heading(self) -> Line:
        return [(self.title, "strong")]

    def frame_tone(self) -> str:
        return "accent"

    def lines(self, width: int) -> list[Line]:
        raise NotImplementedError

    def hints(self) -> list[Hint]:
        return [("Esc", _("Back"))]

    def press(self, press: Press) -> None:
        if press.name == "escape":
            self.workspace.go_back()
        elif rows := (SCROLLS | {"home": -_FAR, "end": _FAR}).get(press.name):
            self.workspace.host.scroll_dialog(rows)

    def paste(self, text: str) -> None:
        """Pasted text goes only into a field."""

    def click_at(self, column: int, line: int) -> None:
        """A click selects, and never sends."""

    def seen_before(self, press: Press) -> bool:
        """A key that was typed ahead, held or pasted came before the user could have read the dialog."""
        return self.shown_at is not None and press.time > self.shown_at


def remark(mark: str, text: str, tone: str, width: int) -> list[Line]:
    return wrap([(f"{mark} {text}", tone)], width, 2)
