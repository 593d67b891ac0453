"""Actions that move between screens, panels and rows, or change what a panel shows."""

from app.actions import LOG, ORDERS
from app.dialogs.prompt import Confirm, Prompt
from app.workspace import Workspace
from arkusz.desk.policy import Mode
from arkusz.errors import InputError
from arkusz.language import _, ngettext
from arkusz.model.numbers import parse_price
from arkusz.venues.recorded import RecordedVenue


def next_panel(workspace: Workspace, steps: int) -> None:
    ring = workspace.panels.rings[workspace.page]
    workspace.focus(ring[(ring.index(workspace.focused) + steps) % len(ring)])


def open_row(workspace: Workspace) -> None:
    panels = workspace.panels
    if workspace.focused is panels.working and (order := panels.working.selected):
        workspace.show_page(ORDERS)
        panels.orders.select(order.key)
    elif workspace.focused in (panels.filter, panels.orders, panels.accounts, panels.headlines, panels.traffic):
        next_panel(workspace, 1)


def leave(workspace: Workspace) -> None:
    panels = workspace.panels
    if workspace.focused is panels.headlines:
        panels.headlines.search = ""
    elif workspace.focused is panels.traffic:
        panels.traffic.search = ""
    workspace.focus(panels.rings[workspace.page][0])


def search(workspace: Workspace) -> None:
    panel = workspace.panels.traffic if workspace.page == LOG else workspace.panels.headlines

    def accept(text: str) -> None:
        panel.search = text

    workspace.open(Prompt(workspace, _("Search"), _("The text to look for."), accept, panel.search))


def hide_quotes(workspace: Workspace) -> None:
    workspace.panels.traffic.with_quotes = not workspace.panels.traffic.with_quotes


def enter_cost(workspace: Workspace) -> None:
    holding, holdings = workspace.panels.positions.selected, workspace.state.holdings
    if holding is None or not holding.position.quantity:
        raise InputError(_("No position is selected"))
    if holding.cost is not None and not holding.cost_entered:
        raise InputError(_("The cost comes from your fills, which explain the whole position"))
    title = _("Average cost of {symbol}").format(symbol=holding.position.instrument.symbol)
    question = _("The price paid for one unit, on average. Leave it empty to forget it.")
    workspace.open(
        Prompt(
            workspace,
            title,
            question,
            lambda text: holdings.enter_cost(holding, parse_price(text, holding.last) if text else None),
        )
    )


def play(workspace: Workspace, speed_steps: int) -> None:
    """Zero steps pauses or resumes."""
    if isinstance(venue := workspace.desk.venue, RecordedVenue):
        venue.change_speed(speed_steps)
        venue.paused = not (venue.paused or speed_steps)


def leave_program(workspace: Workspace) -> None:
    state, warnings = workspace.state, []
    if count := workspace.desk.in_flight:
        message = ngettext(
            "{count} request has not been answered or not yet sent. Its order may stay live.",
            "{count} requests have not been answered or not yet sent. Their orders may stay live.",
            count,
        )
        warnings.append(message.format(count=count))
    if state.policy.mode is Mode.LIVE and (count := state.blotter.open_count):
        message = ngettext(
            "{count} order stays working at the broker after you quit.",
            "{count} orders stay working at the broker after you quit.",
            count,
        )
        warnings.append(message.format(count=count))
    if not warnings:
        workspace.host.leave()
    elif not isinstance(workspace.dialog, Confirm):
        workspace.open(Confirm(workspace, _("Quit"), warnings, _("Quit"), workspace.host.leave))
