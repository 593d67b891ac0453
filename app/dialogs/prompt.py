"""A question with one line for an answer."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from app.dialogs.entry import EntryDialog
from app.workspace import Workspace
from arkusz.errors import ArkuszError
from arkusz.language import N_
from widgets.dialog import BACK, remark
from widgets.fields import Field
from widgets.lines import Line, paragraphs
from widgets.wrapped_text import WrappedText


class Prompt(EntryDialog):
    """If `accept` raises, its message is shown and what was typed stays."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "accept", N_("Accept"), key_display="Enter"), BACK]

    def __init__(
        self, workspace: Workspace, title: str, question: str, accept: Callable[[str], None], text: str = ""
    ) -> None:
        super().__init__(workspace, title, Field(text))
        self._question = question
        self._accept = accept
        self._error = ""

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield WrappedText(self._style_cache, self._below)

    def on_input_changed(self) -> None:
        self._error = ""

    def action_accept(self) -> None:
        try:
            self._accept(self.field.value.strip())
        except ArkuszError as error:
            self._error = str(error)
        else:
            self.workspace.close_dialogs()

    def _below(self, width: int) -> list[Line]:
        return remark("✗", self._error, "error", width) if self._error else paragraphs(self._question, "muted", width)
