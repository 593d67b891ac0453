"""Textual's input and choice, with the habits that a trader's form needs."""

import re
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widgets import Input, Select

from arkusz.model.text import clean_line


class Field(Input):
    """One line of text. Enter and the keys that scroll are left to the dialog."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+backspace,alt+backspace", "delete_left_word", show=False)]
    _WORD_START = re.compile(r"(?<=\s)\S")  # a price is one word

    class Overfilled(Message):
        def __init__(self, field: "Field") -> None:
            super().__init__()
            self.field = field

    def __init__(self, text: str = "", *, longest: int = 200, placeholder: str = "", name: str | None = None) -> None:
        # Textual would select on focus only later, after the first keys of a burst.
        super().__init__(text, placeholder, max_length=longest, select_on_focus=False, name=name, compact=True)
        self.cursor_blink = False
        self._preselected: object = None
        self._click_enters = False

    @property
    def content_width(self) -> int:
        return max(super().content_width, self.size.width)  # or each key would lay the whole screen out again

    def put(self, text: str) -> None:
        self.value = text
        self.cursor_position = len(text)

    def preselect(self) -> None:
        """So that typing replaces the text."""
        self.select_all()
        self._preselected = self.selection

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "copy":  # Ctrl+C quits, unless the user has selected something
            return self.selection is not self._preselected
        return action != "submit" and not action.startswith(("scroll_", "page_"))

    def restricted(self) -> None:
        self.post_message(self.Overfilled(self))

    def focus_on_click(self) -> bool:
        self._click_enters = self.screen.focused is not self
        return True

    def on_click(self, event: events.Click) -> None:
        event.prevent_default()
        if event.chain > 1 or (self._click_enters and self.selection.is_empty):
            self.preselect()

    def on_paste(self, event: events.Paste) -> None:
        """Lines are joined with a space, so that none is lost and two numbers never run into one."""
        event.prevent_default().stop()
        self.replace(clean_line(event.text[: 2 * (self.max_length or 0)].replace("\r", "\n")), *self.selection)


class Choice(Select[Any], inherit_bindings=False):
    """The arrows and a first letter change it in place. A click opens its list."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,right,space", "step(1)", show=False),
        Binding("up,left", "step(-1)", show=False),
        Binding("alt+down,f4", "show_overlay", show=False),
    ]

    def __init__(self, name: str) -> None:
        super().__init__([("", None)], allow_blank=False, type_to_search=False, name=name, compact=True)
        self._labelled: Sequence[tuple[str, Any]] = ()

    def offer(self, labelled: Sequence[tuple[str, Any]], chosen: object) -> None:
        """The first is chosen if `chosen` is not among them."""
        with self.prevent(self.Changed):
            if labelled != self._labelled:
                self._labelled = labelled
                self.set_options((Content(label), option) for label, option in labelled)
            self.value = next((option for _label, option in labelled if option == chosen), labelled[0][1])
            self._watch_value(self.value)  # its label may be new, even if it is not

    def action_step(self, steps: int, initial: str = "") -> None:
        here = [option for _label, option in self._labelled].index(self.value)
        count = len(self._labelled)
        onward = (self._labelled[(here + steps * step) % count] for step in range(1, count + 1))
        self.value = next((option for label, option in onward if label.lower().startswith(initial)), self.value)

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return bool(character and character.strip() and character.isprintable())

    def on_key(self, event: events.Key) -> None:
        self.action_step(1, (event.character or "").lower())

    def focus(self, scroll_visible: bool = True) -> Self:
        """At once, for when its list closes. Textual would wait behind the keys that have been typed since."""
        self.screen.set_focus(self, scroll_visible=False)
        return self
