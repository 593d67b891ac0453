"""The command line: an order as text, with completion, history and a live account of how it is read."""

import json
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget

from app.dialogs.completion import complete
from app.dialogs.entry import EntryDialog
from app.dialogs.review import ReviewDialog, statement
from app.workspace import Workspace
from arkusz.desk import commands, plan_wording
from arkusz.errors import InputError
from arkusz.language import N_, _, ngettext
from widgets.dialog import BACK, remark
from widgets.fields import Field
from widgets.lines import Line, as_many_as_fit, wrap
from widgets.wrapped_text import WrappedText

_HISTORY = "command_history"
_REMEMBERED = 100


class CommandLine(EntryDialog):
    MARK = ":"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "review", N_("Review"), key_display="Enter"),
        Binding("tab", "complete", N_("Complete"), key_display="Tab"),
        Binding("up", "recall(-1)", N_("History"), key_display="↑↓"),
        Binding("down", "recall(1)", show=False),
        BACK,
    ]

    def __init__(self, workspace: Workspace, text: str = "") -> None:
        field = Field(text, longest=commands.LONGEST_COMMAND, placeholder=_("buy 10 KGHM 276,05"))
        super().__init__(workspace, _("Command"), field)
        self._history: list[str] = json.loads(workspace.desk.preferences.recall(_HISTORY) or "[]")
        self._recalled = len(self._history)
        self._draft = ""
        self._cycle: list[str] = []
        self._refused = False

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield WrappedText(self._style_cache, lambda width: [self._offered_words(width), *self._reading(width)])

    def begin(self) -> Widget:
        """Text that was offered is there to be added to."""
        self.field.action_end()
        return self.field

    def on_input_changed(self) -> None:
        self._cycle, self._refused = [], False
        self._want_quote(self.field.value.rpartition(" ")[0])

    def action_complete(self) -> None:
        text, cycle = self.field.value, self._cycle
        if words := [*cycle[1:], *cycle[:1]] or complete(self.workspace.desk, text):
            done = len(words) == 1 and not words[0].endswith("=")
            with self.field.prevent(Field.Changed):
                self.field.put(text[: text.rfind(" ") + 1] + words[0] + " " * done)
            self.on_input_changed()
            self._cycle = words if len(words) > 1 else []

    def action_recall(self, steps: int) -> None:
        self._draft = self.field.value if self._recalled == len(self._history) else self._draft
        self._recalled = min(max(self._recalled + steps, 0), len(self._history))
        self.field.put([*self._history, self._draft][self._recalled])

    def _offered_words(self, width: int) -> Line:
        words = self._cycle or complete(self.workspace.desk, self.field.value)
        return [("  ", ""), *as_many_as_fit(([(word, "muted")] for word in words), width - 2)]

    def _want_quote(self, text: str) -> None:
        """As soon as the symbol is whole, so that `ask` and the checks have a price by the time of the review."""
        for word in text.split()[1:5]:
            if instrument := self.state.catalog.get(word):
                self.workspace.desk.subscriptions.peek(instrument)
                return

    def _reading(self, width: int) -> list[Line]:
        try:
            intents = commands.parse(self.state, self.field.value)
        except InputError as error:
            return remark("✗", str(error), "error", width) if self._refused else remark(" ", str(error), "muted", width)
        if (count := len(intents)) > 1:
            return [[("→ " + ngettext("Cancel {count} order", "Cancel {count} orders", count).format(count=count), "")]]
        review = self.workspace.desk.review(intents[0])
        lines: list[Line] = [[("→ ", "muted"), *statement(self.state, review)[0]]]
        lines += [[(f"  {text}", "muted")] for text in plan_wording.statement(review)[:-1]]
        return [row for line in lines for row in wrap(line, width, 2)]

    def action_review(self) -> None:
        text = " ".join(self.field.value.split())
        self._want_quote(text)
        try:
            intents = commands.parse(self.state, text)
        except InputError:
            self._refused = True  # the reading line says why
            return
        self._history = [*(each for each in self._history if each != text), text][-_REMEMBERED:]
        self._recalled = len(self._history)
        self.workspace.desk.preferences.remember(_HISTORY, json.dumps(self._history))
        self.workspace.open(ReviewDialog(self.workspace, intents))
