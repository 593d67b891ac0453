"""A venue's files: the journal, and the bars and news that are written in the background."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from arkusz.desk.state import DeskState
from arkusz.errors import StoreError
from arkusz.market.alerts import Alerts
from arkusz.market.bars import MOST_BARS
from arkusz.market.news import News
from arkusz.market.quotes import Quote
from arkusz.model.market import Bar, NewsItem
from arkusz.model.notices import Notices, Topic
from arkusz.model.records import Order
from arkusz.store.journal import JOURNAL_FILE, Journal
from arkusz.store.market import MarketStore

_SAVING_SECONDS = 5.0


class Storage:
    """`folder(simulated)` is where the files are: a simulator behind a live address gets its own."""

    def __init__(
        self, folder: Callable[[bool], Path], state: DeskState, news: News, alerts: Alerts, notices: Notices
    ) -> None:
        self._folder_for = folder
        self._state = state
        self._news = news
        self._alerts = alerts
        self._notices = notices
        self._market_error = ""
        self._open(folder(False))

    def switch(self, *, simulated: bool) -> bool:
        """True if those are other files, whose contents have then replaced the state's."""
        if (folder := self._folder_for(simulated)) == self.folder:
            return False
        self.close()
        self._open(folder)
        return True

    def close(self) -> None:
        self.save_journal()
        self._warn(self._save_market(*self._take_unsaved()))
        self.journal.close()
        self.market.close()

    def save_journal(self, about_to_send: Order | None = None) -> bool:
        """A request waits for the disk itself. What cannot be written is kept for the next try."""
        state, blotter, positions = self._state, self._state.blotter, self._state.positions
        orders = dict.fromkeys(filter(None, (*blotter.unsaved.values(), about_to_send)))
        if orders or blotter.dropped or positions.unsaved or state.plans.unsaved:
            try:
                self.journal.save(
                    orders,
                    blotter.dropped,
                    positions.unsaved.values(),
                    positions.costs_ended,
                    state.plans.unsaved.values(),
                    durable=bool(about_to_send),
                )
            except StoreError as error:
                state.journal_error = str(error)
                return False
            blotter.unsaved, blotter.dropped, state.journal_error = {}, set(), ""
            positions.unsaved, positions.costs_ended, state.plans.unsaved = {}, set(), {}
        return True

    def saved_folder(self) -> Path:
        if not self._state.journal_error:
            self.save_journal()
        return self.folder

    def resume_bars(self, quote: Quote) -> None:
        """With the newest stored bar, so that a restart within its minute adds to it."""
        quote.bars.replace(self.market.bars(quote.instrument.isin, 1))

    def load_some_bars(self) -> None:
        """One instrument at a time, so that a start with a full filter stays quick."""
        state = self._state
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

    async def keep_saving(self) -> None:
        while True:
            await asyncio.sleep(_SAVING_SECONDS)
            self._warn(await asyncio.to_thread(self._save_market, *self._take_unsaved()))

    def _open(self, folder: Path) -> None:
        state, salvage = self._state, self._state.policy.salvage
        self.folder, self.journal = folder, Journal(folder / JOURNAL_FILE, salvage)
        try:
            self.market = MarketStore(folder / "market.db", salvage)
        except StoreError:
            self.journal.close()
            raise
        state.blotter.load(self.journal)
        state.throttle.load(state.blotter)
        state.plans.load()
        state.accounts.clear()
        state.quotes.keep([])
        state.positions.load(self.journal.tallies())
        state.journal_error = self.journal.database.unwritable
        self._alerts.load(self.journal)
        self._news.load(self.market.news)

    def _take_unsaved(self) -> tuple[list[tuple[str, Bar]], list[NewsItem]]:
        bars = [(isin, bar) for isin, quote in self._state.quotes.by_isin.items() for bar in quote.bars.take_unsaved()]
        return bars, self._news.take_unsaved()

    def _save_market(self, bars: list[tuple[str, Bar]], news: list[NewsItem]) -> str:
        """Why it failed, or nothing."""
        try:
            if bars or news:
                self.market.save(bars, news, self._state.now())
        except StoreError as error:
            return str(error)
        return ""

    def _warn(self, error: str) -> None:
        if error and error != self._market_error:
            self._market_error = error
            self._notices.post(Topic.WARNING, error)
