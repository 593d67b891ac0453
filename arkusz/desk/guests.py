"""Other programs that have joined this desk."""

from typing import Any

from msgspec.structs import replace

from arkusz.desk.policy import Policy
from arkusz.desk.state import DeskState
from arkusz.model.instruments import Instrument


class _GuestsView(DeskState):
    """The desk's own state, under a guest's policy."""

    def __init__(self, shared: DeskState, policy: Policy) -> None:
        self._shared = shared
        self.policy = policy

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        return getattr(self._shared, name)


class Guest:
    """Its own accounts, fees and limits apply to its orders, and the holder's limits as well.

    A `brief` one is a shell command that ends by itself.
    """

    def __init__(self, shared: DeskState, policy: Policy, *, brief: bool) -> None:
        held = shared.policy
        limits = replace(policy.limits, far_percent=min(policy.limits.far_percent, held.limits.far_percent))
        self.state: DeskState = _GuestsView(shared, replace(policy, mode=held.mode, limits=limits))
        self.name = policy.origin
        self.brief = brief
        self.joined = shared.now()
        self.watched: list[Instrument] = []
        self.peeked: list[Instrument] = []
