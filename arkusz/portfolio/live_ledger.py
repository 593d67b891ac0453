"""The ledger as a running desk sees it. It is worked out in a thread, and only once something has asked for it."""

import asyncio
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from arkusz.errors import StoreError
from arkusz.gpw.contracts import Multipliers
from arkusz.model.gains import Gains
from arkusz.model.instruments import Instrument
from arkusz.model.records import Order
from arkusz.orders.blotter import Blotter
from arkusz.orders.events import Filled, OrderEvent
from arkusz.portfolio.costs import roll_forward
from arkusz.portfolio.gains import gains_of
from arkusz.portfolio.ledger import Ledger, LedgerReader
from arkusz.portfolio.lots import Lot
from arkusz.portfolio.positions import Positions
from arkusz.store.ledger import LEDGER_FILE


class Booked(Struct, frozen=True):
    """What the ledger has of one position. `lots` is None while the latest fills are being worked in."""

    quantity: int
    average: Decimal | None
    lots: tuple[Lot, ...] | None
    has_files: bool


class LiveLedger:
    """`saved_folder` brings the journal up to date, and says where it is. `error` says why there is no ledger."""

    def __init__(
        self, blotter: Blotter, positions: Positions, multipliers: Multipliers, saved_folder: Callable[[], Path]
    ) -> None:
        self._blotter = blotter
        self._positions = positions
        self._multipliers = multipliers
        self._saved_folder = saved_folder
        self._turn = asyncio.Lock()
        self._files: object = None
        self._inputs: object = None
        self._fills_since: list[Filled] = []
        self._gains: dict[int, Gains] = {}
        self.worked_out: Ledger | None = None
        self.error = ""
        self.revision = 0
        blotter.events.subscribe(self._on_order_event)

    async def refresh(self) -> bool:
        """True if anything had changed."""
        async with self._turn:
            folder = self._saved_folder()
            files = (folder, _stamp(folder / LEDGER_FILE), self._blotter.clock().date())
            inputs = (files, self._positions.quantities())
            if inputs == self._inputs and not self._fills_since:
                return False
            if files != self._files or self.error:
                self._reader = LedgerReader(folder, self._multipliers)
            self._files, self._inputs, taken = files, inputs, len(self._fills_since)
            try:
                self.worked_out, self.error = await asyncio.to_thread(self._reader.read), ""
            except StoreError as error:
                self.worked_out, self.error = None, str(error)
            del self._fills_since[:taken]
            self._gains, self.revision = {}, self.revision + 1
            return True

    def gains(self, year: int) -> Gains | None:
        if self.worked_out and year not in self._gains:
            self._gains[year] = gains_of(self.worked_out, year, self._blotter.clock().date())
        return self._gains.get(year)

    def booked(self, account: str, instrument: Instrument) -> Booked | None:
        if self.worked_out is None:
            return None
        holding, has_files = self.worked_out.holding(account, instrument)
        place = (account, instrument.isin)
        fills = [each for each in self._fills_since if _place(each.order) == place]
        if not fills:
            return Booked(holding.quantity, holding.average, tuple(holding.lots), has_files)
        # So that the cost does not blink with each fill.
        traded = sum(each.quantity * each.order.terms.side.sign for each in fills)
        priced = [(each.fill.quantity * each.fill.side.sign, each.fill.price) for each in fills if each.fill]
        quantity, average = holding.quantity + traded, holding.average
        is_priced = sum(each for each, _price in priced) == traded and quantity * holding.quantity > 0
        cost = roll_forward(holding.quantity, average, priced[::-1]) if average and is_priced else None
        return Booked(quantity, cost, None, has_files)

    def _on_order_event(self, event: OrderEvent) -> None:
        if isinstance(event, Filled) and self._inputs:
            self._fills_since.append(event)


def _place(order: Order) -> tuple[str, str]:
    return order.terms.account, order.terms.instrument.isin


def _stamp(path: Path) -> tuple[int, int] | None:
    """It changes when another program has imported something. What cannot be looked at is for the reader to name."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
