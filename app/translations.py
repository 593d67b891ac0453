"""Chooses the language and installs its catalogue, for the screen and for click's help and usage errors."""

import gettext
import locale
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from pathlib import Path

import click

from arkusz import language
from arkusz.language import _

DECIMAL_MARKS = {"en": ".", "pl": ","}
LOCALES = Path(__file__).with_name("locales")


def use_language(code: str | None) -> None:
    """None follows the system."""
    code = code or system_language()
    language.use("" if code == "en" else str(LOCALES / code / "LC_MESSAGES" / "arkusz.mo"), DECIMAL_MARKS[code])


def system_language() -> str:
    name = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if sys.platform == "win32" and not name:
        import ctypes

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    code = name[:2].lower()
    return code if code in DECIMAL_MARKS else "en"


@contextmanager
def speaking(arguments: Sequence[str]) -> Iterator[None]:
    """Help comes before the settings are read. Click's own words follow only the environment's language."""
    named = [code for code in re.findall(r"--lang[= ](\w+)", " ".join(arguments)) if code in DECIMAL_MARKS]
    code, before = named[-1] if named else system_language(), os.environ.get("LANGUAGE", "")
    use_language(code)
    gettext.bindtextdomain(gettext.textdomain("click"), LOCALES)
    os.environ["LANGUAGE"] = code
    try:
        yield
    finally:
        os.environ["LANGUAGE"] = before


def translated(original: click.Command) -> click.Command:
    command = copy(original)
    command.help, command.params = original.help and _(original.help), list(map(copy, original.params))
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            parameter.help = parameter.help and _(parameter.help)
    if isinstance(command, click.Group):
        command.commands = {name: translated(each) for name, each in command.commands.items()}
    return command
