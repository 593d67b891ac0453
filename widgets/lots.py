"""The selected position's lots, oldest first, or why the ledger has none."""

from collections.abc import Callable, Sequence

from arkusz.desk.state import DeskState
from arkusz.language import N_, _
from arkusz.model.numbers import format_quantity
from arkusz.portfolio.live_ledger import LiveLedger
from arkusz.portfolio.lots import Lot
from arkusz.portfolio.valuation import ValuedPosition
from widgets import figures
from widgets.lines import Line
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table


class Lots(Table[int]):
    """An item is a lot's place, since two lots can look alike."""

    columns = (
        Column("day", N_("Bought")),
        Column("quantity", N_("Quantity"), right=True),
        Column("price", N_("Price"), right=True),
        Column("fee", N_("Fee"), right=True, spare=2),
        Column("result", N_("Since cost"), 9, right=True, spare=1),
    )
    pace = 0.25

    def __init__(
        self, style_cache: StyleCache, state: DeskState, ledger: LiveLedger, held: Callable[[], ValuedPosition | None]
    ) -> None:
        super().__init__(style_cache)
        self._state = state
        self._ledger = ledger
        self._held = held

    def version(self) -> object:
        return self._held(), self._ledger.revision

    def heading(self) -> Line:
        held = self._held()
        title = [(_("Lots"), "strong"), (f" {held.position.instrument.symbol}" if held else "", "")]
        return [*title, (" · " + _("the oldest is sold first"), "muted")] if self.items() else title

    def when_empty(self) -> str:
        held, ledger = self._held(), self._ledger
        if ledger.error or not (held and held.confirmed and held.position.quantity):
            return ledger.error
        if ledger.worked_out is None:
            return _("Reading the ledger…")
        quantity = held.position.quantity
        if abs(quantity - held.unbooked) > abs(quantity):
            message = _(
                "The ledger has {difference} more than the statement. "
                "Run arkusz ledger import on the later history, or enter a split."
            )
        elif held.unbooked:
            message = _(
                "The ledger has {difference} fewer than the statement. "
                "Run arkusz ledger import on your history, or enter a lot or a split."
            )
        else:
            return "" if held.cost and not held.cost_entered else _("Add the history with arkusz ledger import.")
        return message.format(difference=format_quantity(abs(held.unbooked)))

    def items(self) -> Sequence[int]:
        return range(len(self._lots()))

    def cells(self, item: int) -> Cells:
        held, lot = self._held(), self._lots()[item]
        assert held
        instrument, result = held.position.instrument, None
        decimals = self._state.quotes.decimals(instrument)
        if held.last and lot.price is not None:
            result = self._state.policy.value_of(instrument, lot.quantity, held.last - lot.price)
        return {
            "day": (str(lot.day), "muted"),
            "quantity": figures.quantity(lot.quantity),
            "price": figures.price(lot.price and round(lot.price, 4), decimals),
            "fee": figures.money(None if lot.price is None else lot.fee),
            "result": figures.result(result),
        }

    def _lots(self) -> Sequence[Lot]:
        held = self._held()
        return (held and held.lots) or ()
