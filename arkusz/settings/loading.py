"""Reads the settings file. Every profile is checked on every load, so that a misspelt limit is never ignored."""

from pathlib import Path
from typing import Any

from arkusz.errors import InputError
from arkusz.files.home import home
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.settings.profile import Profile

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

    from arkusz.settings.syntax import read_toml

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
