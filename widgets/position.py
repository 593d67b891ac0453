"""The user's position in the selected instrument, beside its book."""

from collections.abc import Callable

from arkusz.desk.plan_wording import level_words
from arkusz.desk.state import DeskState
from arkusz.language import _, pgettext
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import format_quantity
from arkusz.portfolio.valuation import Valuation, ValuedPosition
from widgets import figures
from widgets.lines import Line, joined, spread, width_of
from widgets.panel import Panel
from widgets.style_cache import StyleCache

_ONE_LINE_WIDTH = 80
_MOST_ACCOUNTS = _MOST_PLANS = 2


class InstrumentPosition(Panel):
    pace = 0.125

    def __init__(
        self, style_cache: StyleCache, state: DeskState, valuation: Valuation, selected: Callable[[], Instrument | None]
    ) -> None:
        super().__init__(style_cache)
        self._state = state
        self._valuation = valuation
        self._selected = selected

    def rows_wanted(self, width: int) -> int:
        """With its frame, and none at all for an instrument that is neither held nor was today."""
        count = min(len(self._positions()), _MOST_ACCOUNTS)
        rows = count * (1 if width >= _ONE_LINE_WIDTH else 2) + len(self._plan_lines())
        return rows and 2 + rows

    def version(self) -> object:
        return self._positions(), self._state.link.stale, self._state.link.orders_complete, self._plan_lines()

    def heading(self) -> Line:
        positions, link = self._positions(), self._state.link
        line = [(_("Position"), "strong"), *((f" {each.position.instrument.symbol}", "") for each in positions[:1])]
        if link.stale:
            return [*line, (" ", ""), (f" {_('stale')} ", "alarm")]
        return line if link.orders_complete else [*line, (" · " + _("as last known"), "warning")]

    def caption(self) -> Line:
        positions = self._positions()
        if len(positions) > _MOST_ACCOUNTS:
            return [(f"{_MOST_ACCOUNTS}/{len(positions)}", "warning")]
        if not all(each.confirmed for each in positions):
            return [("? " + _("not confirmed by the statement"), "warning")]
        if any(each.has_unpriced_change for each in positions):
            return [(_("a change today has no price"), "warning")]
        return [(_("before fees"), "muted")]

    def draw(self, width: int, height: int) -> list[Line]:
        lines: list[Line] = []
        for each in self._positions()[:_MOST_ACCOUNTS]:
            holding, account = self._holding(each), [(each.account, "muted")]
            results = [
                [(_("Since cost") + " ", "muted"), figures.result(each.open_result)] if each.position.quantity else (),
                [(_("Today") + " ", "muted"), figures.result(each.day_result)],
            ]
            if self.extent.width >= _ONE_LINE_WIDTH:
                whole = joined([holding, *results], "   ")
                lines.append(spread(whole, account, width) if width_of([*whole, *account]) < width else whole)
            else:
                lines += [spread(holding, account, width), spread(results[0], results[1], width)]
        return [*lines, *self._plan_lines()]

    def _plan_lines(self) -> list[Line]:
        state, instrument = self._state, self._selected()
        lines: list[Line] = []
        for plan in (state.plans.on(instrument.isin) if instrument else [])[:_MOST_PLANS]:
            status, quantity = state.plans.status(plan), state.plans.open_quantity(plan)
            note = (
                (_("unprotected"), "error")
                if status.unprotected
                else (_("ending") if plan.ending else _("paused") if status.paused else "", "warning")
            )
            title = (f"{plan.name} {format_quantity(quantity)}", "strong")
            lines.append(
                joined([[title], [note] if note[0] else (), *([(each, "")] for each in level_words(state, plan))])
            )
        return lines

    def _holding(self, valued: ValuedPosition) -> Line:
        quantity, decimals = valued.position.quantity, self._state.quotes.decimals(valued.position.instrument)
        if valued.confirmed and not quantity:
            return [(pgettext("position", "closed"), "muted")]
        word = pgettext("position", "Long") if quantity >= 0 else pgettext("position", "Short")
        doubt = "" if valued.confirmed else "?"
        size = (f"{word} {doubt}{format_quantity(abs(quantity))}", "warning" if doubt else "strong")
        if valued.cost is None:
            return [size, ("  " + _("cost not known"), "muted")]
        cost = figures.price(round(valued.cost, max(decimals, 2)), decimals)
        return [size, (f"  {figures.COST_MARK} ", "accent"), (_("cost") + " ", "muted"), cost]

    def _positions(self) -> list[ValuedPosition]:
        instrument = self._selected()
        return self._valuation.of(instrument.isin) if instrument else []
