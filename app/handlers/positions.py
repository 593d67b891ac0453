"""Actions on a position."""

from app.actions import TRADE
from app.dialogs.prompt import Prompt
from app.dialogs.review import ReviewDialog
from app.dialogs.ticket import Ticket
from app.workspace import Workspace
from arkusz.desk.plan_entry import closing_for
from arkusz.desk.risk import exits_of, why_not_closable
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.accounts import Position
from arkusz.model.numbers import parse_price
from arkusz.model.orders import Side, Terms


def close_position(workspace: Workspace) -> None:
    """A limit order at the best opposite price, for all that is not already in orders."""
    state, (account, position) = workspace.state, selected_position(workspace)
    instrument, side = position.instrument, Side.SELL if position.quantity > 0 else Side.BUY
    stops = exits_of(state, [plan.number for plan in state.plans.on(instrument.isin, account)])
    free = abs(position.free) + sum(each.remaining for each in stops)
    quantity = min(free, abs(state.positions.closable(account, instrument, but_for=stops)))
    price = None if state.link.stale else state.quotes.quote(instrument).best(side.opposite)
    terms = Terms(account=account, instrument=instrument, side=side, quantity=quantity, price=price)
    if not quantity:
        raise InputError(
            why_not_closable(state, terms, 0, stops) or _("All of the position is in working orders already")
        )
    if price:
        workspace.open(ReviewDialog(workspace, [closing_for(state, terms)]))
    else:
        Ticket.of(workspace).open(terms, closing=True)


def enter_cost(workspace: Workspace) -> None:
    holding = workspace.panels.positions.selected
    if holding is None or not holding.position.quantity:
        raise InputError(_("No position is selected"))
    title = _("Average cost of {symbol}").format(symbol=holding.position.instrument.symbol)
    question = _("The price paid for one unit, on average. Leave it empty to forget it.")
    workspace.open(
        Prompt(
            workspace,
            title,
            question,
            lambda text: workspace.desk.enter_cost(holding, parse_price(text, holding.last) if text else None),
        )
    )


def selected_position(workspace: Workspace) -> tuple[str, Position]:
    if not workspace.state.offer.statement:
        message = _("{venue} sends no statement, so funds and positions are not known.")
        raise InputError(message.format(venue=workspace.state.offer.title))
    instrument = workspace.selected_instrument()
    held = [
        (each.account, each.position)
        for each in workspace.desk.valuation.all()
        if each.position.instrument.isin == instrument.isin
    ]
    if workspace.page != TRADE:
        held = [(each.account, each.position) for each in [workspace.panels.positions.selected] if each]
    held = [(account, position) for account, position in held if position.quantity]
    if not held:
        raise InputError(_("There is no position in {symbol}").format(symbol=instrument.symbol))
    if len(held) > 1:
        message = _("{symbol} is held on several accounts: choose one on the Account screen")
        raise InputError(message.format(symbol=instrument.symbol))
    return held[0]
