"""Settling an order whose fate is unknown."""

from functools import partial

from app.actions import ORDERS
from app.dialogs.confirmation import Confirm
from app.dialogs.picker import Entry, Picker
from app.workspace import Workspace
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.orders import Status
from arkusz.model.records import Order
from arkusz.model.wording import describe, state_label


def resolve(workspace: Workspace) -> None:
    """The selected order if it is unknown, else the oldest one that is."""
    unknown = [order for order in workspace.state.blotter.open_orders() if order.state is Status.UNKNOWN]
    if not unknown:
        raise InputError(_("No order is unknown"))
    selected = workspace.panels.orders.selected if workspace.page == ORDERS else workspace.panels.working.selected
    order = selected if selected and selected in unknown else unknown[0]
    workspace.show_page(ORDERS)
    workspace.panels.orders.select(order.client_order_id)
    title = f"{state_label(order).capitalize()}: {describe(order.terms)}"
    placeholder = _("First check on the broker's website. Then choose with ↑ and ↓")
    workspace.open(Picker(workspace, title, lambda text: _choices(workspace, order), placeholder=placeholder))


def _choices(workspace: Workspace, order: Order) -> list[Entry]:
    desk = workspace.desk

    def confirm_match(found: Order) -> None:
        warning = _("The unknown order will be taken to be order {number}.").format(number=found.number)
        workspace.open(Confirm(workspace, _("Match"), [warning], _("Match"), lambda: desk.match(order, found)))

    def confirm_dismissal() -> None:
        warning = _("Dismissing cancels nothing. If the broker reports the order later, it is shown again.")
        workspace.open(Confirm(workspace, _("Dismiss"), [warning], _("Dismiss"), lambda: desk.dismiss(order)))

    matches = [
        Entry(
            [
                (_("It is {number}").format(number=found.number), "strong"),
                (f"  {found.created:%H:%M:%S}  {describe(found.terms)}, {state_label(found)}", ""),
            ],
            partial(confirm_match, found),
        )
        for found in desk.possible_matches(order)
    ]
    return [
        *matches,
        Entry([(_("Ask the broker for the day's orders again"), "")], desk.reconcile),
        Entry([(_("Dismiss it: I have checked with the broker"), "")], confirm_dismissal),
    ]
