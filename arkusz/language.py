"""The language in which the library speaks. It is English until the application installs a catalogue."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from typing import NamedTuple


class _Language(NamedTuple):
    catalogue: NullTranslations
    file: str
    decimal_mark: str


@lru_cache(maxsize=8)
def _load(file: str, decimal_mark: str) -> _Language:
    return _Language(
        GNUTranslations(BytesIO(Path(file).read_bytes())) if file else NullTranslations(), file, decimal_mark
    )


_usual = _load("", ".")
_borrowed: ContextVar[_Language] = ContextVar("language")


def use(catalogue_file: str, decimal_mark: str) -> None:
    """English has no file."""
    global _usual
    _usual = _load(catalogue_file, decimal_mark)


def in_use() -> tuple[str, str]:
    """What another process passes to `use` to speak the same language."""
    return _borrowed.get(_usual)[1:]


@contextmanager
def spoken(language: tuple[str, str] | None) -> Iterator[None]:
    """Another program's language, for this task and those that it starts. None is this program's own."""
    token = _borrowed.set(_load(*language) if language else _usual)
    try:
        yield
    finally:
        _borrowed.reset(token)


def decimal_mark() -> str:
    return _borrowed.get(_usual).decimal_mark


def _(message: str) -> str:
    return _borrowed.get(_usual).catalogue.gettext(message) if message else ""


def pgettext(context: str, message: str) -> str:
    """For an English word that another language must tell apart from the same word elsewhere."""
    return _borrowed.get(_usual).catalogue.pgettext(context, message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return _borrowed.get(_usual).catalogue.ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Mark a text in a table for translation; `_` translates it where it is used."""
    return message
