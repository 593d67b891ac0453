"""A list that narrows as the user types."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from app.dialogs.entry import EntryDialog
from app.workspace import Workspace
from arkusz.language import N_, _
from widgets.dialog import BACK
from widgets.fields import Field
from widgets.lines import Line

_LEAST_ROWS = 6


class Entry(NamedTuple):
    line: Line
    pick: Callable[[], None]
    remove: Callable[[], None] | None = None


class Picker(EntryDialog):
    """`find` is asked again when the text changes, or when `source_version` does."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "choose(1)", N_("Choose"), key_display="↑↓"),
        Binding("up", "choose(-1)", show=False),
        Binding("pagedown", "choose(10)", show=False),
        Binding("pageup", "choose(-10)", show=False),
        Binding("enter", "accept", N_("Accept"), key_display="Enter"),
        Binding("delete", "remove_entry", N_("Remove"), key_display="Delete", priority=True),
        BACK,
    ]

    def __init__(
        self,
        workspace: Workspace,
        title: str,
        find: Callable[[str], list[Entry]],
        *,
        placeholder: str,
        when_empty: str = "",
        source_version: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(workspace, title, Field(longest=60, placeholder=placeholder))
        self._find = find
        self._when_empty = when_empty
        self._source_version = source_version
        self._asked: object = None
        self._entries: list[Entry] = []
        self._list = OptionList(compact=True)
        self._list.can_focus = False
        self._nothing = Static(markup=False, classes="nothing")

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield from (self._list, self._nothing)

    def catch_up(self) -> None:
        if self._asked != (asked := (self.field.value, self._source_version())):
            is_new_text = not isinstance(self._asked, tuple) or self._asked[0] != asked[0]
            place = 0 if is_new_text else self._list.highlighted or 0
            self._asked, self._entries = asked, self._find(self.field.value.strip())
            self._list.set_options(self._style_cache.content(each.line) for each in self._entries).highlighted = place
            self._list.display, self._nothing.display = bool(self._entries), not self._entries
            self._nothing.update(_("Nothing matches.") if self.field.value else self._when_empty, layout=False)
        super().catch_up()

    def rows_needed(self, width: int) -> int:
        return self.styles.gutter.height + 1 + _LEAST_ROWS

    def offers(self, action: str) -> bool:
        return action != "remove_entry" or any(each.remove for each in self._entries)

    def action_choose(self, rows: int) -> None:
        self._list.highlighted = max(min((self._list.highlighted or 0) + rows, len(self._entries) - 1), 0)

    def action_accept(self) -> None:
        if (entry := self._chosen()) and self.workspace.dialog is self:
            self.workspace.go_back()
            entry.pick()

    def action_remove_entry(self) -> None:
        if (entry := self._chosen()) and entry.remove:
            entry.remove()
            self._asked = None
        else:
            self.field.action_delete_right()

    def on_option_list_option_selected(self) -> None:
        self.workspace.host.act(self.action_accept)

    def _chosen(self) -> Entry | None:
        return self._entries[self._list.highlighted or 0] if self._entries else None
