"""One line of text being typed."""

from app.keymap import Press
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.text import clean_line
from widgets.lines import Span, fit


class Editor:
    """While the text is `selected`, typing replaces it."""

    def __init__(self, text: str = "", longest: int = 200) -> None:
        self._longest = longest
        self.set(text)

    def set(self, text: str, *, selected: bool = False) -> None:
        self.text, self.caret, self.selected = text, len(text), selected

    def paste(self, text: str) -> None:
        """Lines are joined with a space, so that two numbers never run into one."""
        self._insert(clean_line(text[: 2 * self._longest].replace("\r", "\n")))

    def press(self, press: Press) -> bool:
        """True if the key was for the editor."""
        name, text, caret = press.name, self.text, self.caret
        moves = {"left": caret - 1, "right": caret + 1, "home": 0, "ctrl+a": 0, "end": len(text), "ctrl+e": len(text)}
        cuts = {
            "backspace": (max(caret - 1, 0), caret),
            "delete": (caret, caret + 1),
            "ctrl+u": (0, caret),
            "ctrl+k": (caret, len(text)),
            "ctrl+w": (text[:caret].rstrip().rfind(" ") + 1, caret),
        }
        if press.text:
            self._insert(press.text)
        elif name in moves:
            self.caret = min(max(moves[name], 0), len(text))
        elif name in cuts:
            start, end = (0, len(text)) if self.selected else cuts[name]
            self.text, self.caret = text[:start] + text[end:], start
        else:
            return False
        self.selected = False
        return True

    def spans(self, width: int, tone: str = "", placeholder: str = "") -> list[Span]:
        """With the caret in view. An ellipsis marks text that has scrolled off."""
        if self.selected and self.text:
            return fit([(self.text, f"{tone} caret")], width, tone)
        before, rest = self.text[: self.caret], self.text[self.caret :]
        if len(before) >= width:
            before = "…" + before[len(before) - width + 2 :]
        after = (rest[1:], tone) if self.text else (placeholder, f"{tone} muted")
        return fit([(before, tone), (rest[:1] or " ", f"{tone} caret"), after], width, tone)

    def _insert(self, text: str) -> None:
        kept, caret = ("", 0) if self.selected else (self.text, self.caret)
        if len(kept) + len(text) > self._longest:
            raise InputError(_("This field takes {most} characters at most").format(most=self._longest))
        self.text, self.caret, self.selected = kept[:caret] + text + kept[caret:], caret + len(text), False
