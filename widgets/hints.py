"""Keys, as the screen names them."""

from collections.abc import Callable, Iterable

from widgets.lines import Line

KeyNames = Callable[[str], str]
"""From an action's ID to the key that the user has it on."""


def hint_parts(hints: Iterable[tuple[str, str]]) -> list[Line]:
    """Each hint is a key, and what it does."""
    return [[(key, "accent strong"), (f" {label}", "muted")] for key, label in hints]
