import sqlite3
import stat
import sys
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from arkusz.errors import StoreError
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Outcome
from arkusz.store.database import Database
from arkusz.store.journal import Journal
from arkusz.store.market import MarketStore
from arkusz.store.preferences import Preferences

FIRST, SECOND = "CREATE TABLE notes (text)", "ALTER TABLE notes ADD COLUMN kept DEFAULT 1"


def released(tmp_path, name, version=1):
    """A file as a release wrote it. These dumps are never edited."""
    path = tmp_path / f"{name}.db"
    with closing(sqlite3.connect(path)) as sql:
        sql.executescript(Path(__file__).with_name(f"{name}-v{version}.sql").read_text(encoding="utf-8"))
    return path


def test_a_migration_keeps_the_rows_and_a_failed_one_changes_nothing(tmp_path):
    path = tmp_path / "a.db"
    with closing(Database(path, [FIRST])) as old, old.transaction() as sql:
        sql.execute("INSERT INTO notes VALUES ('x')")
    with pytest.raises(StoreError):
        Database(path, [FIRST, f"{SECOND}; NONSENSE"])
    with closing(Database(path, [FIRST, SECOND])) as new:
        assert list(new.rows("SELECT * FROM notes")) == [("x", 1)]


@pytest.mark.parametrize("damage", ["garbage", "torn", "foreign", "newer"])
def test_a_bad_file_is_named_and_left_untouched(tmp_path, damage):
    path = tmp_path / "a.db"
    if damage == "foreign":
        with closing(sqlite3.connect(path)) as sql:
            sql.execute("CREATE TABLE theirs (x)")
    else:
        Database(path, [FIRST, SECOND] if damage == "newer" else [FIRST]).close()
    whole = path.read_bytes()
    content = {"garbage": b"not a database" * 99, "torn": whole[:4096] + b"\xff" * (len(whole) - 4096)}.get(
        damage, whole
    )
    path.write_bytes(content)

    with pytest.raises(StoreError, match="newer" if damage == "newer" else "damaged") as caught:
        Database(path, [FIRST])
    assert str(path) in str(caught.value)
    assert path.read_bytes() == content


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_files_are_private(tmp_path):
    with closing(Journal(tmp_path / "data" / "journal.db")):
        modes = {stat.S_IMODE(path.stat().st_mode) for path in (tmp_path / "data", *(tmp_path / "data").iterdir())}
    assert modes == {0o700, 0o600}


def test_the_first_journal_opens_whole(tmp_path):
    with closing(Journal(released(tmp_path, "journal"))) as journal:
        worked, rich, lost = journal.between(date(2027, 1, 12), date(2027, 1, 12))
        assert [request.operation for request in worked.requests] == [Operation.NEW, Operation.MODIFY]
        assert (worked.state, worked.filled, worked.terms.price, worked.average_price) == (
            Status.WORKING,
            4,
            Decimal("279.5"),
            279,
        )
        assert (rich.terms.expire_date, rich.terms.trigger_price, rich.terms.deferred) == (
            date(2027, 2, 3),
            285,
            "secured",
        )
        assert (lost.state, lost.requests[0].outcome) == (Status.UNKNOWN, Outcome.UNKNOWN)
        assert len(journal.current(date(2027, 6, 1))) == 3
        assert [alert.label for alert in journal.alerts()] == ["KGHM ≥ 300.00", "news with 'dywidenda'"]
        assert journal.entered_cost("00-55-000001", "PLKGHM000017").price == Decimal("250.5")


def test_the_first_market_and_preference_files_open_whole(tmp_path):
    with closing(MarketStore(released(tmp_path, "market"))) as market:
        assert [(bar.close, bar.volume) for bar in market.bars("PLKGHM000017", 9)] == [(279, 4)]
        assert market.news(1)[0].headline == "Żółw"
    with closing(Preferences(released(tmp_path, "preferences"))) as preferences:
        assert [each.symbol for each in preferences.instruments("banki")] == ["PKOBP"]
        assert preferences.recall("current_list") == "banki"


def test_a_first_journal_learns_which_fills_it_never_saw_and_names_accounts_one_way(tmp_path):
    path = released(tmp_path, "journal")
    with closing(sqlite3.connect(path)) as old, old:
        record = """replace(replace(record, '"reported_filled":4', '"reported_filled":7'), '000001"', '000001 PLN"')"""
        old.execute(f"UPDATE orders SET record = {record} WHERE order_id = '100000001'")
    with closing(Journal(path)) as journal:
        executions = journal.executions("00-55-000001", "PLKGHM000017")
        assert [(each.quantity, each.price) for each in executions] == [(3, None), (4, 279)]
        assert {order.terms.account for order in journal.current(date(2027, 1, 12))} == {"00-55-000001"}


def test_the_second_journal_opens_whole(tmp_path):
    with closing(Journal(released(tmp_path, "journal", 2))) as journal:
        bought, unseen, close = journal.current(date(2027, 1, 12))
        assert (bought.average_price, unseen.filled_at.hour, close.tags) == (3000, 10, {"reduce_only": "yes"})
        executions = journal.executions("777004", "PL0GF0099991")
        assert [(each.quantity, each.price) for each in executions] == [(-1, 3010), (1, None), (2, 3000)]
        (account,) = journal.tallies()
        (tally,) = account.holdings.values()
        assert (account.checked, tally.stated, tally.pending_fills, tally.opening_difference, tally.volume_today) == (
            True,
            4,
            [-1],
            1,
            4,
        )


def test_the_third_journal_opens_whole(tmp_path):
    with closing(Journal(released(tmp_path, "journal", 3))) as journal:
        (plan,) = journal.open_plans()
        assert (plan.name, plan.stop, plan.target, plan.trail.label, plan.mark) == ("P1", 277, 290, "5", 282)
        entry, stop = journal.of_plan(plan)
        assert (entry.filled, entry.origin, [each.by_plan for each in stop.requests]) == (10, "terminal", [True, True])
