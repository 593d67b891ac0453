"""Actions on the programs that have joined the terminal."""

from app.dialogs.confirmation import Confirm
from app.dialogs.picker import Entry, Picker
from app.workspace import Workspace
from arkusz.desk.guests import Guest
from arkusz.language import _
from arkusz.model.text import fold


def halt(workspace: Workspace) -> None:
    """Lifting it is confirmed, or a key that was held down would undo the halt."""
    if not workspace.state.guests_halted:
        workspace.halt_guests(halted=True)
        return
    warning = _("Scripts and shell commands will be able to place and modify orders again.")
    workspace.open(
        Confirm(workspace, _("Halt"), [warning], _("Lift the halt"), lambda: workspace.halt_guests(halted=False))
    )


def list_guests(workspace: Workspace) -> None:
    guests, orders = workspace.desk.guests, workspace.state.blotter

    def entry(guest: Guest) -> Entry:
        working = sum(order.origin == guest.name for order in orders.open_orders())
        facts = _("joined {time}, instruments: {watched}, working orders: {working}")
        text = facts.format(time=f"{guest.joined:%H:%M:%S}", watched=len(guest.watched), working=working)
        return Entry([(guest.name.ljust(14), "strong"), (f" {text}", "muted")], lambda: None)

    workspace.open(
        Picker(
            workspace,
            _("Guests"),
            lambda text: [entry(each) for each in guests if fold(text) in fold(each.name)],
            placeholder="",
            when_empty=_("No program has joined. Scripts and shell commands do so by themselves while this is open."),
            source_version=lambda: [(each, len(each.watched), orders.open_count) for each in guests],
        )
    )
