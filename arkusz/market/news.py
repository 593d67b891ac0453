"""The outlook: news items, each once however often it is replayed."""

from collections.abc import Callable, Iterable

from arkusz.model.market import NewsItem
from arkusz.model.text import fold

MOST_ITEMS = 10_000
_SCREENFUL = 100


class News:
    def __init__(self) -> None:
        self._items: dict[NewsItem, str] = {}
        """Each with its text for searching, unless it is still unprepared."""
        self._unprepared: list[NewsItem] = []
        self._newest_first: list[NewsItem] | None = None
        self._unsaved: list[NewsItem] = []
        self.unread: set[NewsItem] = set()
        self._stored: Callable[[int], Iterable[NewsItem]] | None = None
        self.revision = 0

    def load(self, stored: Callable[[int], Iterable[NewsItem]]) -> None:
        """`stored` gives the latest so many. Only a screenful is read now, so that the start does not wait."""
        self._unsaved, self.unread = [], set()
        self._use(stored(_SCREENFUL))
        self._stored = stored if len(self._items) == _SCREENFUL else None

    def load_the_rest(self) -> None:
        if self._stored:
            self._use(self._stored(MOST_ITEMS))
            self._stored = None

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
        self._items[item] = ""
        self._unprepared.append(item)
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
        self.prepare_search(len(self._unprepared))
        found = self.items
        for word in folded.split():
            found = [item for item in found if word in self._items[item]]
        return found

    def prepare_search(self, most: int) -> None:
        """Folding a day's news at once would take too long for a key, so it is done bit by bit beforehand."""
        for _ in range(min(most, len(self._unprepared))):
            if (item := self._unprepared.pop()) in self._items:
                self._items[item] = fold(f"{item.headline} {item.body}")

    def take_unsaved(self) -> list[NewsItem]:
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def _use(self, items: Iterable[NewsItem]) -> None:
        self._items = dict.fromkeys(items, "")
        self._unprepared = list(self._items)
        self._changed()

    def _changed(self) -> None:
        self._newest_first = None
        self.revision += 1
