"""The footer: the keys that do something now."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer
from textual.widgets._footer import FooterKey

from widgets.lines import text_width

_MOST_KEYS = 11
_GAPS = 3


class KeyFooter(Footer):
    """It shows whole keys only, and always the last.

    Textual's own is built anew on every change of focus, and holds up all painting meanwhile. This one is relabelled.
    """

    def __init__(self, offered: Callable[[], Sequence[Binding]]) -> None:
        super().__init__()
        self._offered = offered
        # Each would add this class on being mounted, and be styled a second time.
        self._keys = [FooterKey("", "", "", "", classes="-compact") for _key in range(_MOST_KEYS)]

    def compose(self) -> ComposeResult:
        yield from self._keys

    def bindings_changed(self, screen: Screen[object]) -> None:
        self.relabel()

    def relabel(self) -> None:
        shown = list(self._offered())
        while len(shown) > _MOST_KEYS or (len(shown) > 1 and sum(map(_width, shown)) > self.screen.size.width):
            del shown[-2]
        for key, binding in zip(self._keys, [*shown, *[None] * _MOST_KEYS], strict=False):
            label = (binding.key, binding.key_display or binding.key, binding.description) if binding else ("", "", "")
            if label != (key.key, key.key_display, key.description):
                key.key, key.key_display, key.description = label
                key.refresh(layout=True)


def _width(binding: Binding) -> int:
    return text_width((binding.key_display or binding.key) + binding.description) + _GAPS
