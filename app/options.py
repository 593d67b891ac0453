"""Flags that may come before a command or after it, and the settings that they override."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from arkusz.session.venues import PaperOptions
    from arkusz.settings.profile import Profile

Command = TypeVar("Command", bound=Callable[..., Any])

_PORT = click.IntRange(1, 65535)
_ADDRESS = ("host", "port", "sync_port", "async_port")


@dataclass
class Options:
    """None means that the flag was not given. A command gets this with `pass_options`."""

    venue: str | None = None
    host: str | None = None
    sync_port: int | None = None
    async_port: int | None = None
    port: int | None = None
    read_only: bool | None = None
    lang: str | None = None
    profile: str | None = None
    record: Path | None = None
    watch: str | None = None
    seed: int | None = None
    day: bool | None = None
    speed: float | None = None

    def load_profile(self) -> "Profile":
        """The settings with the flags laid over them. From here on, messages are in the user's language."""
        from msgspec.structs import replace

        from app.translations import use_language
        from arkusz.errors import InputError
        from arkusz.language import _
        from arkusz.settings.loading import load_profile

        use_language(self.lang)
        profile = load_profile(self.profile)
        use_language(self.lang or profile.language)
        address = {name: value for name in _ADDRESS if (value := getattr(self, name))}
        read_only = bool(self.read_only or profile.read_only)
        profile = replace(profile, venue=self.venue or profile.venue, read_only=read_only)
        if address and profile.venue == "paper":
            raise InputError(_("--host and the ports are for a broker: add --venue"))
        if profile.venue != "paper" and (self.seed is not None or self.day or self.speed):
            raise InputError(_("--seed, --day and --speed are for the paper exchange"))
        return profile.at(address, lambda name: "--" + name.replace("_", "-"))

    def paper(self) -> "PaperOptions":
        from arkusz.session.venues import PaperOptions

        return PaperOptions(self.seed, self.speed or (60.0 if self.day else None))

    def watched(self) -> list[str] | None:
        return None if self.watch is None else [name.strip().upper() for name in self.watch.split(",") if name.strip()]


pass_options = click.make_pass_decorator(Options, ensure=True)


def _keep(context: click.Context, parameter: click.Parameter, value: object) -> None:
    if value is not None and value is not False and parameter.name:
        setattr(context.find_root().ensure_object(Options), parameter.name, value)
        context.obj = context.find_root().obj


def _flags(*flags: tuple[str, dict[str, Any]]) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for name, settings in reversed(flags):
            command = click.option(name, callback=_keep, expose_value=False, **settings)(command)
        return command

    return add


_PROFILE_FLAGS: list[tuple[str, dict[str, Any]]] = [
    ("--profile", {"metavar": "NAME", "help": "A named set of settings."}),
    ("--lang", {"type": click.Choice(["en", "pl"]), "help": "The language.  [default: the system's]"}),
]
profile_options = _flags(*_PROFILE_FLAGS)
connection_options = _flags(
    ("--venue", {"type": click.Choice(["paper", "nol3", "fis"]), "help": "Where to trade.  [default: paper]"}),
    ("--host", {"help": "The broker's host.  [default: 127.0.0.1]"}),
    ("--sync-port", {"type": _PORT, "metavar": "PORT", "help": "NOL3's request port.  [default: registry, or 24444]"}),
    ("--async-port", {"type": _PORT, "metavar": "PORT", "help": "NOL3's feed port.  [default: registry, or 24445]"}),
    ("--port", {"type": _PORT, "metavar": "PORT", "help": "The FIS router's port.  [default: 24446]"}),
    ("--read-only", {"is_flag": True, "help": "Send no order message."}),
    ("--record", {"type": click.Path(path_type=Path), "metavar": "FILE", "help": "Save the traffic for `replay`."}),
    *_PROFILE_FLAGS,
)
terminal_options = _flags(
    ("--watch", {"metavar": "A,B", "help": "The filter for this run; the first one starts selected."}),
    ("--seed", {"type": int, "help": "Paper: the same seed gives the same market."}),
    ("--day", {"is_flag": True, "help": "Paper: play a whole day through its phases."}),
    ("--speed", {"type": click.FloatRange(1, 3600), "metavar": "N", "help": "Paper: the day's speed.  [default: 60]"}),
)
