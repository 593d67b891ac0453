"""What the shell, and a session's own compound calls, need of a desk beyond the public API."""

from collections.abc import AsyncIterator
from itertools import count

from msgspec.structs import replace

from arkusz.api import snapshots, values
from arkusz.api.running_desk import RunningDesk, require
from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Topic
from arkusz.model.records import Order
from arkusz.portfolio.valuation import ValuedPosition

STATEMENT_SECONDS = 5.0
_QUOTES_SECONDS = 3.0


class DeskCalls:
    def __init__(self, running: RunningDesk) -> None:
        self._running = running
        self._cancel_alls: dict[int, AsyncIterator[list[Order]]] = {}
        self._numbers = count()

    async def connected(self) -> None:
        await self._running.connected()

    async def reconciled(self) -> None:
        await self._running.reconciled()

    def open_orders(self) -> list[values.Order]:
        state = self._running.state
        return [snapshots.order(state, order) for order in state.blotter.open_orders()]

    def journal_error(self) -> str:
        return self._running.state.journal_error

    def listed_instruments(self) -> list[Instrument] | None:
        catalog = self._running.state.catalog
        return catalog.instruments if catalog.listed else None

    async def journal_folder(self) -> str:
        """Once the broker has repeated the day."""
        await self._running.listed()
        return str(self._running.desk.storage.folder)

    async def valued_positions(self) -> list[ValuedPosition]:
        running, state = self._running, self._running.state
        require(state.offer, "statement")
        await self.statement()

        def all_quoted() -> bool:
            quotes = (state.quotes.quote(each.position.instrument) for each in running.desk.valuation.all())
            return all((quote.last and quote.reference) or quote.refusal for quote in quotes)

        await running.until(all_quoted, _QUOTES_SECONDS)
        await running.desk.ledger.refresh()
        if error := running.desk.ledger.error:
            running.desk.notices.post(Topic.WARNING, error)
        return [replace(each, lots=None) for each in running.desk.valuation.all()]  # too many for one message

    async def statement(self) -> None:
        if not await self.statement_came():
            raise VenueError(_("The broker has not sent the statement yet, so no account is known"))

    async def statement_came(self) -> bool:
        """It cannot be asked for, and may follow the replay of the orders."""
        state = self._running.state
        return state.offer.statement and await self._running.until(lambda: state.accounts.all, STATEMENT_SECONDS)

    async def cancel_all_rounds(self) -> AsyncIterator[list[str]]:
        """`RunningDesk.cancel_all_rounds` by the orders' IDs, in steps that a guest can take too."""
        run = await self.begin_cancel_all()
        while orders := await self.next_to_cancel(run):
            yield orders

    async def end_plans(self) -> None:
        """Or one that had no order just then would send another."""
        running = self._running
        if running.state.policy.read_only or running.desk.state.policy.read_only:
            return
        if not await running.guard(running.desk.end_all_plans()):
            raise VenueError(_("The broker has not confirmed that the plan's stop is cancelled"))

    async def begin_cancel_all(self) -> int:
        self._cancel_alls[run := next(self._numbers)] = self._running.cancel_all_rounds()
        return run

    async def next_to_cancel(self, run: int) -> list[str]:
        rounds = self._cancel_alls.pop(run)
        orders: list[Order] = await anext(rounds, [])
        if orders:
            self._cancel_alls[run] = rounds
        return [order.client_order_id for order in orders]
