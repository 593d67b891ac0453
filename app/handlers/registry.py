"""Each action's handler. The review's own keys are handled by the review."""

from collections.abc import Callable
from functools import partial

from app.actions import ACTIONS, GROUPS, PAGES
from app.dialogs.command_line import CommandLine
from app.dialogs.help import Help
from app.dialogs.picker import Entry, Picker
from app.handlers import alerts, guests, navigation, orders, plans, positions, unknown_orders, watchlist
from app.workspace import Workspace
from arkusz.language import _
from arkusz.model.orders import Side
from arkusz.model.text import fold
from widgets.chart_studies import AVERAGES, RSI, VWAP

_FAR = 1_000_000


def _move(rows: int) -> Callable[[Workspace], None]:
    return lambda workspace: workspace.focused.move(rows)


def _toggle(study: str) -> Callable[[Workspace], None]:
    return lambda workspace: workspace.panels.chart.studies.toggle(study)


def _palette(workspace: Workspace) -> None:
    here = [
        action
        for action in ACTIONS.values()
        if set(action.scopes) & set(workspace.scopes) and action not in GROUPS["Moving"] and action.id != "palette"
    ]

    def choices(text: str) -> list[Entry]:
        return [
            Entry(
                [(workspace.keymap.label(each.id).ljust(8), "accent"), (_(each.label), "")],
                partial(HANDLERS[each.id], workspace),
            )
            for each in here
            if all(word in fold(f"{_(each.label)} {each.id}") for word in fold(text).split())
        ]

    workspace.open(Picker(workspace, _("Actions"), choices, placeholder=_("a word of the action's name")))


HANDLERS: dict[str, Callable[[Workspace], None]] = {
    "buy": partial(orders.trade, side=Side.BUY),
    "sell": partial(orders.trade, side=Side.SELL),
    "modify": orders.modify,
    "cancel": orders.cancel,
    "cancel_all": orders.cancel_all,
    "tick_up": partial(orders.move_order, ticks=1),
    "tick_down": partial(orders.move_order, ticks=-1),
    "close_position": positions.close_position,
    "protect": plans.protect,
    "plans": plans.list_plans,
    "size": orders.next_size,
    "copy": navigation.copy,
    "status": orders.ask_status,
    "resolve": unknown_orders.resolve,
    "halt": guests.halt,
    "guests": guests.list_guests,
    "search": navigation.search,
    "find": watchlist.find,
    "remove": watchlist.remove,
    "move_up": partial(watchlist.reorder, places=-1),
    "move_down": partial(watchlist.reorder, places=1),
    "sort": lambda workspace: workspace.panels.filter.next_sorting(),
    "lists": watchlist.lists,
    "interval": lambda workspace: workspace.panels.chart.next_interval(),
    "chart": lambda workspace: workspace.maximise(workspace.panels.chart),
    "candle_back": lambda workspace: workspace.panels.chart.step(candles=-1),
    "candle_forward": lambda workspace: workspace.panels.chart.step(candles=1),
    "page_back": lambda workspace: workspace.panels.chart.step(pages=-1),
    "page_forward": lambda workspace: workspace.panels.chart.step(pages=1),
    "newest": lambda workspace: workspace.panels.chart.follow_newest(),
    "zoom_in": lambda workspace: workspace.panels.chart.view.zoom(1),
    "zoom_out": lambda workspace: workspace.panels.chart.view.zoom(-1),
    **{study: _toggle(study) for study in (VWAP, AVERAGES, RSI)},
    "full_screen": lambda workspace: workspace.maximise(workspace.focused),
    "alert": alerts.add_alert,
    "alerts": alerts.list_alerts,
    "cost": positions.enter_cost,
    "earlier_year": lambda workspace: workspace.panels.year.step(-1),
    "later_year": lambda workspace: workspace.panels.year.step(1),
    "hide_quotes": navigation.hide_quotes,
    **{page: partial(Workspace.show_page, page=page) for page in PAGES},
    "command": lambda workspace: workspace.open(CommandLine(workspace)),
    "palette": _palette,
    "theme": lambda workspace: workspace.say(
        _("The theme is {name}. To keep it, put it in the settings").format(name=workspace.host.next_theme())
    ),
    "help": lambda workspace: workspace.open(Help(workspace)),
    "quit": navigation.leave_program,
    "next_panel": partial(navigation.next_panel, steps=1),
    "previous_panel": partial(navigation.next_panel, steps=-1),
    "up": _move(-1),
    "down": _move(1),
    "page_up": _move(-10),
    "page_down": _move(10),
    "top": _move(-_FAR),
    "bottom": _move(_FAR),
    "open": navigation.open_row,
    "leave": navigation.leave,
    "pause": partial(navigation.play, speed_steps=0),
    "faster": partial(navigation.play, speed_steps=1),
    "slower": partial(navigation.play, speed_steps=-1),
}
