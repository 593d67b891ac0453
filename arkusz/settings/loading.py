"""Reads the settings file, and names the line of a mistake in it."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from arkusz.errors import InputError
from arkusz.files.home import home
from arkusz.files.sources import MEGABYTE, plain_source
from arkusz.language import N_, _
from arkusz.model.numbers import quoted
from arkusz.settings.profile import Profile

_MOST_MENDED = 100
_PLACE = re.compile(r" \(at (?:line (?P<line>[0-9]+), column [0-9]+|end of document)\)$")
_KEY = re.compile(r"\s*([\w.-]+)\s*=")
_TABLE = re.compile(r"\s*\[([\w.-]+)\]")
_POLISH_NUMBER = re.compile(r"(\s*[\w.-]+\s*=\s*)([0-9]+(?: [0-9]{3})*(?:[.,][0-9]+)?)(\s*(?:#.*)?)")
_SPACES = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\x1a")  # they come with text copied from a web page
_HINTS = {
    r"[„”“‘’]": N_('Use straight quotation marks: "text"'),
    r'=\s*"[^"]*\\': N_("Write a text that has backslashes in single quotes: 'C:\\folder'"),
    r"""=\s*[^\s"'\[{]""": N_('A value is a number, true, false, a "text" in quotes or a [list]'),
    r"^\s*[^=\[]+$": N_("A setting is written as name = value, and a comment begins with #"),
}


def read_toml(path: Path) -> dict[str, Any]:
    """Floats are exact. `0,38` and `50 000`, which TOML forbids, are read as if they were in quotes."""
    source = plain_source(path, MEGABYTE)
    with source.text() as text:
        lines = text.read().translate(_SPACES).split("\n")
    mended = 0
    while True:
        try:
            return tomllib.loads("\n".join(lines), parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            place = _PLACE.search(str(error))
            number = int(place["line"]) if place and place["line"] else len("\n".join(lines).rstrip().split("\n"))
            found = _POLISH_NUMBER.fullmatch(lines[number - 1])
            if not found or mended == _MOST_MENDED:
                raise source.mistake(number, _explanation(lines[:number], _PLACE.sub("", str(error)))) from None
            lines[number - 1], mended = f'{found[1]}"{found[2]}"{found[3]}', mended + 1
        except (RecursionError, ValueError, ArithmeticError):
            raise InputError(_("{file} has a value that is far too large").format(file=path)) from None


def _explanation(lines: list[str], cause: str) -> str:
    """For a mistake in the last of `lines`."""
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        cause = _("it is given twice")
    elif hint := next((hint for sign, hint in _HINTS.items() if re.search(sign, lines[-1])), None):
        cause = f"{cause}. {_(hint)}"
    table = next((found[1] for line in reversed(lines) if (found := _TABLE.match(line))), "")
    key = found[1] if (found := _KEY.match(lines[-1])) else ""
    return ": ".join(filter(None, (".".join(filter(None, (table, key))), cause)))


VERSION = 1


def settings_path() -> Path:
    return home() / "settings.toml"


def load_profile(name: str | None = None) -> Profile:
    profiles = load_profiles()
    if name not in profiles:
        names = ", ".join(filter(None, profiles)) or _("none")
        message = _("{path} has no profile {name}. There are: {names}")
        raise InputError(message.format(path=settings_path(), name=quoted(name or ""), names=names))
    return profiles[name]


def load_profiles() -> dict[str | None, Profile]:
    """By name. The settings outside any profile are under None."""
    path = settings_path()
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        if (misnamed := path.with_name(f"{path.name}.txt")).exists():  # Notepad's doing
            raise InputError(
                _("{path} is not read: rename it to {name}").format(path=misnamed, name=path.name)
            ) from None
        return {None: Profile()}
    except OSError as error:
        raise InputError(_("Cannot read {file}: {cause}").format(file=path, cause=error.strerror)) from error

    from arkusz.settings.loading import read_toml

    defaults = read_toml(path)
    _check_version(defaults.pop("version", VERSION))
    tables = defaults.pop("profiles", {})
    if not isinstance(tables, dict):
        raise _mistake("profiles", _("allowed: tables such as [profiles.live]"))
    profiles: dict[str | None, Profile] = {None: _profile(defaults, ())}
    if profiles[None].venue != "paper":
        cause = _("real money is never a default. Put it under a table such as [profiles.live], and use --profile live")
        raise _mistake("venue", cause)
    for name, table in tables.items():
        if not isinstance(table, dict):
            raise _mistake(f"profiles.{name}", _("allowed: tables such as [profiles.live]"))
        profiles[name] = _profile(_merged(defaults, table), ("profiles", name))
    return profiles


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise _mistake("version", _("allowed: {allowed}").format(allowed=VERSION))
    if version > VERSION:
        cause = _("the file is for a newer arkusz (format {found}, not {known}). Upgrade to use it")
        raise _mistake("version", cause.format(found=version, known=VERSION))


def _profile(table: dict[str, Any], within: tuple[str, ...]) -> Profile:
    from arkusz.settings.validation import SettingError, validated

    try:
        return validated(table)
    except SettingError as error:
        raise _mistake(".".join((*within, *error.key)), error.cause) from None


def _merged(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    both = {name for name, value in own.items() if isinstance(value, dict) and isinstance(defaults.get(name), dict)}
    return defaults | own | {name: _merged(defaults[name], own[name]) for name in both}


def _mistake(key: str, cause: str) -> InputError:
    return InputError(": ".join(filter(None, (str(settings_path()), key, cause))))
