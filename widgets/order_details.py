"""One order in full: what is confirmed, what is asked, its fills and its history."""

import time
from collections.abc import Callable

from arkusz.desk.state import DeskState
from arkusz.language import _
from arkusz.model.numbers import format_money, format_price, format_quantity
from arkusz.model.orders import Operation, Status
from arkusz.model.records import Order
from arkusz.model.wording import describe, state_label
from widgets import figures
from widgets.hints import KeyNames
from widgets.lines import Line, joined, paragraphs, wrap
from widgets.orders import origin_of
from widgets.panel import advice
from widgets.style_cache import StyleCache
from widgets.text_view import TextView

_LABEL_WIDTH = 14
_REMARKS_SECONDS = 3  # another process writes them, so they are read again this often


class OrderDetails(TextView):
    """`remarks` gives labelled lines about an order from outside the desk."""

    def __init__(
        self,
        style_cache: StyleCache,
        state: DeskState,
        keys: KeyNames,
        order: Callable[[], Order | None],
        remarks: Callable[[Order], list[tuple[str, str]]],
    ) -> None:
        super().__init__(style_cache)
        self._state = state
        self._keys = keys
        self._order = order
        self._remarks = remarks

    def subject(self) -> Order | None:
        return self._order()

    def version(self) -> object:
        return self._order(), self._state.blotter.revision, time.monotonic() // _REMARKS_SECONDS

    def heading(self) -> Line:
        order = self._order()
        if order is None:
            return [(_("Order"), "strong")]
        state = (state_label(order), figures.STATUS_TONES.get(order.state, "muted"))
        return [(f"{_('Order')} {order.number}".strip(), "strong"), (" · ", "muted"), state]

    def text(self, width: int) -> list[Line]:
        order = self._order()
        if order is None:
            return advice(_("The selected order's fills and history appear here."), width)
        lines: list[Line] = []
        if order.state is Status.UNKNOWN:
            message = _("It may be live. Check on the broker's website before sending it again, then press {key}.")
            lines += paragraphs(message.format(key=self._keys("resolve")), "warning", width)
        for label, text in [*self._facts(order), *self._remarks(order)]:
            lines += wrap([(label.ljust(_LABEL_WIDTH), "muted"), (text, "")], width, _LABEL_WIDTH)
        if order.filled or order.fills:
            lines += [(), [(_("Fills"), "strong")], *self._fills(order, width)]
        lines += [(), [(_("History"), "strong")]]
        for note in order.history:
            when = figures.moment(note.time, self._state.now())
            lines += wrap([when, (f"  {note.text}", "")], width, len(when[0]) + 2)
        return lines

    def _facts(self, order: Order) -> list[tuple[str, str]]:
        change = order.change
        facts = [(_("Confirmed") if order.has_number else _("Asked"), describe(order.terms))]
        if change and change.operation is Operation.MODIFY:
            facts.append((_("Asked"), describe(change.asked)))
        facts.append((_("Account"), order.terms.account))
        return [*facts, (_("From"), origin)] if (origin := origin_of(order)) else facts

    def _fills(self, order: Order, width: int) -> list[Line]:
        decimals, now = self._state.quotes.decimals(order.terms.instrument), self._state.now()
        digits = len(format_quantity(order.terms.quantity))
        lines: list[Line] = [
            joined(
                [
                    [figures.moment(fill.time, now)],
                    [(f"{format_quantity(fill.quantity):>{digits}} × {format_price(fill.price, decimals)}", "")],
                    [(_("fee") + f" {format_money(fill.fee)}", "muted")] if fill.fee else (),
                ]
            )
            for fill in order.fills
        ]
        if (unseen := order.filled - order.quantity_in_fills) > 0:
            message = _("{quantity} more were filled, by the broker's count; no price was reported for them.")
            lines += paragraphs(message.format(quantity=format_quantity(unseen)), "warning", width)
        return lines
