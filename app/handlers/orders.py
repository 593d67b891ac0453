"""Actions that prepare an order. None of them sends one: each ends in a ticket or a review."""

from app.actions import ORDERS
from app.dialogs.review import ReviewDialog, moved
from app.dialogs.ticket import Ticket
from app.handlers import plans
from app.workspace import Workspace
from arkusz.desk import commands
from arkusz.desk.intents import cancellation, modification, new_order
from arkusz.errors import InputError, VenueError
from arkusz.exits.facts import role_of
from arkusz.language import _
from arkusz.model.instruments import Kind
from arkusz.model.notices import Topic
from arkusz.model.numbers import format_quantity
from arkusz.model.orders import Side, Terms
from arkusz.model.plans import Role
from arkusz.model.records import Order
from arkusz.model.wording import state_label


def trade(workspace: Workspace, side: Side) -> None:
    state, instrument = workspace.state, workspace.selected_instrument()
    if instrument.kind is Kind.INDEX:
        raise InputError(_("An index cannot be traded"))
    if not state.catalog.lists(instrument):
        raise InputError(
            _("{venue} does not list {symbols}").format(venue=state.offer.title, symbols=instrument.symbol)
        )
    quote, cursor = state.quotes.quote(instrument), workspace.panels.book.cursor
    live_price = None if state.link.stale else quote.best(side) or quote.price
    terms = Terms(
        account=workspace.selected_account() or state.account_for(instrument, side),
        instrument=instrument,
        side=side,
        quantity=workspace.preset(instrument),
        price=cursor or workspace.panels.chart.cursor or live_price,
    )
    if cursor:
        workspace.open(ReviewDialog(workspace, [new_order(terms)]))
    else:
        Ticket.of(workspace).open(terms)


def modify(workspace: Workspace) -> None:
    order = _open_order(workspace)
    if (plan := workspace.state.plans.of(order)) and role_of(order) is not Role.ENTRY:
        plans.change(workspace, plan)
    else:
        Ticket.of(workspace).open(order.terms, order)


def move_order(workspace: Workspace, ticks: int) -> None:
    order = _open_order(workspace)
    workspace.open(ReviewDialog(workspace, [modification(order, moved(workspace.state, order.terms, ticks))]))


def cancel(workspace: Workspace) -> None:
    """On the Orders screen even one that seems to have ended, in case its status is wrong."""
    order = workspace.selected_order() if workspace.page == ORDERS else _open_order(workspace)
    workspace.open(ReviewDialog(workspace, [cancellation(order)]))


def cancel_all(workspace: Workspace) -> None:
    workspace.open(ReviewDialog(workspace, commands.cancel_all(workspace.state)))


def next_size(workspace: Workspace) -> None:
    instrument = workspace.selected_instrument()
    workspace.next_preset(instrument)
    workspace.say(_("The size is {quantity}").format(quantity=format_quantity(workspace.preset(instrument))))


def ask_status(workspace: Workspace) -> None:
    order = workspace.selected_order()

    async def ask() -> None:
        try:
            await workspace.desk.ask_status(order)
        except (InputError, VenueError) as error:
            workspace.desk.notices.post(Topic.WARNING, str(error))
        else:
            message = _("The broker says that order {number} is {state}")
            workspace.desk.notices.post(Topic.INFO, message.format(number=order.number, state=state_label(order)))
        workspace.desk.publisher.publish()

    workspace.host.in_background(ask())


def _open_order(workspace: Workspace) -> Order:
    order = workspace.selected_order()
    if not order.state.is_open:
        raise InputError(_("The order is already {state}").format(state=state_label(order)))
    return order
