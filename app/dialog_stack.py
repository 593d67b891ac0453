"""Keeps the mounted dialogs, and Textual's focus, in step with the workspace."""

import asyncio

from textual.screen import Screen
from textual.widget import Widget

from app.workspace import Workspace
from widgets.dialog import Dialog


class DialogStack:
    def __init__(self, workspace: Workspace, screen: Screen[None]) -> None:
        self._workspace = workspace
        self._screen = screen
        self._focus_in: dict[Dialog, Widget] = {}

    async def follow(self) -> None:
        """Once this returns, the next key goes to the right field."""
        workspace, screen = self._workspace, self._screen
        if (shown := workspace.shown_dialog) and screen.focused and shown in screen.focused.ancestors_with_self:
            self._focus_in[shown] = screen.focused
        for closed in [each for each in self._focus_in if each not in workspace.dialogs]:
            del self._focus_in[closed]
            if not closed.reusable:
                closed.remove()
        if (dialog := workspace.dialog) and dialog not in self._focus_in:
            await self.mount(dialog)
            self._focus_in[dialog] = dialog.begin()
        workspace.shown_dialog = dialog
        screen.set_focus(dialog and self._focus_in[dialog], scroll_visible=False)
        if dialog:
            dialog.catch_up()

    async def mount(self, dialog: Dialog) -> None:
        if not dialog.is_attached:
            await self._screen.mount(dialog)


async def handled_by(widget: Widget) -> None:
    """Wait until what was posted to the widget, and what that caused, has bubbled up to the screen."""
    for node in [widget, *(each for each in widget.ancestors if isinstance(each, Widget))]:
        while await _has_more_after_its_queue(node):
            pass


async def _has_more_after_its_queue(node: Widget) -> bool:
    waiting: asyncio.Future[int] = asyncio.get_running_loop().create_future()
    if node.is_running and node.call_later(lambda: waiting.set_result(node.message_queue_size)):
        await asyncio.wait((waiting, node.task), return_when=asyncio.FIRST_COMPLETED)
    return waiting.done() and waiting.result() > 0
