"""Data folders to start the terminal on."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

from arkusz.model.clock import warsaw_now
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.orders import Operation, Side, Status, Terms
from arkusz.model.records import Note, Order, Outcome, Request
from arkusz.store.journal import Journal
from arkusz.store.preferences import Preferences
from benchmarks import market

INSTRUMENTS = [Instrument(f"PLBENCH{number:05}", symbol, Kind.SHARE) for number, symbol in enumerate(market.SYMBOLS)]
_ORDERS_A_DAY = 200


@contextmanager
def home(days_of_journal: int = 0) -> Iterator[Path]:
    """With the 100 instruments as the saved filter."""
    with tempfile.TemporaryDirectory(prefix="arkusz-benchmark-") as name:
        with closing(Preferences(Path(name, "preferences.db"))) as preferences:
            preferences.save_list("main", INSTRUMENTS)
        with closing(Journal(Path(name, "nol3", "journal.db"))) as journal:
            for day in range(days_of_journal, 0, -1):
                journal.save([_filled_order(day, number) for number in range(_ORDERS_A_DAY)])
        yield Path(name)


def _filled_order(days_ago: int, number: int) -> Order:
    time, key, instrument = warsaw_now() - timedelta(days=days_ago), f"{days_ago}-{number}", INSTRUMENTS[number % 100]
    terms = Terms(account=market.ACCOUNT, instrument=instrument, side=Side.BUY, quantity=10, price=Decimal(100))
    order = Order(
        client_order_id=key,
        terms=terms,
        status=Status.FILLED,
        created=time,
        updated=time,
        stamp=time.timestamp(),
        order_id=key,
    )
    order.requests = [
        Request(operation=Operation.NEW, asked=terms, time=time, stamp=order.stamp, outcome=Outcome.CONFIRMED)
    ]
    order.history = [Note(time, text) for text in ("Order sent", "Order confirmed", "Filled")]
    order.fills = [
        Fill(
            order_id=key,
            execution_id="1",
            account=terms.account,
            instrument=instrument,
            side=Side.BUY,
            quantity=10,
            price=Decimal(100),
            time=time,
        )
    ]
    return order
