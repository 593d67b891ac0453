"""What has been handed to Omgeo, and what it answered. One file serves every venue, so that one sequence does."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from msgspec import Struct

from arkusz.errors import StoreError
from arkusz.files.home import home
from arkusz.files.private import private_folder
from arkusz.language import _
from arkusz.model.numbers import format_price, format_quantity
from arkusz.model.orders import Side
from arkusz.store.database import Database, as_json

# IF NOT EXISTS: the terminal may open the file just as the first export is creating it.
MIGRATIONS = (
    """
    CREATE TABLE IF NOT EXISTS sequence (last INTEGER NOT NULL);
    CREATE TABLE IF NOT EXISTS handovers (
        reference TEXT PRIMARY KEY, source TEXT NOT NULL, order_id TEXT NOT NULL, record TEXT NOT NULL
    );
    CREATE INDEX IF NOT EXISTS handovers_by_order ON handovers (order_id);
    CREATE TABLE IF NOT EXISTS messages (sequence INTEGER PRIMARY KEY, reference TEXT NOT NULL)
    """,
)
_LOCK_SECONDS = 30


class Trade(Struct, frozen=True, kw_only=True):
    """All that one order traded on one day. `source` names the folder of its journal; `time` is the last fill's."""

    reference: str
    source: str
    order_id: str
    isin: str
    side: Side
    quantity: int
    value: Decimal
    time: datetime

    @property
    def day(self) -> date:
        return self.time.date()

    @property
    def price(self) -> Decimal:
        """The average, to six decimals."""
        return (self.value / self.quantity).quantize(Decimal("0.000001"), ROUND_HALF_UP)

    @property
    def figures(self) -> str:
        return f"{format_quantity(self.quantity)} × {format_price(self.price)}"


class Handover(Struct, kw_only=True, omit_defaults=True):
    """A trade as its latest message states it. Until that is `written`, its file may or may not have appeared.

    Once `accepted`, it stays so: the rejection of a repeat takes nothing back. `replies` has a digest of each one read.
    """

    trade: Trade
    sequence: int
    path: str
    duplicate: bool = False
    written: bool = False
    accepted: bool = False
    omgeo_id: str = ""
    rejection: str = ""
    replies: list[str] = []

    @property
    def label(self) -> str:
        if self.accepted:
            accepted = _("accepted as {number}").format(number=self.omgeo_id) if self.omgeo_id else _("accepted")
            also = _("{accepted}, though another reply was a rejection: {reason}")
            return also.format(accepted=accepted, reason=self.rejection) if self.rejection else accepted
        if self.rejection:
            return _("rejected: {reason}").format(reason=self.rejection)
        if not self.written:
            return _("export unfinished: run it again")
        return _("exported again, no reply yet") if self.duplicate else _("exported, no reply yet")


class PostTrade:
    def __init__(self, path: Path) -> None:
        self._database = Database(path, MIGRATIONS)

    def close(self) -> None:
        self._database.close()

    def take_sequence(self) -> int:
        """A number is spent from this moment, whatever becomes of its message."""
        with self._database.transaction(durable=True) as sql:
            number: int = sql.execute("SELECT coalesce(max(last), 0) + 1 FROM sequence").fetchone()[0]
            sql.execute("DELETE FROM sequence")
            sql.execute("INSERT INTO sequence VALUES (?)", (number,))
        return number

    def save(self, handover: Handover) -> None:
        trade = handover.trade
        with self._database.transaction(durable=True) as sql:
            row = (trade.reference, trade.source, trade.order_id, as_json(handover))
            sql.execute("INSERT OR REPLACE INTO handovers VALUES (?, ?, ?, ?)", row)
            sql.execute("INSERT OR IGNORE INTO messages VALUES (?, ?)", (handover.sequence, trade.reference))

    def withdraw(self, handover: Handover, earlier: Handover | None) -> None:
        """Its file is known not to have appeared, so the trade is again as it was before."""
        reference = handover.trade.reference
        with self._database.transaction(durable=True) as sql:
            sql.execute("DELETE FROM messages WHERE sequence = ?", (handover.sequence,))
            if earlier:
                sql.execute("UPDATE handovers SET record = ? WHERE reference = ?", (as_json(earlier), reference))
            else:
                sql.execute("DELETE FROM handovers WHERE reference = ?", (reference,))

    def by_reference(self, reference: str) -> Handover | None:
        return next(iter(self._handovers("reference = ?", reference)), None)

    def by_sequence(self, sequence: int) -> Handover | None:
        """Also by the number of a message that has since been sent again."""
        condition = "reference IN (SELECT reference FROM messages WHERE sequence = ?)"
        return next(iter(self._handovers(condition, str(sequence))), None)  # as text, no number is too big to bind

    def of_order(self, source: str, order_id: str, isin: str) -> list[Handover]:
        found = self._handovers("source = ? AND order_id = ?", source, order_id)
        return sorted((each for each in found if each.trade.isin == isin), key=lambda each: each.trade.time)

    def _handovers(self, condition: str, *parameters: object) -> list[Handover]:
        return list(self._database.records(Handover, f"SELECT record FROM handovers WHERE {condition}", *parameters))


def post_trade_path() -> Path:
    return home() / "omgeo.db"


@contextmanager
def sole_writer() -> Iterator[PostTrade]:
    """Waits for any other writer to finish. The system frees the lock if its holder is killed."""
    import filelock

    path = post_trade_path()
    try:
        lock = filelock.FileLock(private_folder(path.parent) / "omgeo.lock", timeout=_LOCK_SECONDS, mode=0o600)
        held = lock.acquire()
    except filelock.Timeout as error:
        raise StoreError(_("Another arkusz omgeo is still running. Try again when it has finished")) from error
    except OSError as error:
        raise StoreError(_("Cannot use {path}: {cause}").format(path=path, cause=error)) from error
    with held, closing(PostTrade(path)) as store:
        yield store
