"""The filter: an ordered, named list of instruments."""

from collections.abc import Sequence

from arkusz.errors import InputError
from arkusz.gpw.contracts import nearest_future
from arkusz.language import _
from arkusz.market.catalog import Catalog
from arkusz.model.instruments import Instrument
from arkusz.model.signal import Signal
from arkusz.store.preferences import Preferences

FIRST_LIST = "main"
LONGEST_NAME = 24
_CURRENT = "current_list"
_STARTER = "KGHM PKOBP PKNORLEN PEKAO PZU CDPROJEKT ALLEGRO DINOPL LPP PGE JSW ETFBW20TR WIG20 MWIG40"


class Watchlist:
    """A list that is given for one run has no `name`, and is never saved."""

    def __init__(self, preferences: Preferences, most: int, for_this_run: Sequence[str] | None) -> None:
        self._preferences = preferences
        self._catalog = Catalog()
        self.changed: Signal[[]] = Signal()
        self.most = most
        self.revision = 0
        self.name = "" if for_this_run is not None else preferences.recall(_CURRENT) or FIRST_LIST
        saved = preferences.instruments(self.name) if self.name else None
        names = _STARTER.split() if for_this_run is None else for_this_run
        self.instruments = self._resolved([Instrument(name, name) for name in names] if saved is None else saved)
        self._check_size(self.instruments)
        self._starter = saved is None and for_this_run is None
        self._as_typed = [Instrument(name, name) for name in for_this_run or ()]

    def names(self) -> list[str]:
        return sorted({*self._preferences.list_names(), self.name or FIRST_LIST, FIRST_LIST})

    def use_catalog(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._show(self._resolved(self._starting_list() if self._starter else self._as_typed or self.instruments))

    def add(self, instrument: Instrument) -> None:
        self.replace([*self._latest(), instrument])

    def remove(self, isin: str) -> None:
        self.replace([each for each in self._latest() if each.isin != isin])

    def move(self, isin: str, places: int) -> None:
        instruments = self._latest()
        if isin in (isins := [each.isin for each in instruments]):
            instruments.insert(max(isins.index(isin) + places, 0), instruments.pop(isins.index(isin)))
        self.replace(instruments)

    def replace(self, instruments: Sequence[Instrument]) -> None:
        instruments = self._resolved(instruments)
        self._check_size(instruments)
        if self.name:
            self._preferences.save_list(self.name, instruments)
        self._show(instruments)

    def switch(self, name: str) -> None:
        """To a saved list, or a new and empty one."""
        name = name.strip()
        if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
            raise InputError(_("A list's name has 1 to {most} characters").format(most=LONGEST_NAME))
        saved = self._preferences.instruments(name)
        self.name = name
        self._preferences.remember(_CURRENT, name)
        self.replace(self._starting_list() if saved is None and name == FIRST_LIST else saved or [])

    def delete(self, name: str) -> None:
        if name == FIRST_LIST:
            raise InputError(_("The list '{name}' cannot be deleted").format(name=name))
        if name == self.name:
            self.switch(FIRST_LIST)
        self._preferences.delete_list(name)

    def _starting_list(self) -> list[Instrument]:
        front = nearest_future(self._catalog.instruments, "W20")
        return [*(Instrument(name, name) for name in _STARTER.split()), *filter(None, [front])]

    def _latest(self) -> list[Instrument]:
        """As it is saved now, since `arkusz watch import` may have added to it while the terminal ran."""
        saved = self._preferences.instruments(self.name) if self.name else None
        return list(self.instruments) if saved is None else self._resolved(saved)

    def _show(self, instruments: list[Instrument]) -> None:
        self.instruments, self._starter, self._as_typed = instruments, False, []
        self.revision += 1
        self.changed.emit()

    def _resolved(self, instruments: Sequence[Instrument]) -> list[Instrument]:
        """Lists serve every venue, and a simulated contract's ISIN is made up, so the symbol is tried too."""
        catalog = self._catalog
        found = (
            catalog.complete(each) if catalog.lists(each) else catalog.get(each.symbol) or each for each in instruments
        )
        return list({each.isin: each for each in found}.values())

    def _check_size(self, instruments: Sequence[Instrument]) -> None:
        if len(instruments) > self.most:
            message = _("The filter holds {most} instruments, and this would make {count}")
            raise InputError(message.format(most=self.most, count=len(instruments)))
