"""The review: the order in words, and the one key that sends it."""

from asyncio import Task, shield
from collections.abc import Sequence

from msgspec.structs import replace
from textual.binding import Binding

from app.bindings import bind
from app.dialogs.confirmation import Confirmation
from app.workspace import Workspace
from arkusz.desk import plan_wording
from arkusz.desk.intents import Intent, Result, Review
from arkusz.desk.policy import Mode
from arkusz.desk.realising import realising_words
from arkusz.desk.state import DeskState
from arkusz.errors import InputError
from arkusz.language import N_, _, ngettext
from arkusz.model.instruments import Kind
from arkusz.model.numbers import format_money, format_price, format_quantity
from arkusz.model.orders import Operation, Terms
from arkusz.model.wording import describe, differences
from widgets import figures
from widgets.dialog import remark
from widgets.lines import Line, flowed, joined, wrap
from widgets.status import mode_label

_CANCELS_LISTED = 5


class ReviewDialog(Confirmation):
    """The terms are fixed when it opens. The checks are made each time that it is drawn, and again on sending."""

    def __init__(self, workspace: Workspace, intents: Sequence[Intent]) -> None:
        more = [
            Binding("enter", "review_again", N_("Nothing was sent. Review again"), key_display="Enter"),
            *bind(workspace.keymap, "tick_up", "move_price(1)"),
            *bind(workspace.keymap, "tick_down", "move_price(-1)"),
        ]
        super().__init__(workspace, _("Review"), N_("Send"), more)
        self.state = workspace.state
        self._intents = intents
        self._armed = True
        workspace.desk.subscriptions.peek(intents[0].terms.instrument)

    @property
    def account(self) -> str:
        return self._intents[0].terms.account

    def heading(self) -> Line:
        mode = self.state.mode
        return [*super().heading(), (" ", ""), (f" {mode_label(mode)} ", "live" if mode is Mode.LIVE else "badge")]

    def frame_tone(self) -> str:
        first = self._intents[0]
        if first.is_only_a_plan and first.operation is not Operation.CANCEL:
            return "accent"
        return "warning" if first.operation is Operation.CANCEL else figures.SIDE_TONES[first.terms.side]

    def lines(self, width: int) -> list[Line]:
        reviews = [self.workspace.desk.review(intent) for intent in self._intents[:_CANCELS_LISTED]]
        if len(self._intents) == 1:
            lines = [row for line in statement(self.state, reviews[0], width) for row in wrap(line, width, 2)]
            lines += [row for text in plan_wording.statement(reviews[0]) for row in wrap([(text, "")], width)]
            if realised := realising_words(self.state, self.workspace.desk.valuation, reviews[0]):
                lines += wrap([(realised, "")], width)
        else:
            count = len(self._intents)
            lines = [[(ngettext("Cancel {count} order", "Cancel {count} orders", count).format(count=count), "strong")]]
            lines += [statement(self.state, review)[0] for review in reviews] + [[("…", "")]] * (count > len(reviews))
        for message in dict.fromkeys(denial.message for review in reviews for denial in review.denials):
            lines += remark("✗", message, "error", width)
        for message in dict.fromkeys(warning for review in reviews for warning in review.warnings):
            lines += remark("!", message, "warning", width)
        return lines

    def offers(self, action: str) -> bool:
        if action == "confirm":
            return self._armed and not self._obstacle()
        return action != "review_again" or not self._armed

    def action_review_again(self) -> None:
        if not self._armed:
            self._review_anew(self._intents)

    def action_move_price(self, ticks: int) -> None:
        intent, *others = self._intents
        if not (others or intent.exits) and intent.operation is not Operation.CANCEL:
            self._review_anew([replace(intent, terms=moved(self.state, intent.terms, ticks))])

    def _review_anew(self, intents: Sequence[Intent]) -> None:
        self.workspace.go_back()
        self.workspace.open(ReviewDialog(self.workspace, intents))

    def _obstacle(self) -> str:
        """Why nothing at all can be sent, or nothing."""
        denials = []
        for intent in self._intents:
            if not (denials := self.workspace.desk.review(intent).denials):
                break
        return denials[0].message if denials else ""

    def go(self) -> None:
        workspace = self.workspace
        if not self._armed or self._obstacle():
            self._armed = False  # or a held key would send it the moment that the obstacle went
            return
        workspace.close_dialogs()
        for intent in self._intents:
            workspace.host.in_background(_finished(workspace.desk.submit(intent)))


async def _finished(sending: Task[Result]) -> None:
    """The desk tells the user how it ended. Waiting for it lets a fault in the program show."""
    await shield(sending)


def moved(state: DeskState, terms: Terms, ticks: int) -> Terms:
    """The order with its limit, and its stop, moved by that many ticks."""
    grid = state.quotes.quote(terms.instrument).grid
    prices = {name: grid.step(price, ticks) for name in ("price", "stop_price") if (price := getattr(terms, name))}
    if not prices:
        raise InputError(_("This order has no price to move"))
    return replace(terms, **prices)


def statement(state: DeskState, review: Review, width: int = 1000) -> list[Line]:
    """The request in words, then its value, fee and account."""
    intent, terms, order = review.intent, review.intent.terms, review.intent.order
    words = (describe(terms), f"{figures.SIDE_TONES[terms.side]} strong")
    lines: list[Line] = [[words]]
    if intent.exits and intent.is_only_a_plan:
        lines = [[(plan_wording.heading(intent.exits, terms.quantity), "strong")]]
    elif order:
        lines = [[(f"{intent.operation.label} {order.number}: ", "strong"), words]]
        if changes := differences(intent.before or terms, terms):
            lines.append([(", ".join(changes), "strong")])
    account = state.accounts.get(terms.account)
    whose = [
        (f"{_('Account')} ", "muted"),
        (terms.account, ""),
        (f" ({account.kind.label})" if account and account.kind.label else "", "muted"),
    ]
    if intent.operation is Operation.CANCEL and order:
        return [
            *lines,
            joined([[(_("Remaining") + " ", "muted"), (format_quantity(order.remaining), "")], whose], "   "),
        ]
    if intent.is_only_a_plan or (review.denials and review.value is None):  # it has no value, or none worked out
        return [*lines, whose]
    about = "≈ " if review.estimated else ""
    name = _("Contract value") if terms.instrument.kind is Kind.FUTURE else _("Value")
    amounts: list[Line] = [
        [
            (f"{label} ", "muted"),
            (_("not known"), "") if amount is None else (f"{prefix}{format_money(amount)} PLN", "strong"),
        ]
        for label, amount, prefix in ((name, review.value, about), (_("Fee"), review.fee, "≈ "))
    ]
    if review.multiplier:
        lines[-1] = [
            *lines[-1],
            (" · " + _("multiplier") + " ", "muted"),
            (format_price(review.multiplier, 0), "strong"),
        ]
    return [*lines, *flowed([*amounts, whose], width)]
