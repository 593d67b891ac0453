"""The outlook: headlines, and a reader for one item."""

from collections.abc import Callable, Sequence

from arkusz.desk.state import DeskState
from arkusz.language import _, pgettext
from arkusz.model.market import NewsItem
from arkusz.model.text import fold
from widgets import figures
from widgets.lines import Line, paragraphs
from widgets.panel import advice
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table
from widgets.text_view import TextView

_LONGEST_BODY = 100_000


class Headlines(Table[NewsItem]):
    columns = (Column("time", "", 5), Column("headline", "", elastic=True))
    has_header = False

    def __init__(self, style_cache: StyleCache, state: DeskState, *, selectable: bool) -> None:
        super().__init__(style_cache)
        self._state = state
        self.selectable = selectable
        self.search = ""
        self._found: tuple[object, list[NewsItem]] = (None, [])

    def version(self) -> object:
        return self._state.news.revision, len(self._state.news.unread)

    def heading(self) -> Line:
        line = [(_("Outlook"), "strong")]
        return [*line, (f" · {self.search}", "accent")] if self.search else line

    def when_empty(self) -> str:
        if not self._state.offer.news:
            return _("{venue} sends no news.").format(venue=self._state.offer.title)
        return (
            _("Nothing matches. Press Esc to see everything.") if self.search else _("News appears here as it comes.")
        )

    def items(self) -> Sequence[NewsItem]:
        news = self._state.news
        if self.search and self._found[0] != (self.search, news.revision):
            self._found = (self.search, news.revision), news.search(fold(self.search))
        return self._found[1] if self.search else news.items

    def cells(self, item: NewsItem) -> Cells:
        unread = item in self._state.news.unread and self.selectable
        time = figures.moment(item.time, self._state.now(), "%H:%M")
        return {"time": time, "headline": (item.headline[:400], "strong" if unread else "")}


class NewsReader(TextView):
    def __init__(self, style_cache: StyleCache, state: DeskState, item: Callable[[], NewsItem | None]) -> None:
        super().__init__(style_cache)
        self._on_read = state.news.mark_read
        self._offered = state.offer.news
        self._item = item

    def subject(self) -> NewsItem | None:
        return self._item()

    def version(self) -> object:
        return self._item()

    def heading(self) -> Line:
        item = self._item()
        return [(f"{item.time:%d.%m.%Y %H:%M:%S}" if item and item.time else pgettext("one item", "News"), "strong")]

    def text(self, width: int) -> list[Line]:
        if (item := self._item()) is None:
            return advice(_("The selected item appears here."), width) if self._offered else []
        self._on_read(item)
        body = item.body[:_LONGEST_BODY] + ("…" if len(item.body) > _LONGEST_BODY else "")
        return [*paragraphs(item.headline[:_LONGEST_BODY], "strong", width), (), *paragraphs(body, "", width)]
