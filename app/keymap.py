"""Which key does what, once the user's own bindings are laid over the table."""

import re
from collections.abc import Mapping, Sequence

from app.actions import ACTIONS, ANYWHERE, REVIEW, Action
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.settings.loading import settings_path

_NAMED = "space|tab|enter|escape|backspace|delete|insert|home|end|pageup|pagedown|up|down|left|right|f[1-9]|f1[0-2]"
# Terminals cannot tell ctrl+h, i, j and m from other keys, and Polish letters may arrive as alt+letter.
_KEY = re.compile(rf"[^\s]|(?:shift\+|ctrl\+)?(?:{_NAMED})|ctrl\+[a-gkln-z]")
_NEVER_SEND = ("enter", "escape", "space", "tab", "up", "down")
_SHOWN_AS = {"up": "↑", "down": "↓", "left": "←", "right": "→", "escape": "Esc", "pageup": "PgUp", "pagedown": "PgDn"}
_KEYPAD = {"decimal": ",", "separator": ","}
_ALT_GR = re.compile(r"alt\+(?:shift\+)?([acelnosxzACELNOSXZ])")


def key_name(key: str, character: str | None) -> str:
    """The character if it has one, else Textual's name."""
    plain = character and character.isprintable() and character != " " and not key.startswith(("alt+", "ctrl+"))
    return character if character and plain else _KEYPAD.get(key, key)


def typed_text(name: str) -> str:
    """What a key types into a field. A Polish letter that came as alt+letter loses its accent, which nothing needs."""
    if found := _ALT_GR.fullmatch(name):
        return found[1].replace("x", "z").replace("X", "Z")
    return " " if name == "space" else name if len(name) == 1 else ""


def key_label(key: str) -> str:
    return key if len(key) == 1 else "+".join(_SHOWN_AS.get(part, part.capitalize()) for part in key.split("+"))


class Keymap:
    def __init__(self, own: Mapping[str, str | Sequence[str]]) -> None:
        chosen = {name: _checked(name, (keys,) if isinstance(keys, str) else tuple(keys)) for name, keys in own.items()}
        taken = {key for keys in chosen.values() for key in keys}
        self.keys = {
            action.id: tuple(key for key in action.keys if not (action.gives_way and key in taken))
            for action in ACTIONS.values()
        } | chosen
        self._bound: dict[tuple[str, str], Action] = {}
        for action in ACTIONS.values():
            for scope in action.scopes:
                for key in self.keys[action.id]:
                    self._refuse_clash(action, self._bound.setdefault((scope, key), action), key)
        for (scope, key), action in self._bound.items():
            general = self._bound.get((ANYWHERE, key), action)
            if scope != REVIEW and not (key in action.keys and key in general.keys):
                self._refuse_clash(action, general, key)
            if key in self.keys["send"]:  # held down, a key that both opens a review and sends it would go on trading
                self._refuse_clash(ACTIONS["send"], action, key)

    def action(self, key: str, *scopes: str) -> Action | None:
        return next((self._bound[scope, key] for scope in scopes if (scope, key) in self._bound), None)

    def label(self, action_id: str) -> str:
        keys = self.keys[action_id]
        return key_label(keys[0]) if keys else "–"

    def _refuse_clash(self, action: Action, other: Action, key: str) -> None:
        if other is not action:
            raise _mistake(action.id, _("'{key}' is also the key of {other}").format(key=key, other=other.id))


def _checked(action_id: str, keys: tuple[str, ...]) -> tuple[str, ...]:
    if action_id not in ACTIONS:
        raise _mistake(action_id, _("no such action. There are: {names}").format(names=", ".join(ACTIONS)))
    keys = tuple(key if len(key) == 1 else key.lower() for key in keys)
    for key in keys:
        if not _KEY.fullmatch(key):
            allowed = _("one character, or a name such as f2, delete, shift+up or ctrl+b")
            raise _mistake(action_id, _("'{key}' is not a key. Allowed: {allowed}").format(key=key, allowed=allowed))
        if action_id == "send" and key.rpartition("+")[2] in _NEVER_SEND:
            raise _mistake(action_id, _("'{key}' is too easily held down to send an order").format(key=key))
    if not keys and action_id in ("send", "quit"):
        raise _mistake(action_id, _("this action needs a key"))
    return keys


def _mistake(action_id: str, what: str) -> InputError:
    return InputError(f"{settings_path()}: keys.{action_id}: {what}")
