"""The order ticket, for a new order and for a modification."""

from typing import ClassVar, Self

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget

from app.dialogs.review import ReviewDialog, statement
from app.dialogs.ticket_form import LABELS, FieldLabel, TicketForm
from app.workspace import Workspace
from arkusz.desk import plan_entry, plan_wording
from arkusz.desk.intents import Intent, Review
from arkusz.desk.plan_entry import closing_for
from arkusz.errors import InputError
from arkusz.language import N_, _
from arkusz.model.orders import Operation, Terms
from arkusz.model.records import Order
from arkusz.model.wording import headline
from widgets import figures
from widgets.dialog import BACK, Dialog, overfilled, remark
from widgets.fields import Choice, Field
from widgets.lines import Line, fit, wrap
from widgets.wrapped_text import WrappedText


class Ticket(Dialog):
    """There is one, since its many widgets take too long to mount on a key."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "review", N_("Review"), key_display="Enter"),
        Binding("tab", "next_field(1)", N_("Next field"), key_display="Tab"),
        Binding("shift+tab", "next_field(-1)", show=False),
        Binding("up", "step(1)", N_("Change"), key_display="↑↓"),
        Binding("down", "step(-1)", show=False),
        Binding("pageup", "step(10)", show=False),
        Binding("pagedown", "step(-10)", show=False),
        BACK,
    ]
    reusable = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.style_cache, "")
        self.workspace, self.state = workspace, workspace.state
        self._form = TicketForm(self.state, WrappedText(self._style_cache, self._mistake))
        self._start: Terms
        self._order: Order | None = None
        self._closes_position = False
        self._error: InputError | None = None
        self._error_is_at_field = False

    @classmethod
    def of(cls, workspace: Workspace) -> Self:
        if not isinstance(ticket := workspace.reusable_dialogs.get(cls), cls):
            ticket = workspace.reusable_dialogs[cls] = cls(workspace)
        return ticket

    def open(self, start: Terms, order: Order | None = None, *, closing: bool = False) -> None:
        self._start, self._order, self._closes_position, self._error = start, order, closing, None
        self.workspace.desk.subscriptions.peek(start.instrument)
        self.workspace.open(self)

    def compose(self) -> ComposeResult:
        yield self._form
        yield WrappedText(self._style_cache, self._summary)

    def begin(self) -> Widget:
        self._form.load(self._start, modifying=self._order is not None, closing=self._closes_position)
        self._form.inputs["quantity"].preselect()
        return self._form.inputs["quantity"]

    @property
    def account(self) -> str:
        return str(self._form.chosen("account"))

    def heading(self) -> Line:
        side = self._form.chosen("side")
        line = [(f" {side.label} ", f"{self.frame_tone()}-badge"), (f" {self._start.instrument.symbol}", "strong")]
        return [(f"{Operation.MODIFY.label} {self._order.number} ", "strong"), *line] if self._order else line

    def frame_tone(self) -> str:
        return figures.SIDE_TONES[self._form.chosen("side")]

    def rows_needed(self, width: int) -> int:
        self._form.fit(width - self.styles.gutter.width)
        return super().rows_needed(width)

    def catch_up(self) -> None:
        self._error_is_at_field = self._form.mark(self._focused(), self._error.field if self._error else "")
        super().catch_up()

    def action_review(self) -> None:
        try:
            self.workspace.open(ReviewDialog(self.workspace, [self._review().intent]))
        except InputError as error:
            self._enter(self._blame(error), selected=False)

    def action_next_field(self, steps: int) -> None:
        fields, self._error = self._form.fields(), None
        self._enter(fields[(fields.index(self._focused()) + steps) % len(fields)])

    def action_step(self, steps: int) -> None:
        try:
            if (name := self._focused()) in self._form.inputs:
                self._form.step(name, steps)
        except InputError as error:
            self._blame(error)

    def on_input_changed(self) -> None:
        self._error = None

    def on_select_changed(self, message: Choice.Changed) -> None:
        self._error = None
        if (
            message.select.name == "type" and self.workspace.shown_dialog is self
        ):  # a choice also says so when it is mounted
            self._form.follow_type()

    def on_field_overfilled(self, message: Field.Overfilled) -> None:
        self._blame(InputError(overfilled(message.field.max_length)))

    def on_click(self, event: events.Click) -> None:
        if isinstance(event.widget, FieldLabel) and event.widget.name:
            self._enter(event.widget.name)

    def _focused(self) -> str:
        within = self.screen.focused.ancestors_with_self if self.screen.focused else []
        return next((name for name in self._form.fields() if self._form.widgets[name] in within), "quantity")

    def _enter(self, name: str, *, selected: bool = True) -> None:
        self.screen.set_focus(self._form.widgets[name])
        if field := self._form.inputs.get(name):
            field.preselect() if selected else field.action_end()

    def _blame(self, error: InputError) -> str:
        self._error = InputError(str(error), error.field if error.field in self._form.fields() else self._focused())
        return self._error.field

    def _review(self) -> Review:
        """Raises for a mistake that a field can mend. The review shows any other obstacle."""
        terms = self._form.terms()
        if self._order:
            intent = Intent(Operation.MODIFY, terms, self._order, self._start)
        else:
            intent = (
                closing_for(self.state, terms)
                if self._closes_position
                else plan_entry.entry(self.state, terms, self._form.levels(), self._form.risk())
            )
        review = self.workspace.desk.review(intent)
        for denial in review.denials:
            if denial.field in self._form.fields():
                raise InputError(denial.message, denial.field)
        return review

    def _mistake(self, width: int) -> list[Line]:
        return remark("✗", str(self._error), "error", width) if self._error else []

    def _summary(self, width: int) -> list[Line]:
        """The value as it is typed. A half-typed number is no mistake yet, so this is not shown as one."""
        if self._error:
            return [] if self._error_is_at_field else self._mistake(width)
        try:
            review = self._review()
        except InputError as error:
            label = _(LABELS[error.field]) + ": " if error.field in LABELS else ""
            return wrap([(label + str(error), "muted")], width)[:1]
        line = statement(self.state, review)[-1]
        if review.outlook:
            return wrap(
                [(f"{headline(review.intent.terms)}. " + " ".join(plan_wording.statement(review)[:-1]), "")], width
            )
        meaning = self._form.chosen("validity").meaning if self._focused() == "validity" else ""
        return [fit([(meaning.capitalize(), "muted")] if meaning else line if self._order else line[:5], width)]
