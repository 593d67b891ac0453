"""A list that narrows as the user types."""

from collections.abc import Callable
from typing import NamedTuple

from app.dialogs.dialog import SCROLLS, Dialog
from app.dialogs.editor import Editor
from app.keymap import Press
from app.workspace import Workspace
from arkusz.language import _
from widgets.hints import Hint
from widgets.lines import Line, fit, paragraphs, toned

ROWS = 6


class Choice(NamedTuple):
    line: Line
    pick: Callable[[], None]
    remove: Callable[[], None] | None = None


class Picker(Dialog):
    """`choices` is asked again when the text changes, or when `version` does."""

    def __init__(
        self,
        workspace: Workspace,
        title: str,
        choices: Callable[[str], list[Choice]],
        *,
        placeholder: str,
        when_empty: str = "",
        version: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(workspace, title)
        self._find = choices
        self._placeholder = placeholder
        self._when_empty = when_empty
        self._version = version
        self._editor = Editor(longest=60)
        self._found: tuple[object, list[Choice]] = (None, [])
        self._index = 0

    @property
    def _choices(self) -> list[Choice]:
        if self._found[0] != (asked := (self._editor.text, self._version())):
            self._found, self._index = (asked, self._find(self._editor.text.strip())), 0
        return self._found[1]

    def lines(self, width: int) -> list[Line]:
        choices = self._choices
        top = max(self._index - ROWS + 1, 0)
        rows: list[Line] = [
            toned(fit([("▸ ", "accent"), *choice.line], width), "selected")
            if index == self._index
            else [("  ", ""), *choice.line]
            for index, choice in enumerate(choices[top : top + ROWS], top)
        ]
        if not rows:
            rows = paragraphs(_("Nothing matches.") if self._editor.text else self._when_empty, "muted", width)
        entry = [("› ", "accent"), *self._editor.spans(width - 2, placeholder=self._placeholder)]
        return [entry, *rows, *[()] * (ROWS - len(rows))]

    def hints(self) -> list[Hint]:
        removable = [("Delete", _("Remove"))] if any(choice.remove for choice in self._choices) else []
        return [("↑↓", _("Choose")), ("Enter", _("Accept")), *removable, *super().hints()]

    def press(self, press: Press) -> None:
        if press.name in SCROLLS:
            last = len(self._choices) - 1
            self._index = max(min(self._index + SCROLLS[press.name], last), 0)
        elif press.name == "enter":
            if choices := self._choices:
                self.workspace.go_back()
                choices[self._index].pick()
        elif press.name == "delete" and (choices := self._choices) and (remove := choices[self._index].remove):
            remove()
            self._found = (None, [])
        elif not self._editor.press(press):
            super().press(press)

    def paste(self, text: str) -> None:
        self._editor.paste(text)
