"""The base of the dialogs that have one line to type in."""

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Label

from app.workspace import Workspace
from arkusz.model.notices import Topic
from widgets.dialog import Dialog, overfilled
from widgets.fields import Field


class EntryDialog(Dialog):
    MARK = "›"

    def __init__(self, workspace: Workspace, title: str, field: Field) -> None:
        super().__init__(workspace.style_cache, title)
        self.workspace, self.state = workspace, workspace.state
        self.field = field

    def compose(self) -> ComposeResult:
        yield Horizontal(Label(self.MARK), self.field, classes="entry")

    def begin(self) -> Widget:
        self.field.preselect()
        return self.field

    def on_field_overfilled(self) -> None:
        self.workspace.say(overfilled(self.field.max_length), Topic.WARNING)
