"""A baseline: the Line API, painting the changed rows 30 times a second."""

from rich.segment import Segment
from rich.style import Style
from textual.app import App, ComposeResult
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from benchmarks.plain_client import ROWS, follow

STYLES = [Style(color=name) for name in ("white", "yellow", "green", "green", "red", "red", "cyan")]


class Grid(Widget):
    def on_mount(self) -> None:
        self.changed: set[int] = set()
        self.run_worker(follow(lambda row, column: self.changed.add(row)))
        self.set_interval(1 / 30, self.paint)

    def paint(self) -> None:
        if visible := [Region(0, row, self.size.width, 1) for row in self.changed if row < self.size.height]:
            self.refresh(*visible)
        self.changed.clear()

    def render_line(self, y: int) -> Strip:
        return Strip([Segment(text.rjust(12), style) for text, style in zip(ROWS[y], STYLES, strict=True)])


class Baseline(App[None]):
    def compose(self) -> ComposeResult:
        yield Grid()


if __name__ == "__main__":
    Baseline().run()
