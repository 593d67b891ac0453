"""Flags that may come before a command or after it, and the settings that they override."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.translations import DECIMAL_MARKS, use_language
from arkusz.language import N_, _

if TYPE_CHECKING:
    from arkusz.session.venues import PaperOptions
    from arkusz.settings.profile import Profile

Decorator = Callable[[Any], Any]

_PORT = click.IntRange(1, 65535)
_ADDRESS = ("host", "port", "sync_port", "async_port")
_USUAL_SPEED = 60.0


class Between(click.FloatRange):
    """Unlike its base, refuses `nan`."""

    def convert(self, value: float, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail(_("nan is not a number."), param, ctx)
        return number


def flag_for(name: str) -> str:
    return "--" + name.replace("_", "-")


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
    simulator: bool | None = None

    def given(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def load_profile(self) -> "Profile":
        """The settings with the flags laid over them. From here on, the language of the settings applies."""
        from msgspec.structs import replace

        from arkusz.settings.loading import load_profile

        profile = load_profile(self.profile)
        use_language(self.lang or profile.language)
        address = {name: value for name in _ADDRESS if (value := getattr(self, name))}
        read_only = bool(self.read_only or profile.read_only)
        profile = replace(profile, venue=self.venue or profile.venue, read_only=read_only)
        if address and profile.venue == "paper":
            raise click.UsageError(_("--host and the ports are for a broker: add --venue"))
        if profile.venue != "paper" and (self.seed is not None or self.day or self.speed):
            raise click.UsageError(_("--seed, --day and --speed are for the paper exchange"))
        return profile.at(address, flag_for)

    def paper(self) -> "PaperOptions":
        from arkusz.session.venues import PaperOptions

        return PaperOptions(self.seed, self.day_speed)

    @property
    def day_speed(self) -> float | None:
        return self.speed or (_USUAL_SPEED if self.day else None)

    def watched(self) -> list[str] | None:
        return None if self.watch is None else [name.strip().upper() for name in self.watch.split(",") if name.strip()]


pass_options = click.make_pass_decorator(Options, ensure=True)


def _keep(context: click.Context, parameter: click.Parameter, value: object) -> None:
    if value is not None and value is not False and parameter.name:
        setattr(context.find_root().ensure_object(Options), parameter.name, value)
        context.obj = context.find_root().obj


def _flag(name: str, words: str, **settings: Any) -> Decorator:  # noqa: ANN401 - they go to click
    return click.option(name, callback=_keep, expose_value=False, help=words, **settings)


def _together(*flags: Decorator) -> Decorator:
    return lambda command: reduce(lambda inner, flag: flag(inner), reversed(flags), command)


json_option = click.option("--json", "as_json", is_flag=True, help=N_("Print one JSON array."))
language_option = _flag("--lang", N_("The language.  [default: the system's]"), type=click.Choice(list(DECIMAL_MARKS)))
profile_options = _together(_flag("--profile", N_("A named set of settings."), metavar="NAME"), language_option)
market_options = _together(
    _flag("--seed", N_("Paper: the same seed gives the same market."), type=click.IntRange(0), metavar="N"),
    _flag("--day", N_("Paper: play a whole day from 08:30, with its auctions."), is_flag=True),
    _flag("--speed", N_("Paper: --day, N times as fast.  [default: 60]"), type=Between(0.1, 3600), metavar="N"),
)
_VENUE = click.Choice(["paper", "nol3", "fis", "cboe"])
ledger_options = _together(
    _flag("--venue", N_("Whose ledger.  [default: paper]"), type=_VENUE),
    _flag("--simulator", N_("The trades of a simulator that answered in the venue's place."), is_flag=True),
    profile_options,
)
connection_options = _together(
    _flag("--venue", N_("Where to trade.  [default: paper]"), type=_VENUE),
    _flag("--host", N_("The broker's host.  [default: 127.0.0.1]"), metavar="HOST"),
    _flag("--sync-port", N_("NOL3's request port.  [default: registry, or 24444]"), type=_PORT, metavar="PORT"),
    _flag("--async-port", N_("NOL3's feed port.  [default: registry, or 24445]"), type=_PORT, metavar="PORT"),
    _flag("--port", N_("The port of FIS or CMi.  [default: 24446 or 24447]"), type=_PORT, metavar="PORT"),
    _flag("--read-only", N_("Send no order message."), is_flag=True),
    _flag("--record", N_("Save the traffic for `replay`."), type=click.Path(path_type=Path), metavar="FILE"),
    market_options,
    profile_options,
)
watch_option = _flag("--watch", N_("The filter for this run; the first one starts selected."), metavar="A,B")
