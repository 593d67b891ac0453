"""The outlook: news items, each once however often it is replayed."""

from collections.abc import Iterable

from arkusz.model.market import NewsItem

MOST_ITEMS = 10_000


class News:
    def __init__(self) -> None:
        self._items: dict[NewsItem, None] = {}
        self._newest_first: list[NewsItem] | None = None
        self._unsaved: list[NewsItem] = []
        self.unread: set[NewsItem] = set()
        self.revision = 0

    def load(self, stored: Iterable[NewsItem]) -> None:
        self._items, self._unsaved, self.unread = dict.fromkeys(stored), [], set()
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

    def take_unsaved(self) -> list[NewsItem]:
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def _changed(self) -> None:
        self._newest_first = None
        self.revision += 1
