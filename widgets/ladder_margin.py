"""What stands at the ladder's edges: the day's marks, the volume seen at each price, and orders beyond the view."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from arkusz.language import _, pgettext
from arkusz.market.quotes import Quote
from arkusz.model.numbers import format_price, format_quantity
from widgets import figures
from widgets.lines import Line, Span

_LEAST_VOLUME_WIDTH = 6
_LEAST_LADDER_WIDTH = 37


class LadderMargin:
    """A cost is marked at the nearest tick. The volume gives way where the book itself would be cramped."""

    def __init__(self, quote: Quote, costs: Collection[Decimal], width: int) -> None:
        self._volumes = quote.volume_seen
        self._marks: dict[Decimal | None, Span] = {quote.low: (_("L"), "muted"), quote.high: (_("H"), "muted")}
        for cost in costs:
            nearest = min(quote.grid.floor(cost), quote.grid.ceiling(cost), key=lambda price: abs(price - cost))
            self._marks[nearest] = (figures.COST_MARK, "accent")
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


def orders_out_of_sight(own: Collection[Decimal], shown: Sequence[Decimal], decimals: int) -> list[list[Line]]:
    """A line or none for those above the ladder, and the same for those below it. `shown` is highest first."""
    hidden = set(own).difference(shown)
    middle = shown[len(shown) // 2]
    sides = (
        ("▲", sorted(each for each in hidden if each > middle)),
        ("▼", sorted((each for each in hidden if each < middle), reverse=True)),
    )
    return [[_sign(arrow, prices, decimals)] if prices else [] for arrow, prices in sides]


def _sign(arrow: str, prices: Sequence[Decimal], decimals: int) -> Line:
    listed = "  ".join(format_price(each, decimals) for each in prices)
    return [(f" {arrow} {_('Mine')} ", "badge"), (f" {listed}", "accent")]
