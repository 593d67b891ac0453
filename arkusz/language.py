"""The language in which the library speaks. It is English until the application installs a catalogue."""

from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

_catalogue = NullTranslations()
_catalogue_file = ""
_decimal_mark = "."


def use(catalogue_file: str, decimal_mark: str) -> None:
    """English has no file."""
    global _catalogue, _catalogue_file, _decimal_mark
    _catalogue = GNUTranslations(BytesIO(Path(catalogue_file).read_bytes())) if catalogue_file else NullTranslations()
    _catalogue_file, _decimal_mark = catalogue_file, decimal_mark


def in_use() -> tuple[str, str]:
    """What another process passes to `use` to speak the same language."""
    return _catalogue_file, _decimal_mark


def decimal_mark() -> str:
    return _decimal_mark


def _(message: str) -> str:
    return _catalogue.gettext(message) if message else ""


def pgettext(context: str, message: str) -> str:
    """For an English word that another language must tell apart from the same word elsewhere."""
    return _catalogue.pgettext(context, message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return _catalogue.ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Mark a text in a table for translation; `_` translates it where it is used."""
    return message
