"""The table of actions, with the user's own keys, as Textual's bindings and as the footer's keys."""

from collections.abc import Iterable

from textual.binding import Binding, BindingsMap

from app.actions import ACTIONS, CHART, REPLAY
from app.keymap import Keymap, key_label
from app.workspace import Workspace
from arkusz.language import N_

QUIT_KEYS_IN_DIALOGS = ("ctrl+q", "ctrl+c")
_NEED_STATEMENT = ("cost", "close_position", "protect")
_FOOTER_LAST = ("close_position", "protect", "alert", "copy")
_CHART_FOOTER = (
    ("candle_back candle_forward up down", N_("Cursor")),
    ("zoom_in zoom_out", N_("Zoom")),
    ("interval", N_("Interval")),
    ("buy", N_("Buy")),
    ("sell", N_("Sell")),
    ("alert", N_("Alert")),
    ("vwap", "VWAP"),
    ("averages", "SMA"),
    ("rsi", "RSI"),
    ("leave", N_("Back")),
)


def bind(keymap: Keymap, action_id: str, action: str, description: str = "") -> list[Binding]:
    """One for each of the action's keys. `{key}` in `action` stands for it. Only the first is shown."""
    return [
        Binding(key, action.format(key=repr(key)), description, bool(description) and not index, key_label(key))
        for index, key in enumerate(keymap.keys[action_id])
    ]


def bindings_map(bindings: Iterable[Binding]) -> BindingsMap:
    """Under the names of `keymap.key_name`. Textual's own constructor would rename `?`, and split at a comma."""
    by_key: dict[str, list[Binding]] = {}
    for binding in bindings:
        by_key.setdefault(binding.key, []).append(binding)
    return BindingsMap.from_keys(by_key)


def page_footer(workspace: Workspace) -> list[Binding]:
    keymap, scopes = workspace.keymap, workspace.scopes
    if CHART in scopes:
        rows = [(actions.split(), label) for actions, label in _CHART_FOOTER]
    else:
        offered = [
            action
            for action in ACTIONS.values()
            if action.brief and any(keymap.action(key, *scopes) is action for key in keymap.keys[action.id][:1])
        ]
        if REPLAY in scopes:
            offered = [action for action in offered if action.scopes == (REPLAY,) or action.id == "search"]
        if not workspace.state.offer.statement:
            offered = [action for action in offered if action.id not in _NEED_STATEMENT]
        offered.sort(key=lambda action: _FOOTER_LAST.index(action.id) if action.id in _FOOTER_LAST else -1)
        rows = [*(([action.id], action.brief) for action in offered), (["help"], N_("Help"))]
    return [
        Binding(keymap.keys[ids[0]][0], "", label, key_display="/".join(map(keymap.label, ids)))
        for ids, label in rows
        if keymap.keys[ids[0]]
    ]
