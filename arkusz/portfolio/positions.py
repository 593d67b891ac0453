"""Works out each position: the statement, plus the fills since.

A statement has no time, and may come before a fill's report, long after it, or not at all. So the two are matched by
quantity. Once the day's orders have been listed, every later change has a fill, and the fills lead. Before that, the
statement may already hold what the replay brings, and the statement leads.
"""

import time
from collections import Counter
from collections.abc import Callable, Container, Iterator
from datetime import datetime, timedelta
from heapq import merge
from itertools import accumulate
from operator import attrgetter

from arkusz.model.accounts import Account, Position
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.records import Execution, Order
from arkusz.model.tally import AccountTally, Tally
from arkusz.orders.blotter import Blotter
from arkusz.orders.discrepancies import Discrepancies
from arkusz.orders.events import Filled, OrderEvent
from arkusz.orders.orphans import same_instrument

LAG_SECONDS = 60.0
"""For how long a replay may trail on, or a statement and its fill be apart, where only time can tell them apart."""
_REPORT_SECONDS = 5.0
_JUST_BEFORE_LOGIN = timedelta(minutes=2)

Key = tuple[str, str]


class Positions:
    def __init__(self, blotter: Blotter, discrepancies: Discrepancies) -> None:
        self._blotter = blotter
        self._discrepancies = discrepancies
        self.revision = 0
        blotter.events.subscribe(self._on_order_event)

    def load(self, tallies: list[AccountTally]) -> None:
        self._accounts = {each.account: each for each in tallies}
        self.unsaved: dict[str, AccountTally] = {}
        self.costs_ended: set[Key] = set()
        """Positions whose entered cost has ended, with a day that left them flat or changed by no known fill."""
        self._blocked: dict[Key, int] = {}
        self._retraced_until: dict[Key, float] = {}
        """After a round trip that no statement has shown: one may fit its end, and the next show its middle."""
        self.shown: set[str] = set()
        """The accounts whose statement has come in this run."""
        self.log_in()

    def log_in(self) -> None:
        self._login = self._blotter.now()
        self._replay_ended = False
        self._stated: set[str] = set()
        self._just_before_login: Counter[Key] = Counter()
        """Fills that an account's very first statement is taken to hold, though it may not."""
        self._disputed_until: dict[Key, float] = {}
        for account in self._accounts.values():
            if account.day != self._login.time.date():
                self._begin_day(account)
        self._known_before = set(self._accounts)
        self._fills_lead = {number for number, account in self._accounts.items() if account.checked}
        self.revision += 1

    def on_replay_ended(self) -> None:
        self._replay_ended = True
        for number in self._stated:
            self._accounts[number].checked = True
            self._touch(number)

    def on_statement(self, statement: Account) -> None:
        number = statement.number
        if number not in self._accounts:
            self._open_account(statement)
        if self._accounts[number].kind is not statement.kind:
            self._accounts[number].kind = statement.kind
            self._touch(number)
        stated: dict[str, tuple[int, int]] = {}
        for position in statement.positions:
            isin = self._tally(number, position.instrument).instrument.isin
            quantity, blocked = stated.get(isin, (0, 0))
            stated[isin] = quantity + position.quantity, blocked + position.blocked
        for isin, tally in self._accounts[number].holdings.items():
            quantity, self._blocked[number, isin] = stated.get(isin, (0, 0))
            if change := quantity - tally.stated:
                tally.stated = quantity
                self._on_change(number, tally, change)
        self._stated.add(number)
        self.shown.add(number)
        self.revision += 1

    def use_listed(self, complete: Callable[[Instrument], Instrument]) -> None:
        for number, account in self._accounts.items():
            for isin, tally in list(account.holdings.items()):
                tally.instrument = complete(tally.instrument)
                if tally.instrument.isin != isin:
                    account.holdings[tally.instrument.isin] = account.holdings.pop(isin)
                    self._blocked[number, tally.instrument.isin] = self._blocked.pop((number, isin), 0)
        self.revision += 1

    def end_disputes(self) -> None:
        """A statement that has stood for long enough is taken to hold the fills."""
        now = time.monotonic()
        for number in self._stated:
            for isin, tally in self._accounts[number].holdings.items():
                # If later fills cancel the disputed ones out, an unchanged statement fits either reading.
                can_end = tally.disputed and tally.disputed + sum(tally.pending_fills)
                if can_end and self._disputed_until.setdefault((number, isin), now + LAG_SECONDS) <= now:
                    del self._disputed_until[number, isin]
                    tally.opening_difference -= tally.disputed
                    tally.unexplained += tally.disputed
                    tally.disputed = 0
                    self._touch(number)

    def on_cost_entered(self, account: str, instrument: Instrument) -> None:
        tally = self._tally(account, instrument)
        tally.difference_at_entry = tally.difference
        self.costs_ended.discard((account, instrument.isin))
        self._touch(account)

    def tallies(self, account: str) -> list[Tally]:
        return list(self._accounts[account].holdings.values()) if account in self.shown else []

    def quantities(self) -> dict[Key, int]:
        return {
            (number, isin): tally.quantity
            for number in self.shown
            for isin, tally in self._accounts[number].holdings.items()
        }

    def position(self, account: str, instrument: Instrument) -> Position:
        tally = self._find(account, instrument)
        if tally is None or account not in self.shown:
            return Position(instrument, 0, 0)
        blocked = self._blocked.get((account, tally.instrument.isin), 0)
        if blocked > 0:  # a sale takes the shares that it had blocked
            blocked = max(blocked + sum(min(each, 0) for each in tally.pending_fills), 0)
        return Position(instrument, tally.quantity - blocked, blocked)

    def is_current(self, account: str) -> bool:
        """Its statement has come since the last login."""
        return account in self._stated

    def is_settled(self, account: str, instrument: Instrument) -> bool:
        """No fill is awaited that the statement has already shown."""
        tally = self._find(account, instrument)
        is_awaited = tally and tally.unexplained and self._blotter.stamp() - tally.unexplained_at < _REPORT_SECONDS
        return self.is_current(account) and not (is_awaited or (tally and tally.disputed))

    def unexplained(self, account: str, instrument: Instrument) -> tuple[int, float]:
        """What statements have added that no fill explains, and when the latest of that came."""
        tally = self._find(account, instrument)
        return (tally.unexplained, tally.unexplained_at) if tally else (0, 0.0)

    def certain(self, account: str, instrument: Instrument) -> int:
        """As much of the position as is held whichever way its doubts are resolved."""
        tally = self._find(account, instrument)
        if tally is None:
            return 0
        sign = 1 if tally.quantity > 0 else -1
        adding = (order for order in self.orders(account, instrument) if order.terms.side.sign == sign)
        doubtful = tally.disputed
        if tally.opening_difference and self._blotter.stamp() - self._login.stamp < LAG_SECONDS:
            doubtful += self._just_before_login[account, tally.instrument.isin]
        least = min(abs(tally.quantity), (tally.quantity + doubtful) * sign)
        return sign * max(least - sum(order.unconfirmed for order in adding), 0)

    def closable(self, account: str, instrument: Instrument, *, but_for: Container[Order] = ()) -> int:
        """The certain position, less all that other orders may yet close."""
        held = self.certain(account, instrument)
        sign, closing = 1 if held > 0 else -1, 0
        for order in self.orders(account, instrument):
            if order not in but_for and order.terms.side.sign != sign and self._discrepancies.may_be_live(order):
                asked = order.change.asked.quantity if order.change else 0
                closing += max(order.terms.quantity, asked) - order.filled
        return sign * max(abs(held) - closing, 0)

    def closable_on(self, instrument: Instrument, sign: int) -> list[str]:
        """The accounts on which a trade of that sign would reduce a position."""
        return [number for number in sorted(self.shown) if self.position(number, instrument).quantity * sign < 0]

    def orders(self, account: str, instrument: Instrument) -> Iterator[Order]:
        own = (order for order in self._blotter if order.terms.account == account)
        return (order for order in own if same_instrument(order.terms.instrument, instrument))

    def executions(self, account: str, instrument: Instrument, orders: list[Order]) -> Iterator[Execution]:
        """Newest first: those of `orders`, which are the blotter's, and the earlier ones in the journal."""
        blotter = self._blotter
        recent = sorted((each for order in orders for each in order.executions), key=attrgetter("rank"))
        stored = blotter.journal.executions(account, instrument.isin, blotter)
        return merge(reversed(recent), stored, key=attrgetter("rank"), reverse=True)

    def _on_order_event(self, event: OrderEvent) -> None:
        terms = event.order.terms
        if not (isinstance(event, Filled) and event.quantity and terms.account in self._accounts):
            return
        tally, quantity = self._tally(terms.account, terms.instrument), event.quantity * terms.side.sign
        traded = event.fill.time if event.fill else event.order.reported_at
        tally.volume_today += event.quantity
        if any(each * quantity < 0 for each in (tally.disputed, *tally.pending_fills)):
            self._retraced_until[terms.account, tally.instrument.isin] = time.monotonic() + LAG_SECONDS
        if self._is_after_first_statement(event.order, tally, quantity, traded):
            self._add_fill(event.order, tally, quantity)
        elif self._is_in_first_statement(terms.account, traded):
            tally.opening_difference -= quantity
            self._just_before_login[terms.account, tally.instrument.isin] += 0 if self._is_old(traded) else quantity
        else:
            self._dispute(terms.account, tally, quantity)
        self._settle(terms.account, tally)

    def _is_after_first_statement(self, order: Order, tally: Tally, quantity: int, traded: datetime | None) -> bool:
        login = self._login
        sent_since = not order.is_external and order.stamp >= login.stamp
        if sent_since or order.terms.account in self._fills_lead:
            return True
        if tally.disputed or not self._replay_ended:
            return False
        explains_it_all = quantity == tally.opening_difference and not tally.pending_fills
        stamped_since = traded is not None and traded >= login.time and not explains_it_all
        may_be_in_it = tally.opening_difference * quantity > 0 and traded is not None and traded < login.time
        return stamped_since or (self._blotter.stamp() - login.stamp > LAG_SECONDS and not may_be_in_it)

    def _is_in_first_statement(self, account: str, traded: datetime | None) -> bool:
        """Of an account that is seen for the first time, nothing is known that could say otherwise."""
        return self._blotter.replay_began is not None and (self._is_old(traded) or account not in self._known_before)

    def _is_old(self, traded: datetime | None) -> bool:
        return traded is not None and traded < self._login.time - _JUST_BEFORE_LOGIN

    def _dispute(self, account: str, tally: Tally, quantity: int) -> None:
        tally.disputed += quantity
        tally.unexplained -= quantity
        self._disputed_until.pop((account, tally.instrument.isin), None)

    def _add_fill(self, order: Order, tally: Tally, quantity: int) -> None:
        """First against a change that the statement has shown already, unless the order is younger than that."""
        if tally.unexplained * quantity > 0 and (order.is_external or order.stamp < tally.unexplained_at):
            shown = min(tally.unexplained, quantity, key=abs)
            quantity -= shown
            is_long_after = abs(self._blotter.stamp() - tally.unexplained_at) > LAG_SECONDS
            if is_long_after and shown * tally.quantity < 0:  # if it is another fill, less is left to close
                self._dispute(order.terms.account, tally, shown)
            else:
                tally.unexplained -= shown
        if quantity:
            tally.pending_fills.append(quantity)
            tally.volume_since_unexplained += abs(quantity)

    def _on_change(self, account: str, tally: Tally, change: int) -> None:
        key, now = (account, tally.instrument.isin), time.monotonic()
        if account in self._stated:
            del self._just_before_login[key]
        with_disputed = [tally.disputed, *tally.pending_fills]
        if tally.disputed and change in accumulate(with_disputed):
            tally.unexplained, tally.disputed = tally.unexplained + tally.disputed, 0
            tally.pending_fills = _without(with_disputed, change) or []
        elif (rest := _without(tally.pending_fills, change)) is not None:
            tally.pending_fills = rest
        elif account not in self._stated and account not in self._fills_lead:
            tally.opening_difference += change - sum(tally.pending_fills)
            tally.pending_fills = []
        else:
            change -= sum(tally.pending_fills)
            if tally.pending_fills or now < self._retraced_until.get(key, now):  # it may only be showing known fills
                tally.disputed -= change
            tally.unexplained += change
            tally.pending_fills, tally.volume_since_unexplained = [], 0
            tally.unexplained_at = self._blotter.stamp()
        self._settle(account, tally)

    def _settle(self, account: str, tally: Tally) -> None:
        if tally.disputed and not tally.difference:  # the first statement had those fills
            tally.opening_difference = tally.unexplained = tally.disputed = 0
        if not tally.disputed:
            self._disputed_until.pop((account, tally.instrument.isin), None)
        self._touch(account)

    def _begin_day(self, account: AccountTally) -> None:
        """What no statement showed yesterday may since have been undone by trades that no replay will bring."""
        account.day, account.checked = self._login.time.date(), False
        for isin, old in account.holdings.items():
            if old.difference != old.difference_at_entry or not (old.stated or old.quantity):
                self.costs_ended.add((account.account, isin))
        account.holdings = {
            isin: Tally(
                old.instrument,
                stated=old.stated,
                disputed=sum(old.pending_fills),
                unexplained=-sum(old.pending_fills),
                volume_explained=old.reliable_volume,
            )
            for isin, old in account.holdings.items()
            if old.stated or old.quantity
        }
        self._touch(account.account)

    def _open_account(self, statement: Account) -> None:
        """Start from what the journal's fills add up to, so that the first statement shows what they leave out."""
        number, today = statement.number, self._login.time.replace(hour=0, minute=0, second=0)
        self._accounts[number] = AccountTally(number, today.date())
        self._touch(number)
        traded = [order.terms.instrument for order in self._blotter if order.filled and order.terms.account == number]
        for instrument in (*(each.instrument for each in statement.positions), *traded):
            tally = self._tally(number, instrument)
            executions = list(self.executions(number, instrument, list(self.orders(number, instrument))))
            tally.stated = sum(each.quantity for each in executions)
            # Shares beyond the fills were held before them all. Any other gap may lie between two of them.
            held = statement.position(instrument.isin)
            tally.difference_at_entry = (held.quantity if held else 0) - tally.stated
            held_before = instrument.kind in (Kind.SHARE, Kind.ETF) and held and held.quantity > tally.stated
            volumes = [(abs(each.quantity), held_before or each.time >= today.timestamp()) for each in executions]
            tally.volume_today = sum(volume for volume, reliable in volumes if reliable)
            tally.volume_explained = sum(volume for volume, reliable in volumes if not reliable)

    def _find(self, account: str, instrument: Instrument) -> Tally | None:
        holdings = self._accounts[account].holdings if account in self._accounts else {}
        alike = (each for each in holdings.values() if same_instrument(each.instrument, instrument))
        return holdings.get(instrument.isin) or next(alike, None)

    def _tally(self, account: str, instrument: Instrument) -> Tally:
        return self._find(account, instrument) or self._accounts[account].holdings.setdefault(
            instrument.isin, Tally(instrument)
        )

    def _touch(self, account: str) -> None:
        self.unsaved[account] = self._accounts[account]
        self.revision += 1


def _without(fills: list[int], change: int) -> list[int] | None:
    """The fills that are left if the statement has taken in the earliest of them, or None if it cannot have."""
    totals = list(accumulate(fills))
    for count in range(len(fills), 0, -1):
        if totals[count - 1] == change:
            return fills[count:]
    for count, (fill, total) in enumerate(zip(fills, totals, strict=True), 1):
        if min(total - fill, total) < change < max(total - fill, total):  # one total may stand for several fills
            return [total - change, *fills[count:]]
    return None
