"""Actions that prepare an order. None of them sends one: each ends in a ticket or a review."""

from app.actions import ACCOUNT, TRADE
from app.dialogs.review import ReviewDialog, moved
from app.dialogs.ticket import Ticket
from app.workspace import Workspace
from arkusz.desk import commands
from arkusz.desk.review import cancellation, modification, new_order
from arkusz.errors import InputError, VenueError
from arkusz.language import _
from arkusz.model.accounts import Position
from arkusz.model.instruments import Kind
from arkusz.model.notices import Topic
from arkusz.model.numbers import format_quantity
from arkusz.model.orders import Side, Status, Terms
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
    holding = workspace.panels.positions.selected if workspace.page == ACCOUNT else None
    quote, cursor = state.board.quote(instrument), workspace.panels.book.cursor
    terms = Terms(
        account=holding.account if holding else state.portfolio.default_for(instrument).number,
        instrument=instrument,
        side=side,
        quantity=workspace.preset(instrument),
        price=cursor or (None if state.link.stale else quote.best(side) or quote.price),
    )
    workspace.open(ReviewDialog(workspace, [new_order(terms)]) if cursor else Ticket(workspace, terms))


def modify(workspace: Workspace) -> None:
    order = _open_order(workspace)
    workspace.open(Ticket(workspace, order.terms, order))


def move_order(workspace: Workspace, ticks: int) -> None:
    order = _open_order(workspace)
    workspace.open(ReviewDialog(workspace, [modification(order, moved(workspace.state, order.terms, ticks))]))


def cancel(workspace: Workspace) -> None:
    workspace.open(ReviewDialog(workspace, [cancellation(_open_order(workspace))]))


def cancel_all(workspace: Workspace) -> None:
    workspace.open(ReviewDialog(workspace, commands.cancel_all(workspace.state)))


def close_position(workspace: Workspace) -> None:
    """A limit order at the best opposite price, for all that is not already in orders."""
    account, position = _position_to_close(workspace)
    instrument, side = position.instrument, Side.SELL if position.quantity > 0 else Side.BUY
    quantity = abs(position.free)
    if instrument.kind.is_derivative:  # a closing order does not block a contract, as it does a share
        closing = [order for order in workspace.state.blotter.open_orders() if order.terms.side is side]
        mine = [
            order
            for order in closing
            if (order.terms.account, order.terms.instrument.isin) == (account, instrument.isin)
        ]
        quantity = min(quantity, abs(position.quantity) - sum(order.remaining for order in mine))
    if quantity <= 0:
        raise InputError(_("All of the position is in working orders already"))
    price = None if workspace.state.link.stale else workspace.state.board.quote(instrument).best(side.opposite)
    terms = Terms(account=account, instrument=instrument, side=side, quantity=quantity, price=price)
    workspace.open(ReviewDialog(workspace, [new_order(terms)]) if price else Ticket(workspace, terms))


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
            workspace.state.tell(Topic.WARNING, str(error))
        else:
            message = _("The broker says that order {number} is {state}")
            workspace.state.tell(Topic.INFO, message.format(number=order.number, state=state_label(order)))
        workspace.desk.publish()

    workspace.host.in_background(ask())


def _open_order(workspace: Workspace) -> Order:
    order = workspace.selected_order()
    if not (order.state.is_open or order.status is Status.DISMISSED):
        raise InputError(_("The order is already {state}").format(state=state_label(order)))
    return order


def _position_to_close(workspace: Workspace) -> tuple[str, Position]:
    instrument = workspace.selected_instrument()
    held = [
        (each.account, each.position)
        for each in workspace.state.holdings.all()
        if each.position.instrument.isin == instrument.isin
    ]
    if workspace.page != TRADE and (holding := workspace.panels.positions.selected):
        held = [(holding.account, holding.position)]
    held = [(account, position) for account, position in held if position.quantity]
    if not held:
        raise InputError(_("There is no position in {symbol}").format(symbol=instrument.symbol))
    if len(held) > 1:
        message = _("{symbol} is held on several accounts: choose one on the Account screen")
        raise InputError(message.format(symbol=instrument.symbol))
    return held[0]
