"""Trading on the Warsaw Stock Exchange: the library under the arkusz terminal. Scripts start with `connect`.

These names load on first use, so that importing one small module stays cheap. Type checkers read __init__.pyi.
"""

# ruff: noqa: F822

__all__ = [
    "Account",
    "AccountKind",
    "ArkuszError",
    "Deferred",
    "Fill",
    "InputError",
    "Instrument",
    "Kind",
    "Level",
    "Link",
    "LinkState",
    "NewsItem",
    "Notice",
    "Offer",
    "Operation",
    "Order",
    "OrderType",
    "Outcome",
    "OverrunError",
    "Phase",
    "Position",
    "Quote",
    "Result",
    "Review",
    "Session",
    "Side",
    "Status",
    "StoreError",
    "Terms",
    "Topic",
    "Trade",
    "TradingStatus",
    "Validity",
    "VenueError",
    "connect",
]


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name == "__version__":
        return import_module("importlib.metadata").version("arkusz")
    if name in __all__:
        return getattr(import_module("arkusz.api"), name)
    raise AttributeError(f"module 'arkusz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
