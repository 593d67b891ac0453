"""How an account's statement and its fills stand to each other. The journal stores these by their field names."""

from datetime import date

from msgspec import Struct

from arkusz.model.accounts import AccountKind
from arkusz.model.instruments import Instrument


class Tally(Struct, omit_defaults=True):
    """One instrument on one account. Quantities are signed, and volumes are not."""

    instrument: Instrument
    stated: int = 0
    pending_fills: list[int] = []
    """Fills that the statement does not show yet, oldest first."""
    disputed: int = 0
    """Fills of which it cannot be told whether the statement shows them."""
    opening_difference: int = 0
    """What the day's first statement had that no fill explains."""
    unexplained: int = 0
    """What later statements have added that no fill explains."""
    unexplained_at: float = 0.0
    """By the blotter's steady clock. An order sent since cannot be the reason."""
    difference_at_entry: int = 0
    """What no fill explained when a cost was entered. A later difference ends that cost."""
    volume_explained: int = 0
    """Traded since the last change that no fill explains, before today. A cost may rest on no older fill."""
    volume_today: int = 0
    volume_since_unexplained: int = 0

    @property
    def quantity(self) -> int:
        return self.stated + sum(self.pending_fills)

    @property
    def difference(self) -> int:
        return self.opening_difference + self.unexplained

    @property
    def reliable_volume(self) -> int:
        if self.unexplained:
            return self.volume_since_unexplained
        return self.volume_today + (0 if self.opening_difference else self.volume_explained)


class AccountTally(Struct):
    """`checked` means that the broker has listed the orders of `day` to the end."""

    account: str
    day: date
    checked: bool = False
    holdings: dict[str, Tally] = {}
    kind: AccountKind | None = None
