"""Actions on plans. Each ends on the command line or in a review."""

from functools import partial

from app.dialogs.command_line import CommandLine
from app.dialogs.picker import Entry, Picker
from app.dialogs.review import ReviewDialog
from app.handlers.positions import selected_position
from app.workspace import Workspace
from arkusz.desk import plan_entry, plan_wording
from arkusz.language import N_, _
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.plans import Plan
from arkusz.model.text import fold

_NEW = N_("protect {what} sl=2%")
_CHANGE = N_("protect {what} sl={stop}")


def protect(workspace: Workspace) -> None:
    """The selected position's plan, or a new one for it."""
    state, instrument = workspace.state, workspace.selected_instrument()
    plans = state.plans.on(instrument.isin, workspace.selected_account())
    if len(plans) == 1:
        change(workspace, plans[0])
    elif plans:
        list_plans(workspace)
    else:
        account, _position = selected_position(workspace)
        is_shared = len(workspace.desk.valuation.of(instrument.isin)) > 1
        what = f"{instrument.symbol} account={account}" if is_shared else instrument.symbol
        workspace.desk.subscriptions.peek(instrument)
        workspace.open(CommandLine(workspace, _(_NEW).format(what=what)))


def change(workspace: Workspace, plan: Plan) -> None:
    """A trailing stop's level is left out: it may have moved on by the time of the review."""
    stop = format_price(plan.stop, plan.instrument.kind.least_decimals)
    text = _(_CHANGE).format(what=plan.name, stop=stop)
    workspace.open(CommandLine(workspace, text.rpartition(" ")[0] + " " if plan.trail else text))


def list_plans(workspace: Workspace) -> None:
    state = workspace.state

    def entry(plan: Plan) -> Entry:
        orders, status = state.plans.orders(plan), state.plans.status(plan)
        quantity = orders.open_quantity(plan)
        words = plan_wording.plan_state(
            status.unprotected, status.paused, ending=bool(plan.ending), has_stop=bool(orders.stop), quantity=quantity
        )
        line = [
            (f"{plan.name} {plan.instrument.symbol} {format_quantity(quantity * plan.side.sign)}", "strong"),
            ("  " + "  ".join(plan_wording.level_words(state, plan)), ""),
            (f"  {words}", "error" if status.unprotected else "muted"),
        ]
        return Entry(
            line,
            partial(change, workspace, plan),
            lambda: workspace.open(ReviewDialog(workspace, [plan_entry.ending(state, plan.name)])),
        )

    workspace.open(
        Picker(
            workspace,
            _("Plans"),
            lambda text: [
                entry(each) for each in state.plans if fold(text) in fold(f"{each.name} {each.instrument.symbol}")
            ],
            placeholder="",
            when_empty=_("No plans. Press {key} on a position to give it a stop.").format(
                key=workspace.keymap.label("protect")
            ),
            source_version=lambda: (state.plans.revision, state.blotter.revision),
        )
    )
