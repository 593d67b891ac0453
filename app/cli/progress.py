"""How far a long import has come."""

import sys

import click

from arkusz.language import _

_LARGE_BYTES = 2_000_000


class ProgressLine:
    """One line that is rewritten on a terminal, and a line for each tenth elsewhere."""

    def __init__(self) -> None:
        self._in_place = sys.stderr.isatty()
        self._shown = ""

    def show(self, done: int, size: int) -> None:
        if size >= _LARGE_BYTES:
            step = 1 if self._in_place else 10
            text = _("Importing: {percent}%").format(percent=100 * done // size // step * step)
            if text != self._shown:
                self._shown = text
                click.echo(f"\r{text}" if self._in_place else text, nl=not self._in_place, err=True)

    def clear(self) -> None:
        if self._in_place and self._shown:
            click.echo(f"\r{' ' * len(self._shown)}\r", nl=False, err=True)
