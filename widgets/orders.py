"""Tables of orders: the working ones, and the whole day's."""

import time
from collections.abc import Hashable, Sequence

from arkusz.desk.plan_wording import level_words
from arkusz.desk.policy import TERMINAL, origin_label
from arkusz.desk.state import DeskState
from arkusz.exits.facts import role_of
from arkusz.language import N_, _
from arkusz.model.numbers import format_quantity
from arkusz.model.orders import Operation
from arkusz.model.plans import Role
from arkusz.model.records import Order, Outcome
from arkusz.model.wording import differences, extras, price_label, state_label, validity_label
from widgets import figures
from widgets.hints import KeyNames
from widgets.lines import Line
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table

_LINGER_SECONDS = 4.0


class DayOrders(Table[Order]):
    """Newest first."""

    columns: Sequence[Column] = (
        Column("time", N_("Time"), spare=5),
        Column("number", N_("Number"), 9, spare=3),
        Column("side", N_("Side"), 4),
        Column("symbol", N_("Symbol"), 6),
        Column("filled", N_("Filled"), 7, right=True),
        Column("price", N_("Limit"), 7, right=True),
        Column("levels", "", spare=1),
        Column("average", N_("Avg price"), right=True, spare=6),
        Column("validity", N_("Validity"), spare=4),
        Column("account", N_("Account"), spare=7),
        Column("state", N_("State"), 11),
        Column("origin", N_("From"), spare=2),
        Column("note", "", 0, elastic=True, spare=1),
    )

    def __init__(self, style_cache: StyleCache, state: DeskState, keys: KeyNames) -> None:
        super().__init__(style_cache)
        self._state = state
        self._keys = keys
        self._items: tuple[object, list[Order]] = (None, [])

    def version(self) -> object:
        return (
            self._state.blotter.revision,
            self._state.plans.revision,
            self._state.link.orders_complete,
            len(self.items()),
        )

    def items(self) -> Sequence[Order]:
        blotter = self._state.blotter
        if self._items[0] != (version := (blotter.revision, int(time.monotonic()))):
            self._items = version, blotter.today()[::-1]
        return self._items[1]

    def draw(self, width: int, height: int) -> list[Line]:
        """Where they came from is said once any is not the terminal's."""
        is_mixed = any(each.origin not in (TERMINAL, None) or each.is_external for each in self.items())
        self.use_columns([each for each in type(self).columns if is_mixed or each.name != "origin"])
        return super().draw(width, height)

    def key_of(self, item: Order) -> Hashable:
        return item.client_order_id

    def title_text(self) -> str:
        return _("Today's orders")

    def heading(self) -> Line:
        line = [(self.title_text(), "strong")]
        unchecked = self.items() and not self._state.link.orders_complete
        return [*line, (" · " + _("as last known"), "warning")] if unchecked else line

    def when_empty(self) -> str:
        if not self._state.link.orders_complete:
            return _("Waiting for the broker's list of orders.")
        return self.invitation().format(**{name: self._keys(name) for name in ("buy", "sell", "command")})

    def invitation(self) -> str:
        return _("No orders yet. Press {buy} to buy, {sell} to sell, or {command} to type one.")

    def cells(self, item: Order) -> Cells:
        terms, state, change = item.terms, item.state, item.change
        decimals, quiet = self._state.quotes.decimals(terms.instrument), "" if state.is_open else "muted"
        average = item.average_price
        note = (", ".join(extras(terms)), "muted")
        price, levels = price_label(terms, decimals), []
        if (plan := self._state.plans.of(item)) and state.is_open:
            levels = level_words(self._state, plan)[: 2 if plan.target else 1]
            if role_of(item) is Role.STOP and terms.stop_price:  # its limit is in the details
                price = levels.pop(0)
        if change and change.operation is Operation.MODIFY:  # the row shows what is confirmed
            note = (_("asked: {terms}").format(terms=", ".join(differences(terms, change.asked))), "warning")
        elif item.requests and (last := item.requests[-1]).reason:
            failed = last.operation is not Operation.NEW and last.outcome is not Outcome.CONFIRMED
            what = f"{last.operation.label} {last.outcome.label_for(last.operation)}: " if failed else ""
            note = (what + last.reason, "warning" if failed and state.is_open else "muted")
        return {
            "time": figures.moment(item.created, self._state.now()),
            "number": (item.number, "muted") if item.number else figures.NOTHING,
            "side": (terms.side.label, figures.SIDE_TONES[terms.side]),
            "symbol": (terms.instrument.symbol, quiet or "strong"),
            "filled": (f"{format_quantity(item.filled)}/{format_quantity(terms.quantity)}", quiet),
            "price": (price, quiet),
            "levels": (" ".join(levels), "accent"),
            "average": figures.price(average and round(average, 4), decimals, quiet),
            "validity": (validity_label(terms), "muted"),
            "account": (terms.account, "muted"),
            "state": (state_label(item), figures.STATUS_TONES.get(state, "muted")),
            "origin": (origin_of(item), "muted" if item.origin == TERMINAL else "accent"),
            "note": note,
        }


class WorkingOrders(DayOrders):
    """The selected order stays for a moment after it ends, so that a key meant for it cannot reach its neighbour."""

    columns = tuple(column for column in DayOrders.columns if column.name not in ("time", "average", "account"))

    def __init__(self, style_cache: StyleCache, state: DeskState, keys: KeyNames) -> None:
        super().__init__(style_cache, state, keys)
        self._lingering: tuple[Hashable, float] = (None, 0.0)
        self._open: tuple[object, list[Order]] = (None, [])

    def items(self) -> Sequence[Order]:
        blotter = self._state.blotter
        ended = blotter.orders.get(str(self._key))
        if ended is None or ended.state.is_open:
            ended, self._lingering = None, (None, 0.0)
        elif self._lingering[0] != ended.client_order_id:
            self._lingering = ended.client_order_id, time.monotonic() + _LINGER_SECONDS
        elif time.monotonic() > self._lingering[1]:
            ended = None
        if self._open[0] != (blotter.revision, ended):
            orders = [*blotter.open_orders(), *filter(None, [ended])]
            self._open = (blotter.revision, ended), sorted(orders, key=lambda order: -order.stamp)
        return self._open[1]

    def title_text(self) -> str:
        return _("Working orders")

    def invitation(self) -> str:
        return _("No working orders. Press {buy} to buy, {sell} to sell, or {command} to type one.")


def origin_of(order: Order) -> str:
    return _("elsewhere") if order.is_external else origin_label(order.origin or "")
