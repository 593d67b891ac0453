from datetime import date
from itertools import count

import pytest

from arkusz.ledger.entering import Entering
from arkusz.ledger.importing import import_files
from arkusz.portfolio.gains import gains_of
from arkusz.portfolio.ledger import LedgerReader
from tests.support.ledger import CASH, save


class Books:
    def __init__(self, folder):
        self.folder, self._numbers = folder, count()
        folder.mkdir(exist_ok=True)

    def add(self, *texts, account=CASH, name=None, **options):
        paths = [save(self.folder / (name or f"{next(self._numbers)}.csv"), text) for text in texts]
        return import_files(self.folder, paths, account, **options)

    @property
    def enter(self):
        return Entering(self.folder)

    def gains(self, year=2026):
        return gains_of(LedgerReader(self.folder, {}).read(), year, date(2027, 4, 1))

    def figures(self, year=2026):
        rows = self.gains(year).rows
        return [(row.quantity, *(each and float(each) for each in (row.revenue, row.cost, row.gain))) for row in rows]


@pytest.fixture
def books(tmp_path):
    return Books(tmp_path)


@pytest.fixture
def new_books(tmp_path):
    numbers = count()
    return lambda: Books(tmp_path / str(next(numbers)))
