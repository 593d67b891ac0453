"""The language in which the library speaks. It is English until the application installs a catalogue."""

from gettext import NullTranslations

_catalogue = NullTranslations()
_decimal_mark = "."


def use(catalogue: NullTranslations, decimal_mark: str) -> None:
    global _catalogue, _decimal_mark
    _catalogue, _decimal_mark = catalogue, decimal_mark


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
