"""The base of the unframed rows at the top and the bottom of every screen."""

from widgets.panel import Panel


class InfoBar(Panel):
    """Small enough to be drawn afresh to find out whether it has changed."""

    framed = False
    pace = 0.1

    def version(self) -> object:
        return self.draw(*self.extent)
