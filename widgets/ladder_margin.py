"""What stands at the ladder's edges: the day's marks, the volume seen at each price, and orders beyond the view."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from arkusz.language import _, pgettext
from arkusz.market.quotes import Quote
from arkusz.model.numbers import format_price, format_quantity
from widgets import figures
from widgets.lines import Line, Span, joined
from widgets.plan_levels import PlanLevel

_LEAST_VOLUME_WIDTH = 6
_LEAST_LADDER_WIDTH = 37


class LadderMargin:
    """A cost is marked at the nearest tick. The volume gives way where the book itself would be cramped."""

    def __init__(self, quote: Quote, costs: Collection[Decimal], levels: Sequence[PlanLevel], width: int) -> None:
        self._volumes = quote.volume_seen
        self._marks: dict[Decimal | None, Span] = {quote.low: (_("L"), "muted"), quote.high: (_("H"), "muted")}
        for cost in costs:
            nearest = min(quote.grid.floor(cost), quote.grid.ceiling(cost), key=lambda price: abs(price - cost))
            self._marks[nearest] = (figures.COST_MARK, "accent")
        self._marks |= {each.price: (each.mark, f"{each.tone} strong") for each in levels}
        self._mark_width = max(len(_("H")), len(_("L"))) + 1
        widest = max(len(format_quantity(max(self._volumes.values(), default=0))), _LEAST_VOLUME_WIDTH) + 1
        self._volume_width = widest if width - widest - self._mark_width >= _LEAST_LADDER_WIDTH else 0
        self.width = self._volume_width + self._mark_width

    def header(self) -> Line:
        return [(pgettext("volume", "Seen").rjust(self.width), "muted")] if self._volume_width else ()

    def beside(self, price: Decimal) -> Line:
        mark, tone = self._marks.get(price, ("", ""))
        volume = format_quantity(self._volumes[price]) if self._volume_width and price in self._volumes else ""
        return [(mark.rjust(self._mark_width), tone), (volume.rjust(self._volume_width), "muted")]


def out_of_sight(
    own: Collection[Decimal], levels: Sequence[PlanLevel], shown: Sequence[Decimal], decimals: int
) -> list[list[Line]]:
    """A line or none for what is above the ladder, and the same for what is below. `shown` is highest first."""
    named = [*((price, "", "accent") for price in own), *((each.price, f"{each.name} ", each.tone) for each in levels)]
    middle = shown[len(shown) // 2]
    hidden = sorted((each for each in named if each[0] not in shown), key=lambda each: abs(each[0] - middle))
    lines: list[list[Line]] = []
    for arrow, is_above in (("▲", True), ("▼", False)):
        parts = [
            [(name + format_price(price, decimals), tone)]
            for price, name, tone in hidden
            if (price > middle) == is_above
        ]
        lines.append([[(f" {arrow} {_('Mine')} ", "badge"), (" ", ""), *joined(parts)]] if parts else [])
    return lines
