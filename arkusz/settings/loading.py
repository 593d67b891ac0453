"""Reads the settings file."""

from pathlib import Path

import msgspec

from arkusz.errors import InputError
from arkusz.files.home import home
from arkusz.settings.profile import Profile


def settings_path() -> Path:
    return home() / "settings.toml"


def load_profile(name: str | None = None) -> Profile:
    path = settings_path()
    try:
        table = msgspec.toml.decode(path.read_text(encoding="utf-8-sig")) if path.exists() else {}
        profiles = table.pop("profiles", {})
        if name is not None and name not in profiles:
            raise InputError(f"{path}: [profiles.{name}]?")
        return msgspec.convert(table | profiles.get(name, {}), Profile)
    except (OSError, ValueError, msgspec.MsgspecError) as error:
        raise InputError(f"{path}: {error}") from error
