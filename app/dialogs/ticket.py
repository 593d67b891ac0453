"""The order ticket, for a new order and for a modification."""

from app.dialogs.dialog import Dialog, remark
from app.dialogs.review import ReviewDialog, statement
from app.dialogs.ticket_form import OPTIONAL, TicketForm
from app.keymap import Press
from app.workspace import Workspace
from arkusz.desk.intents import Intent, Review, closing_order, new_order
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.orders import Operation, Terms
from arkusz.model.records import Order
from arkusz.model.wording import FIELD_LABELS
from widgets import figures
from widgets.hints import Hint
from widgets.lines import Line, Span, fit, joined, wrap

_MOST_COLUMNS = 3
_NARROWEST_FIELD = 25
_WIDEST_FIELD = 34
_STEPS = {"up": 1, "down": -1, "pageup": 10, "pagedown": -10}


class Ticket(Dialog):
    def __init__(
        self, workspace: Workspace, start: Terms, order: Order | None = None, *, closing: bool = False
    ) -> None:
        super().__init__(workspace, start.instrument.symbol)
        self._start, self._order, self._closing = start, order, closing
        self._form = TicketForm(self.state, start, modifying=order is not None)
        self._error: InputError | None = None
        self._fields_by_line: dict[int, list[str]] = {}
        self._column_width = 1
        self._enter("quantity")
        workspace.desk.subscriptions.peek(start.instrument)

    @property
    def account(self) -> str:
        return str(self._form.chosen["account"])

    def heading(self) -> Line:
        side = self._form.chosen["side"]
        line = [(f" {side.label} ", f"{figures.SIDE_TONES[side]}-badge"), (f" {self.title}", "strong")]
        return [(f"{Operation.MODIFY.label} {self._order.number} ", "strong"), *line] if self._order else line

    def frame_tone(self) -> str:
        return figures.SIDE_TONES[self._form.chosen["side"]]

    def hints(self) -> list[Hint]:
        return [("Enter", _("Review")), ("Tab", _("Next field")), ("↑↓", _("Change")), *super().hints()]

    def lines(self, width: int) -> list[Line]:
        columns = min(max((width + 1) // _NARROWEST_FIELD, 1), _MOST_COLUMNS)
        fields, column = self._form.fields(), min((width + 1) // columns, _WIDEST_FIELD)
        lines: list[Line] = []
        self._fields_by_line, self._column_width = {}, column
        for first in range(0, len(fields), columns):
            row = self._fields_by_line[len(lines)] = fields[first : first + columns]
            labels = [
                max(len(_(FIELD_LABELS[name])) for name in fields[place::columns]) + 1 for place in range(len(row))
            ]
            lines.append(
                joined((self._field(name, label, column - 1) for name, label in zip(row, labels, strict=True)), " ")
            )
            if self._error and self._error.field in row:
                indent = min(row.index(self._error.field) * column, max(width - len(str(self._error)) - 2, 0))
                lines += [
                    [(" " * indent, ""), *each] for each in remark("✗", str(self._error), "error", width - indent)
                ]
        return lines if self._error and self._error.field in fields else [*lines, *self._summary(width)]

    def press(self, press: Press) -> None:
        name, form = press.name, self._form
        self._error = None
        try:
            if name == "enter":
                self.workspace.open(ReviewDialog(self.workspace, [self._review().intent]))
            elif name in ("tab", "shift+tab"):
                fields = form.fields()
                self._enter(fields[(fields.index(self._focus) + (1 if name == "tab" else -1)) % len(fields)])
            elif self._focus in form.chosen and name != "escape":
                steps = {"right": 1, "down": 1, "space": 1, "left": -1, "up": -1}.get(name)
                if steps or press.text:
                    form.choose(self._focus, steps or 1, "" if steps else press.text)
            elif name in _STEPS:
                form.step(self._focus, _STEPS[name])
            elif name == "escape" or not form.editors[self._focus].press(press):
                super().press(press)
        except InputError as error:
            self._error = InputError(str(error), error.field if error.field in form.fields() else self._focus)
            if name == "enter":
                self._enter(self._error.field, selected=False)

    def click_at(self, column: int, line: int) -> None:
        """A second click on a choice goes to its next option."""
        row, place = self._fields_by_line.get(line, []), column // self._column_width
        if 0 <= place < len(row) and (name := row[place]) in self._form.fields():
            if name == self._focus and name in self._form.chosen:
                self._form.choose(name, 1)
            self._enter(name)

    def paste(self, text: str) -> None:
        if self._focus in self._form.editors:
            self._form.editors[self._focus].paste(text)

    def _enter(self, field: str, *, selected: bool = True) -> None:
        self._focus = field
        if editor := self._form.editors.get(field):
            editor.set(editor.text, selected=selected)

    def _review(self) -> Review:
        """Raises for a mistake that a field can mend. The review shows any other obstacle."""
        terms = self._form.terms()
        if self._order:
            intent = Intent(Operation.MODIFY, terms, self._order, self._start)
        else:
            intent = closing_order(terms) if self._closing else new_order(terms)
        review = self.workspace.desk.review(intent)
        for denial in review.denials:
            if denial.field in self._form.fields():
                raise InputError(denial.message, denial.field)
        return review

    def _summary(self, width: int) -> list[Line]:
        """The value as it is typed. A half-typed number is no mistake yet, so this is not shown as one."""
        try:
            review = self._review()
        except InputError as error:
            label = _(FIELD_LABELS[error.field]) + ": " if error.field in FIELD_LABELS else ""
            return wrap([(label + str(error), "muted")], width)[:1]
        line = statement(self.state, review)[-1]
        meaning = self._form.chosen["validity"].meaning if self._focus == "validity" else ""
        return [[(meaning.capitalize(), "muted")]] if meaning else [line if self._order else line[:5]]

    def _field(self, name: str, label_width: int, width: int) -> list[Span]:
        form, focused, room = self._form, name == self._focus, width - label_width
        wrong = self._error is not None and self._error.field == name
        label = (
            _(FIELD_LABELS[name]).ljust(label_width),
            "error" if wrong else "accent strong" if focused else "muted",
        )
        tone = "selected" if focused else "resting"
        if name in form.chosen:
            text = form.option_label(name, form.chosen[name])
            value = [
                *fit([(f" {text}", f"{tone} strong" if focused else tone)], room - 1, tone),
                ("↕" if focused else " ", f"{tone} accent"),
            ]
        elif focused:
            value = [(" ", tone), *form.editors[name].spans(room - 1, tone)]
        else:
            text = form.editors[name].text
            value = fit([(f" {text}", tone) if text or name not in OPTIONAL else (" –", f"{tone} faint")], room, tone)
        return [label, *value]
