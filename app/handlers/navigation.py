"""Actions that move between screens, panels and rows, or change what a panel shows."""

from app.actions import LOG, ORDERS
from app.dialogs.prompt import Prompt
from app.workspace import Workspace
from arkusz.language import _
from arkusz.venues.playback import PlaybackVenue


def next_panel(workspace: Workspace, steps: int) -> None:
    ring = workspace.panels.rings[workspace.page]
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


def play(workspace: Workspace, speed_steps: int) -> None:
    """Zero steps pauses or resumes."""
    if isinstance(venue := workspace.desk.venue, PlaybackVenue):
        venue.change_speed(speed_steps)
        venue.paused = not (venue.paused or speed_steps)
