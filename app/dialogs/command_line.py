"""The command line: an order as text, with completion, history and a live account of how it is read."""

import json

from app.dialogs.dialog import Dialog, remark
from app.dialogs.editor import Editor
from app.dialogs.review import ReviewDialog, statement
from app.keymap import Press
from app.workspace import Workspace
from arkusz.desk import commands
from arkusz.desk.desk import Desk
from arkusz.errors import InputError
from arkusz.language import N_, _, ngettext
from arkusz.model.instruments import Kind
from arkusz.model.text import fold
from widgets.hints import Hint
from widgets.lines import Line, as_many_as_fit, wrap

_HISTORY = "command_history"
_REMEMBERED = 100


class CommandLine(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, _("Command"))
        self._editor = Editor(longest=commands.LONGEST_COMMAND)
        self._history: list[str] = json.loads(workspace.desk.preferences.recall(_HISTORY) or "[]")
        self._recalled = len(self._history)
        self._draft = ""
        self._cycle: list[str] = []
        self._refused = False

    def hints(self) -> list[Hint]:
        return [("Enter", _("Review")), ("Tab", _("Complete")), ("↑↓", _("History")), *super().hints()]

    def lines(self, width: int) -> list[Line]:
        entry = [(": ", "accent"), *self._editor.spans(width - 2, placeholder=_("buy 10 KGHM 276,05"))]
        words = self._cycle or complete(self.workspace.desk, self._editor.text)
        offers = as_many_as_fit(([(word, "muted")] for word in words), width - 2)
        return [entry, [("  ", ""), *offers], *self._reading(width)]

    def press(self, press: Press) -> None:
        editor, cycle, self._cycle, self._refused = self._editor, self._cycle, [], False
        if press.name == "enter":
            self._review()
        elif press.name == "tab":
            if words := [*cycle[1:], *cycle[:1]] or complete(self.workspace.desk, editor.text):
                done = len(words) == 1 and not words[0].endswith("=")
                editor.set(editor.text[: editor.text.rfind(" ") + 1] + words[0] + " " * done)
                self._cycle = words if len(words) > 1 else []
        elif press.name in ("up", "down"):
            self._draft = editor.text if self._recalled == len(self._history) else self._draft
            self._recalled = min(max(self._recalled + (1 if press.name == "down" else -1), 0), len(self._history))
            editor.set([*self._history, self._draft][self._recalled])
        elif not editor.press(press):
            super().press(press)
        if press.name == "space":
            self._want_quote()

    def paste(self, text: str) -> None:
        self._editor.paste(text)
        self._want_quote()

    def _want_quote(self) -> None:
        """As soon as the symbol is whole, so that `ask` and the checks have a price by the time of the review."""
        for word in self._editor.text.split()[2:5]:
            if instrument := self.state.catalog.get(word):
                self.workspace.desk.subscriptions.peek(instrument)
                return

    def _reading(self, width: int) -> list[Line]:
        try:
            intents = commands.parse(self.state, self._editor.text)
        except InputError as error:
            return remark("✗", str(error), "error", width) if self._refused else remark(" ", str(error), "muted", width)
        if (count := len(intents)) > 1:
            return [[("→ " + ngettext("Cancel {count} order", "Cancel {count} orders", count).format(count=count), "")]]
        return wrap([("→ ", "muted"), *statement(self.state, self.workspace.desk.review(intents[0]))[0]], width, 2)

    def _review(self) -> None:
        text = " ".join(self._editor.text.split())
        self._want_quote()
        try:
            intents = commands.parse(self.state, text)
        except InputError:
            self._refused = True  # the reading line says why
            return
        self._history = [*(each for each in self._history if each != text), text][-_REMEMBERED:]
        self._recalled = len(self._history)
        self.workspace.desk.preferences.remember(_HISTORY, json.dumps(self._history))
        self.workspace.open(ReviewDialog(self.workspace, intents))


_MOST = 12
# Each language offers its own words, though the parser takes both.
_VERBS = N_("buy sell amend cancel")
_PRICES = N_("bid ask last pkc pcr pcro peg stop=")
_OPTIONS = N_("wia wla wda wnf wnz until= stop= min= show= ddm= otp= account= open close")
_CHANGES = N_("price= qty= stop= show= until= ddm=")
_ALL = N_("all")


def complete(desk: Desk, text: str) -> list[str]:
    *before, last = fold(text).split(" ")
    verb, *words = [word for word in before if word] or [""]
    if not verb:
        options = _(_VERBS).split()
    elif verb in commands.SIDES:
        named = [word for word in words if not word.isdigit() and not word.endswith(("zl", "pln"))]
        if not named:
            return _symbols(desk, last) if words else []
        after_symbol = len(words) - words.index(named[0]) - 1
        options = _(_OPTIONS if after_symbol else _PRICES).split()
    elif verb in commands.AMEND and words:
        options = _(_CHANGES).split()
    elif verb in (*commands.AMEND, *commands.CANCEL) and not words:
        numbers = [order.number for order in reversed(desk.state.blotter.open_orders()) if order.number]
        options = [*numbers, _(_ALL)] if verb in commands.CANCEL else numbers
    else:
        options = []
    return [option for option in options if fold(option).startswith(last)][:_MOST]


def _symbols(desk: Desk, start: str) -> list[str]:
    named, known = (
        desk.state.catalog.get(start),
        [*desk.watchlist.instruments, *desk.state.catalog.search(start, _MOST)],
    )
    found = [each for each in known if each is named or fold(each.symbol).startswith(start)]
    return list(dict.fromkeys(each.symbol for each in found if each.kind is not Kind.INDEX))[:_MOST]
