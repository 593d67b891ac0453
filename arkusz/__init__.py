"""Trading on the Warsaw Stock Exchange: the library under the arkusz terminal. Scripts start with `connect`.

These names load on first use, so that importing one small module stays cheap. Type checkers read __init__.pyi.
"""

from importlib import import_module


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("arkusz")
    if name in ("__all__", "connect", "gains") or name[:1].isupper():  # any other name is a submodule, and needs no API
        return getattr(import_module("arkusz.api"), name)
    raise AttributeError(f"module 'arkusz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*import_module("arkusz.api").__all__, "__version__"]
