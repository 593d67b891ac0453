"""Quitting, which first says what it would leave behind."""

from app.dialogs.prompt import Confirm
from app.workspace import Workspace
from arkusz.desk.policy import Mode
from arkusz.language import _, ngettext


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
