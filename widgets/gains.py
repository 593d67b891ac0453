"""The year so far: its totals, the results by instrument, and the open losses that could offset them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import NamedTuple

from arkusz.desk.realising import gain_if_closed
from arkusz.desk.state import DeskState
from arkusz.gpw.calendar import last_session_to_settle_in
from arkusz.language import N_, _
from arkusz.model.gains import Gain, Gains
from arkusz.portfolio.gains_wording import estimate_note, totals
from arkusz.portfolio.live_ledger import LiveLedger
from arkusz.portfolio.valuation import Valuation, ValuedPosition
from widgets import figures
from widgets.dialog import remark
from widgets.lines import Line, paragraphs, spread
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table
from widgets.text_view import TextView


class ShownYear:
    """The year that the panels show. It follows the calendar until the user goes back."""

    def __init__(self, state: DeskState, ledger: LiveLedger) -> None:
        self._state = state
        self._ledger = ledger
        self._offset = 0

    @property
    def number(self) -> int:
        return self._state.now().year + self._offset

    @property
    def gains(self) -> Gains | None:
        return self._ledger.gains(self.number)

    @property
    def version(self) -> object:
        return self.number, self._ledger.revision

    @property
    def why_none(self) -> str:
        return self._ledger.error or _("Reading the ledger…")

    def step(self, years: int) -> None:
        """A sale late in December belongs to next year."""
        self._offset = min(max(self._offset + years, -30), 1)


class YearTotals(TextView):
    def __init__(self, style_cache: StyleCache, shown: ShownYear) -> None:
        super().__init__(style_cache)
        self._year = shown

    def version(self) -> object:
        return self._year.version

    def subject(self) -> object:
        return self._year.number

    def heading(self) -> Line:
        line, gains = (
            [(_("Realised in {year}").format(year=self._year.number), "strong"), (" PLN", "muted")],
            self._year.gains,
        )
        return [*line, (" · " + _("incomplete"), "warning")] if gains and gains.left_out else line

    def text(self, width: int) -> list[Line]:
        if (gains := self._year.gains) is None:
            return paragraphs(self._year.why_none, "muted", width)
        lines: list[Line] = []
        for each in totals(gains):
            weight, colour = "strong" if each.main else "", figures.SIGN_TONES[figures.sign(each.result or 0)]
            lines.append(spread([(each.label, weight or "muted")], [(each.figure, f"{colour} {weight}")], width))
        lines += [(), *paragraphs(estimate_note(), "muted", width)]
        if gains.left_out:
            lines += [(), [(_("Left out"), "warning strong")]]
            lines += [row for each in gains.left_out for row in remark("!", each, "warning", width)]
        return lines


class _Result(NamedTuple):
    symbol: str
    taxed: bool
    rows: list[Gain]
    gain: Decimal


class InstrumentResults(Table[_Result]):
    columns = (
        Column("symbol", N_("Symbol"), 6),
        Column("sales", N_("Trades"), right=True, spare=3),
        Column("revenue", N_("Revenue"), right=True, spare=2),
        Column("fees", N_("Fees"), right=True, spare=1),
        Column("gain", N_("Gain"), right=True),
        Column("note", ""),
    )

    def __init__(self, style_cache: StyleCache, shown: ShownYear) -> None:
        super().__init__(style_cache)
        self._year = shown
        self._results: list[_Result] = []
        self._based_on: object = None

    def version(self) -> object:
        return self._year.version

    def heading(self) -> Line:
        return [(_("By instrument"), "strong"), (" · " + _("after fees"), "muted")]

    def when_empty(self) -> str:
        return _("Nothing was realised.") if self._year.gains else ""

    def items(self) -> Sequence[_Result]:
        if self._based_on != self._year.version:
            self._based_on, gains, groups = self._year.version, self._year.gains, defaultdict(list)
            for row in gains.rows if gains else ():
                groups[row.symbol, row.taxed].append(row)
            results = (
                _Result(*key, rows, sum(filter(None, (row.gain for row in rows)), Decimal(0)))
                for key, rows in groups.items()
            )
            self._results = sorted(results, key=lambda each: (not each.taxed, -each.gain))
        return self._results

    def key_of(self, item: _Result) -> Hashable:
        return item.symbol, item.taxed

    def cells(self, item: _Result) -> Cells:
        known = [row for row in item.rows if row.gain is not None]
        unknown = _("in part") if known else _("cost not known")
        return {
            "symbol": (item.symbol, "strong"),
            "sales": figures.quantity(len(item.rows), "muted"),
            "revenue": figures.money(sum((row.revenue or Decimal(0) for row in known), Decimal(0)) if known else None),
            "fees": figures.money(sum((row.fees for row in known), Decimal(0)) if known else None, "muted"),
            "gain": figures.result(item.gain if known else None),
            "note": (unknown, "warning")
            if len(known) < len(item.rows)
            else ("" if item.taxed else _("untaxed"), "muted"),
        }


class OpenLosses(Table[tuple[ValuedPosition, Decimal]]):
    """On the taxed accounts, and as a sale of the whole position at the last price would realise them."""

    columns = (
        Column("symbol", N_("Symbol"), 6),
        Column("account", N_("Account"), spare=2),
        Column("quantity", N_("Quantity"), right=True, spare=1),
        Column("loss", N_("If sold now"), right=True),
    )
    pace = 0.5

    def __init__(self, style_cache: StyleCache, state: DeskState, valuation: Valuation) -> None:
        super().__init__(style_cache)
        self._state = state
        self._valuation = valuation

    def version(self) -> object:
        return self._valuation.all(), self._state.link.stale, self._state.now().date()

    def heading(self) -> Line:
        line = [(_("Open losses"), "strong")]
        if unknown := sum(gain is None for _held, gain in self._outcomes()):
            line.append((" · " + _("not known: {count}").format(count=unknown), "warning"))
        stale = [(" ", ""), (f" {_('stale')} ", "alarm")]
        return [*line, *(stale if self._state.link.stale else [(" · " + _("after fees"), "muted")])]

    def caption(self) -> Line:
        today = self._state.now().date()
        last = last_session_to_settle_in(today.year)
        if today > last:
            return [(_("A sale of shares now settles in {year}").format(year=today.year + 1), "warning")]
        return [(_("Sell by {day} to settle in {year}").format(day=last, year=today.year), "accent")]

    def when_empty(self) -> str:
        return _("No position whose lots are known is at a loss.")

    def items(self) -> Sequence[tuple[ValuedPosition, Decimal]]:
        return sorted(((held, gain) for held, gain in self._outcomes() if gain and gain < 0), key=lambda each: each[1])

    def key_of(self, item: tuple[ValuedPosition, Decimal]) -> Hashable:
        return item[0].account, item[0].position.instrument.isin

    def cells(self, item: tuple[ValuedPosition, Decimal]) -> Cells:
        held, loss = item
        return {
            "symbol": (held.position.instrument.symbol, "strong"),
            "account": (held.account, "muted"),
            "quantity": figures.quantity(held.position.quantity),
            "loss": figures.result(loss),
        }

    def _outcomes(self) -> list[tuple[ValuedPosition, Decimal | None]]:
        taxed = {each.number for each in self._state.accounts.all if each.kind.is_taxed}
        held = (each for each in self._valuation.all() if each.account in taxed and each.position.quantity)
        return [(each, gain_if_closed(self._state, each)) for each in held]
