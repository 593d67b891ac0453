"""The orders and plans of one venue, with what the user has said about its instruments: costs and alerts."""

from collections.abc import Collection, Container, Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arkusz.model.events import Fill
from arkusz.model.notices import Alert
from arkusz.model.orders import Terms
from arkusz.model.plans import Plan
from arkusz.model.records import Execution, Order
from arkusz.model.tally import AccountTally
from arkusz.store.database import Database, Salvage, as_json

JOURNAL_FILE = "journal.db"
MIGRATIONS = (
    """
    CREATE TABLE orders (
        key TEXT PRIMARY KEY, order_id TEXT, first_day TEXT NOT NULL, last_day TEXT NOT NULL,
        open INTEGER NOT NULL, record TEXT NOT NULL
    );
    CREATE INDEX orders_by_id ON orders (order_id);
    CREATE INDEX orders_by_day ON orders (last_day);
    CREATE INDEX open_orders ON orders (open) WHERE open;
    CREATE TABLE fills (
        order_key TEXT NOT NULL, position INTEGER NOT NULL, account TEXT NOT NULL, isin TEXT NOT NULL,
        time REAL NOT NULL, record TEXT NOT NULL, PRIMARY KEY (order_key, position)
    );
    CREATE INDEX fills_by_holding ON fills (account, isin, time);
    CREATE TABLE costs (account TEXT NOT NULL, isin TEXT NOT NULL, record TEXT NOT NULL, PRIMARY KEY (account, isin));
    CREATE TABLE alerts (record TEXT NOT NULL)
    """,
    """
    CREATE TABLE tallies (account TEXT PRIMARY KEY, record TEXT NOT NULL);
    CREATE TABLE unpriced (
        order_key TEXT PRIMARY KEY, account TEXT NOT NULL, isin TEXT NOT NULL, time REAL NOT NULL,
        quantity INTEGER NOT NULL
    );
    CREATE INDEX unpriced_by_holding ON unpriced (account, isin, time);
    INSERT INTO unpriced SELECT * FROM (
        SELECT key, replace(json_extract(record, '$.terms.account'), ' PLN', ''),
            json_extract(record, '$.terms.instrument.isin'), strftime('%s', json_extract(record, '$.updated')) + 1,
            (CASE json_extract(record, '$.terms.side') WHEN 'buy' THEN 1 ELSE -1 END) * max(
                coalesce(json_extract(record, '$.reported_filled'), 0)
                - (SELECT total(json_extract(fills.record, '$.quantity')) FROM fills WHERE order_key = key), 0
            ) AS quantity
        FROM orders WHERE json_valid(record)
    ) WHERE quantity
    """,
    """
    CREATE TABLE plans (number INTEGER PRIMARY KEY, open INTEGER NOT NULL, record TEXT NOT NULL)
    """,
)
_OVERFILLED = """
    SELECT key FROM unpriced JOIN orders ON key = order_key
    WHERE (quantity > 0) != (json_extract(record, '$.terms.side') = 'buy')
"""


class EnteredCost(Struct, frozen=True):
    """The average cost that the user gave for a position, as it stood at `time`."""

    price: Decimal
    quantity: int
    time: datetime


class Journal:
    def __init__(self, path: Path, salvage: Salvage = Salvage.NEVER) -> None:
        self.database = Database(path, MIGRATIONS, salvage)

    def close(self) -> None:
        self.database.close()

    def save(
        self,
        orders: Collection[Order],
        dropped: Collection[str] = (),
        tallies: Collection[AccountTally] = (),
        costs_ended: Collection[tuple[str, str]] = (),
        plans: Collection[Plan] = (),
        *,
        durable: bool = False,
    ) -> None:
        """All or nothing. `dropped` are client order IDs, and `costs_ended` are accounts with ISINs."""
        with self.database.transaction(durable=durable) as sql:
            for key in (*dropped, *(order.client_order_id for order in orders)):
                sql.execute("DELETE FROM orders WHERE key = ?", (key,))
                sql.execute("DELETE FROM fills WHERE order_key = ?", (key,))
                sql.execute("DELETE FROM unpriced WHERE order_key = ?", (key,))
            sql.executemany("DELETE FROM costs WHERE account = ? AND isin = ?", costs_ended)
            for plan in plans:
                sql.execute(
                    "INSERT OR REPLACE INTO plans VALUES (?, ?, ?)", (plan.number, not plan.ended, as_json(plan))
                )
            for tally in tallies:
                sql.execute("INSERT OR REPLACE INTO tallies VALUES (?, ?)", (tally.account, as_json(tally)))
            for order in orders:
                days = (order.created.date().isoformat(), order.updated.date().isoformat())
                row = (
                    order.client_order_id,
                    order.order_id,
                    *days,
                    order.state.is_open,
                    as_json(replace(order, fills=[])),
                )
                sql.execute("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?)", row)
                holding = (order.terms.account, order.terms.instrument.isin)
                if gap := order.unpriced:
                    gap_row = (order.client_order_id, *holding, gap.time, gap.quantity)
                    sql.execute("INSERT INTO unpriced VALUES (?, ?, ?, ?, ?)", gap_row)
                sql.executemany(
                    "INSERT INTO fills VALUES (?, ?, ?, ?, ?, ?)",
                    [
                        (
                            order.client_order_id,
                            position,
                            *holding,
                            (fill.time or order.updated).timestamp(),
                            as_json(fill),
                        )
                        for position, fill in enumerate(order.fills)
                    ],
                )

    def current(self, today: date) -> list[Order]:
        """Today's orders, and earlier ones that are not known to have ended."""
        keys = "SELECT key FROM orders WHERE last_day >= ? UNION SELECT key FROM orders WHERE open"
        return self._orders(f"key IN ({keys})", today.isoformat())

    def between(self, first: date, last: date) -> list[Order]:
        """The orders that were alive at some time in these days."""
        return self._orders("last_day >= ? AND first_day <= ?", first.isoformat(), last.isoformat())

    def by_id(self, order_id: str) -> list[Order]:
        return self._orders("order_id = ?", order_id)

    def executions(self, account: str, isin: str, but_not: Container[str] = ()) -> Iterator[Execution]:
        """Newest first. `but_not` are the client order IDs of orders to leave out."""
        query = """
            SELECT order_key, time, json_extract(record, '$.quantity')
                * CASE json_extract(record, '$.side') WHEN 'buy' THEN 1 ELSE -1 END, json_extract(record, '$.price'),
                coalesce(json_extract(record, '$.received'), 0) AS received, rowid AS place
            FROM fills WHERE account = ?1 AND isin = ?2
            UNION ALL SELECT order_key, time, quantity, NULL, 1e999, 0 FROM unpriced WHERE account = ?1 AND isin = ?2
            ORDER BY time DESC, received DESC, place DESC
        """
        for key, time, quantity, price, received, _place in self.database.rows(query, account, isin):
            if key not in but_not:
                yield Execution(time, quantity, price and Decimal(price), received)

    def fills_between(self, first: float, last: float) -> Iterator[tuple[Fill, Terms, float]]:
        """Each with its order's terms and its time, from `first` and up to `last`, oldest first.

        The fills of an order that has more than the broker's total are left to `unpriced`, since some are repeats.
        """
        query = f"""
            SELECT json_array(json(fills.record), json_extract(orders.record, '$.terms'), time)
            FROM fills JOIN orders ON key = order_key WHERE time >= ? AND time < ?
                AND key NOT IN ({_OVERFILLED})
            ORDER BY time, json_extract(fills.record, '$.received'), fills.rowid
        """
        return self.database.records(tuple[Fill, Terms, float], query, first, last)

    def unpriced(self) -> Iterator[tuple[int, Terms, float, date]]:
        """What is known only from an order's total: the quantity, the latest time and the earliest day."""
        query = f"""
            SELECT json_array(CAST(quantity - sign_of_excess * (
                SELECT total(json_extract(record, '$.quantity')) FROM fills WHERE order_key = key
            ) AS INTEGER), json(terms), time, first_day) FROM (
                SELECT key, quantity, time, first_day, json_extract(record, '$.terms') AS terms,
                    (key IN ({_OVERFILLED})) * quantity / abs(quantity) AS sign_of_excess
                FROM unpriced JOIN orders ON key = order_key
            ) ORDER BY time
        """
        return self.database.records(tuple[int, Terms, float, date], query)

    def open_plans(self) -> list[Plan]:
        return list(self.database.records(Plan, "SELECT record FROM plans WHERE open ORDER BY number"))

    def last_plan_number(self) -> int:
        return int(next(self.database.rows("SELECT coalesce(max(number), 0) FROM plans"))[0])

    def of_plan(self, plan: Plan) -> list[Order]:
        since = plan.created.date() - timedelta(days=2)  # the clock may have been set back
        return self._orders(
            "last_day >= ? AND json_extract(record, '$.tags.plan') = ?", since.isoformat(), str(plan.number)
        )

    def tallies(self) -> list[AccountTally]:
        return list(self.database.records(AccountTally, "SELECT record FROM tallies"))

    def entered_cost(self, account: str, isin: str) -> EnteredCost | None:
        query = "SELECT record FROM costs WHERE account = ? AND isin = ?"
        return next(self.database.records(EnteredCost, query, account, isin), None)

    def enter_cost(self, account: str, isin: str, cost: EnteredCost | None) -> None:
        with self.database.transaction() as sql:
            sql.execute("DELETE FROM costs WHERE account = ? AND isin = ?", (account, isin))
            if cost:
                sql.execute("INSERT INTO costs VALUES (?, ?, ?)", (account, isin, as_json(cost)))

    def alerts(self) -> list[Alert]:
        return list(self.database.records(Alert, "SELECT record FROM alerts ORDER BY rowid"))

    def save_alerts(self, alerts: Sequence[Alert]) -> None:
        with self.database.transaction() as sql:
            sql.execute("DELETE FROM alerts")
            sql.executemany("INSERT INTO alerts VALUES (?)", [(as_json(alert),) for alert in alerts])

    def _orders(self, condition: str, *parameters: object) -> list[Order]:
        with self.database.snapshot():  # the terminal may be writing
            found = self.database.records(Order, f"SELECT record FROM orders WHERE {condition}", *parameters)
            orders: dict[str, Order] = {order.client_order_id: order for order in found}
            keys = f"SELECT key FROM orders WHERE {condition}"
            query = f"SELECT record, order_key FROM fills WHERE order_key IN ({keys}) ORDER BY position"
            for fill, key in self.database.keyed_records(Fill, query, *parameters) if orders else ():
                orders[key].fills.append(fill)
        return sorted(orders.values(), key=lambda order: order.stamp)
