"""Each action's handler. The review's own keys are handled by the review."""

from collections.abc import Callable
from functools import partial

from app.actions import ACTIONS, GROUPS, PAGES
from app.dialogs.command_line import CommandLine
from app.dialogs.help import Help
from app.dialogs.picker import Choice, Picker
from app.handlers import alerting, dealing, moving, positions, quitting, unknown, watching
from app.workspace import Workspace
from arkusz.language import _
from arkusz.model.orders import Side
from arkusz.model.text import fold

_FAR = 1_000_000


def _move(rows: int) -> Callable[[Workspace], None]:
    return lambda workspace: workspace.focused.move(rows)


def _palette(workspace: Workspace) -> None:
    here = [
        action
        for action in ACTIONS.values()
        if set(action.scopes) & set(workspace.scopes) and action not in GROUPS["Moving"] and action.id != "palette"
    ]

    def choices(text: str) -> list[Choice]:
        return [
            Choice(
                [(workspace.keymap.label(each.id).ljust(8), "accent"), (_(each.label), "")],
                partial(HANDLERS[each.id], workspace),
            )
            for each in here
            if all(word in fold(f"{_(each.label)} {each.id}") for word in fold(text).split())
        ]

    workspace.open(Picker(workspace, _("Actions"), choices, placeholder=_("a word of the action's name")))


HANDLERS: dict[str, Callable[[Workspace], None]] = {
    "buy": partial(dealing.trade, side=Side.BUY),
    "sell": partial(dealing.trade, side=Side.SELL),
    "modify": dealing.modify,
    "cancel": dealing.cancel,
    "cancel_all": dealing.cancel_all,
    "tick_up": partial(dealing.move_order, ticks=1),
    "tick_down": partial(dealing.move_order, ticks=-1),
    "close_position": positions.close_position,
    "size": dealing.next_size,
    "status": dealing.ask_status,
    "resolve": unknown.resolve,
    "search": moving.search,
    "find": watching.find,
    "remove": watching.remove,
    "move_up": partial(watching.reorder, places=-1),
    "move_down": partial(watching.reorder, places=1),
    "sort": lambda workspace: workspace.panels.filter.next_sorting(),
    "lists": watching.lists,
    "interval": lambda workspace: workspace.panels.chart.next_interval(),
    "alert": alerting.add_alert,
    "alerts": alerting.list_alerts,
    "cost": positions.enter_cost,
    "hide_quotes": moving.hide_quotes,
    **{page: partial(Workspace.show_page, page=page) for page in PAGES},
    "command": lambda workspace: workspace.open(CommandLine(workspace)),
    "palette": _palette,
    "theme": lambda workspace: workspace.say(
        _("The theme is {name}. To keep it, put it in the settings").format(name=workspace.host.next_theme())
    ),
    "help": lambda workspace: workspace.open(Help(workspace)),
    "quit": quitting.leave_program,
    "next_panel": partial(moving.next_panel, steps=1),
    "previous_panel": partial(moving.next_panel, steps=-1),
    "up": _move(-1),
    "down": _move(1),
    "page_up": _move(-10),
    "page_down": _move(10),
    "top": _move(-_FAR),
    "bottom": _move(_FAR),
    "open": moving.open_row,
    "leave": moving.leave,
    "pause": partial(moving.play, speed_steps=0),
    "faster": partial(moving.play, speed_steps=1),
    "slower": partial(moving.play, speed_steps=-1),
}
