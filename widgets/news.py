"""The outlook: headlines, and a reader for one item."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.widgets import Static

from arkusz.language import _, pgettext
from arkusz.market.news import News
from arkusz.model.clock import Clock
from arkusz.model.market import NewsItem
from arkusz.model.text import fold
from widgets import figures
from widgets.lines import Line
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table
from widgets.tile import Patch, Tile

_LONGEST_BODY = 100_000


class Headlines(Table[NewsItem]):
    columns = (Column("time", "", 5), Column("headline", "", elastic=True))
    has_header = False

    def __init__(self, style_cache: StyleCache, news: News, why_none: str, clock: Clock, *, selectable: bool) -> None:
        super().__init__(style_cache)
        self._news, self._why_none, self._clock = news, why_none, clock
        self.selectable = selectable
        self.search = ""
        self._found: tuple[object, list[NewsItem]] = (None, [])

    def version(self) -> object:
        return self._news.revision, len(self._news.unread)

    def heading(self) -> Line:
        line = [(_("Outlook"), "strong")]
        return [*line, (f" · {self.search}", "accent")] if self.search else line

    def when_empty(self) -> str:
        if self._why_none:
            return self._why_none
        return (
            _("Nothing matches. Press Esc to see everything.") if self.search else _("News appears here as it comes.")
        )

    def items(self) -> Sequence[NewsItem]:
        news = self._news
        if self.search and self._found[0] != (self.search, news.revision):
            self._found = (self.search, news.revision), news.search(fold(self.search))
        return self._found[1] if self.search else news.items

    def cells(self, item: NewsItem) -> Cells:
        unread = item in self._news.unread and self.selectable
        time = figures.moment(item.time, self._clock(), "%H:%M")
        return {"time": time, "headline": (item.headline[:400], "strong" if unread else "")}


class NewsReader(Tile):
    """Its text can be selected with the mouse."""

    def __init__(self, news: News, why_none: str, item: Callable[[], NewsItem | None]) -> None:
        super().__init__()
        self._on_read = news.mark_read
        self._when_empty = "" if why_none else _("The selected item appears here.")
        self._item = item
        self._headline, self._body = Static(markup=False, classes="headline"), Static(markup=False)

    def compose(self) -> ComposeResult:
        yield from (self._headline, self._body)

    def version(self) -> object:
        return self._item()

    def move(self, rows: int) -> None:
        self.scroll_relative(y=rows, animate=False, immediate=True)

    def repaint(self) -> list[Patch]:
        self.set_class(self.active, "-active")
        if self.outdated:
            item = self._item()
            self.set_class(item is None, "-empty")
            self.border_title = f"{item.time:%d.%m.%Y %H:%M:%S}" if item and item.time else pgettext("one item", "News")
            self._headline.update(_cut(item.headline) if item else self._when_empty)
            self._body.update(_cut(item.body) if item else "")
            self.scroll_home(animate=False, immediate=True)
            if item:
                self._on_read(item)
        return super().repaint()


def _cut(text: str) -> str:
    return text[:_LONGEST_BODY] + "…" * (len(text) > _LONGEST_BODY)
