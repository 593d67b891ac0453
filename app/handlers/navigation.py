"""Actions that move between screens, panels and rows, change what a panel shows, or quit."""

from app.actions import LOG, NEWS, ORDERS
from app.dialogs.confirmation import Confirm
from app.dialogs.prompt import Prompt
from app.workspace import Workspace
from arkusz.desk.policy import Mode
from arkusz.errors import InputError
from arkusz.language import _, ngettext
from arkusz.venues.playback import PlaybackVenue


def next_panel(workspace: Workspace, steps: int) -> None:
    ring = workspace.panels.rings[workspace.page]
    if workspace.focused in ring:
        workspace.focus(ring[(ring.index(workspace.focused) + steps) % len(ring)])


def open_row(workspace: Workspace) -> None:
    panels = workspace.panels
    if workspace.focused is panels.working and (order := panels.working.selected):
        workspace.show_page(ORDERS)
        panels.orders.select(order.client_order_id)
    elif workspace.focused in (panels.filter, panels.orders, panels.accounts, panels.headlines, panels.traffic):
        next_panel(workspace, 1)


def leave(workspace: Workspace) -> None:
    panels = workspace.panels
    if workspace.maximised:
        workspace.show_page(workspace.page)
        return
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


def copy(workspace: Workspace) -> None:
    if workspace.page != NEWS:
        if not (number := workspace.selected_order().number):
            raise InputError(_("The broker has not given this order a number"))
        workspace.host.copy_to_clipboard(number)
    elif item := workspace.panels.headlines.selected:
        workspace.host.copy_to_clipboard(f"{item.headline}\n\n{item.body}".strip())


def hide_quotes(workspace: Workspace) -> None:
    workspace.panels.traffic.with_quotes = not workspace.panels.traffic.with_quotes


def play(workspace: Workspace, speed_steps: int) -> None:
    """Zero steps pauses or resumes."""
    if isinstance(venue := workspace.desk.venue, PlaybackVenue):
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
    if state.mode is Mode.LIVE and (count := state.blotter.open_count):
        message = ngettext(
            "{count} order stays working at the broker after you quit.",
            "{count} orders stay working at the broker after you quit.",
            count,
        )
        warnings.append(message.format(count=count))
    if watched := [plan.name for plan in state.plans if plan.needs_watching and not plan.ending]:
        message = _(
            "Until arkusz runs again, {names} will take no target, move no trail and place no stop. "
            "Stops that are at the exchange stay."
        )
        warnings.append(message.format(names=", ".join(watched)))
    if guests := workspace.desk.guests:
        warnings.append(
            _("These programs will lose their link: {names}").format(names=", ".join(each.name for each in guests))
        )
    if not warnings:
        workspace.host.leave()
    elif not isinstance(workspace.dialog, Confirm):
        workspace.open(Confirm(workspace, _("Quit"), warnings, _("Quit"), workspace.host.leave))
