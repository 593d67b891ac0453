"""A baseline: Textual's DataTable, with one update for each changed cell."""

from textual.app import App, ComposeResult
from textual.widgets import DataTable

from benchmarks.plain_client import ROWS, follow

TITLES = ("Symbol", "Last", "Bid size", "Bid", "Ask", "Ask size", "Volume")


class Table(DataTable[str]):
    def on_mount(self) -> None:
        for column, title in enumerate(TITLES):
            self.add_column(title, width=12, key=str(column))
        for row, cells in enumerate(ROWS):
            self.add_row(*cells, key=str(row))
        self.run_worker(follow(lambda row, column: self.update_cell(str(row), str(column), ROWS[row][column])))


class Baseline(App[None]):
    def compose(self) -> ComposeResult:
        yield Table()


if __name__ == "__main__":
    Baseline().run()
