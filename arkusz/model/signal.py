"""How one part tells others of a change without knowing them."""

from collections.abc import Callable
from typing import Generic, ParamSpec

P = ParamSpec("P")


class Signal(Generic[P]):
    def __init__(self) -> None:
        self.subscribers: list[Callable[P, object]] = []

    def subscribe(self, subscriber: Callable[P, object]) -> None:
        self.subscribers.append(subscriber)

    def unsubscribe(self, subscriber: Callable[P, object]) -> None:
        self.subscribers = [each for each in self.subscribers if each != subscriber]

    def emit(self, *arguments: P.args, **keywords: P.kwargs) -> None:
        for subscriber in self.subscribers:
            subscriber(*arguments, **keywords)
