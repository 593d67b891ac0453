"""The outlook: news items, each once however often it is replayed."""

from collections.abc import Callable, Iterable

from arkusz.model.market import NewsItem
from arkusz.model.text import fold

MOST_ITEMS = 10_000
_SCREENFUL = 100


class News:
    def __init__(self) -> None:
        self._items: dict[NewsItem, str | None] = {}
        """Each with its text for searching, once that has been needed."""
        self._newest_first: list[NewsItem] | None = None
        self._unsaved: list[NewsItem] = []
        self.unread: set[NewsItem] = set()
        self._stored: Callable[[int], Iterable[NewsItem]] | None = None
        self.revision = 0

    def load(self, stored: Callable[[int], Iterable[NewsItem]]) -> None:
        """`stored` gives the latest so many. Only a screenful is read now, so that the start does not wait."""
        self._items, self._unsaved, self.unread = dict.fromkeys(stored(_SCREENFUL)), [], set()
        self._stored = stored if len(self._items) == _SCREENFUL else None
        self._changed()

    def load_the_rest(self) -> None:
        if self._stored:
            self._items, self._stored = dict.fromkeys(self._stored(MOST_ITEMS)), None
            self._changed()

    @property
    def items(self) -> list[NewsItem]:
        """Newest first."""
        if self._newest_first is None:
            arrived = reversed(self._items)
            self._newest_first = sorted(arrived, key=lambda item: -item.time.timestamp() if item.time else 0)
        return self._newest_first

    def add(self, item: NewsItem) -> bool:
        """True if it is new."""
        self.load_the_rest()
        if item in self._items:
            return False
        self._items[item] = None
        self._unsaved.append(item)
        self.unread.add(item)
        if len(self._items) > MOST_ITEMS:
            oldest = next(iter(self._items))
            del self._items[oldest]
            self.unread.discard(oldest)
        self._changed()
        return True

    def mark_read(self, item: NewsItem) -> None:
        self.unread.discard(item)

    def search(self, folded: str) -> list[NewsItem]:
        """The items that have every word."""
        words = folded.split()
        return [item for item in self.items if all(word in self._searchable(item) for word in words)]

    def _searchable(self, item: NewsItem) -> str:
        text = self._items[item]
        if text is None:
            text = self._items[item] = fold(f"{item.headline} {item.body}")
        return text

    def take_unsaved(self) -> list[NewsItem]:
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def _changed(self) -> None:
        self._newest_first = None
        self.revision += 1
