"""Help and usage errors in the user's language. They come before the settings are read, so those have no say."""

import gettext
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy

import click

from app.translations import DECIMAL_MARKS, LOCALES, system_language, use_language
from arkusz.language import _


@contextmanager
def speaking(arguments: Sequence[str]) -> Iterator[None]:
    """Click takes its own words from gettext's global domain, which only the environment can point at a language."""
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
