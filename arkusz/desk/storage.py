"""Keeps a venue's files: the journal, and the bars and news that are written in the background."""

import asyncio
from pathlib import Path

from arkusz.desk.state import DeskState
from arkusz.errors import StoreError
from arkusz.market.bars import MOST_BARS
from arkusz.market.quotes import Quote
from arkusz.model.market import Bar, NewsItem
from arkusz.model.notices import Topic
from arkusz.store.journal import Journal
from arkusz.store.market import MarketStore


class Storage:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.journal = Journal(folder / "journal.db")
        try:
            self.market = MarketStore(folder / "market.db")
        except StoreError:
            self.journal.close()
            raise
        self._error = ""

    def close(self) -> None:
        self.journal.close()
        self.market.close()

    def resume_bars(self, quote: Quote) -> None:
        """With the newest stored bar, so that a restart within its minute adds to it."""
        quote.bars.replace(self.market.bars(quote.instrument.isin, 1))

    def load_some_bars(self, state: DeskState) -> None:
        """One instrument at a time, so that a start with a full filter stays quick."""
        quote = next((each for each in state.quotes.by_isin.values() if not each.bars.loaded), None)
        if quote and state.link.subscribed:
            quote.bars.replace([*self.earlier_bars(quote, MOST_BARS), *quote.bars.bars])
            quote.bars.loaded = True
            state.quotes.changed.add(quote.instrument.isin)

    def earlier_bars(self, quote: Quote, most: int) -> list[Bar]:
        """Stored bars from before those in memory. A simulator's own bars are of another market than the last run's."""
        if quote.bars.from_venue:
            return []
        stored, recent = self.market.bars(quote.instrument.isin, most), quote.bars.bars
        return [bar for bar in stored if not recent or bar.start < recent[0].start]

    async def save_in_background(self, state: DeskState) -> None:
        bars, news = self._take_unsaved(state)
        if bars or news:
            try:
                await asyncio.to_thread(self.market.save, bars, news, state.now())
            except StoreError as error:
                self._report(state, error)

    def save_now(self, state: DeskState) -> None:
        bars, news = self._take_unsaved(state)
        if bars or news:
            try:
                self.market.save(bars, news, state.now())
            except StoreError as error:
                self._report(state, error)

    def _take_unsaved(self, state: DeskState) -> tuple[list[tuple[str, Bar]], list[NewsItem]]:
        bars = [(isin, bar) for isin, quote in state.quotes.by_isin.items() for bar in quote.bars.take_unsaved()]
        return bars, state.news.take_unsaved()

    def _report(self, state: DeskState, error: StoreError) -> None:
        if str(error) != self._error:
            self._error = str(error)
            state.tell(Topic.WARNING, self._error)
