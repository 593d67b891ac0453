"""Keys, as the screen names them."""

from collections.abc import Callable, Iterable

from widgets.lines import Line

KeyNames = Callable[[str], str]
"""From an action's ID to the key that the user has it on."""

Hint = tuple[str, str]
"""A key, and what it does."""


def hint_parts(hints: Iterable[Hint]) -> list[Line]:
    return [[(key, "accent strong"), (f" {label}", "muted")] for key, label in hints]
