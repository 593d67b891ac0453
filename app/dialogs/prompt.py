"""A question with one line for an answer, and a question with yes or no for one."""

from collections.abc import Callable, Sequence

from app.actions import REVIEW
from app.dialogs.dialog import Dialog, remark
from app.dialogs.editor import Editor
from app.keymap import Press
from app.workspace import Workspace
from arkusz.errors import ArkuszError
from arkusz.language import _
from widgets.hints import Hint, hint_parts
from widgets.lines import Line, joined, paragraphs


class Prompt(Dialog):
    """If `accept` raises, its message is shown and what was typed stays."""

    def __init__(
        self, workspace: Workspace, title: str, question: str, accept: Callable[[str], None], text: str = ""
    ) -> None:
        super().__init__(workspace, title)
        self._question = question
        self._accept = accept
        self._editor = Editor()
        self._editor.set(text, selected=True)
        self._error = ""

    def lines(self, width: int) -> list[Line]:
        below = remark("✗", self._error, "error", width) if self._error else paragraphs(self._question, "muted", width)
        return [[("› ", "accent"), *self._editor.spans(width - 2)], *below]

    def hints(self) -> list[Hint]:
        return [("Enter", _("Accept")), *super().hints()]

    def press(self, press: Press) -> None:
        self._error = ""
        if press.name == "enter":
            try:
                self._accept(self._editor.text.strip())
            except ArkuszError as error:
                self._error = str(error)
            else:
                self.workspace.close_dialogs()
        elif not self._editor.press(press):
            super().press(press)

    def paste(self, text: str) -> None:
        self._editor.paste(text)


class Confirm(Dialog):
    def __init__(
        self, workspace: Workspace, title: str, warnings: Sequence[str], verb: str, go: Callable[[], None]
    ) -> None:
        super().__init__(workspace, title)
        self._warnings = warnings
        self._verb = verb
        self._go = go

    def frame_tone(self) -> str:
        return "warning"

    def lines(self, width: int) -> list[Line]:
        rows = [row for warning in self._warnings for row in remark("!", warning, "warning", width)]
        return [*rows, joined(hint_parts(self.hints()), "   ")]

    def hints(self) -> list[Hint]:
        label = self.workspace.keymap.label
        return [(label("send"), self._verb), (label("back"), _("Back"))]

    def press(self, press: Press) -> None:
        action = self.workspace.keymap.action(press.name, REVIEW)
        if action and action.id == "send" and self.seen_before(press):
            self.workspace.close_dialogs()
            self._go()
        elif action and action.id == "back":
            self.workspace.go_back()
        else:
            super().press(press)
