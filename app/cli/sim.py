"""`arkusz sim`: the paper exchange alone."""

import asyncio
import secrets
from collections.abc import Callable
from typing import Any

import click

from app.cli.options import Between, Options, language_option, market_options, pass_options
from arkusz.files.home import home
from arkusz.language import N_, _
from arkusz.simulator.broker.account_file import AccountInUseError
from arkusz.simulator.faults import Faults
from arkusz.simulator.fis.server import FisServer
from arkusz.simulator.nol3.quirks import Quirk, some_quirks
from arkusz.simulator.nol3.server import Nol3Server
from arkusz.simulator.reset import STANDALONE_ACCOUNTS, reset
from arkusz.simulator.serving import Server, open_exchange, serve

_PORT: dict[str, Any] = {"type": click.IntRange(0, 65535), "metavar": "PORT"}
_SHARE: dict[str, Any] = {"type": Between(0, 1), "default": 0.0, "metavar": "R"}
_PORTS = {"nol3": {"sync-port": 24444, "async-port": 24445}, "fis": {"port": 24446}, "cboe": {"port": 24447}}
_PLACES = {
    "nol3": N_("Paper exchange on {host}"),
    "fis": N_("Paper exchange behind a FIS router on {host}"),
    "cboe": N_("Paper exchange behind a simulated CAS on {host}"),
}


@click.command()
@click.option(
    "--protocol", type=click.Choice(list(_PORTS)), default="nol3", show_default=True, help=N_("What it speaks.")
)
@click.option(
    "--host",
    metavar="HOST",
    default="127.0.0.1",
    show_default=True,
    help=N_("Address to listen on. Anyone there can log in."),
)
@click.option("--sync-port", **_PORT, help=N_("NOL3: for requests; 0 picks a free one.  [default: 24444]"))
@click.option("--async-port", **_PORT, help=N_("NOL3: for quotes and reports.  [default: 24445]"))
@click.option("--port", **_PORT, help=N_("FIS or CMi; 0 picks a free one.  [default: 24446 or 24447]"))
@market_options
@click.option(
    "--depth", type=click.Choice([1, 5]), default=5, show_default=True, help=N_("Levels of the book to send.")
)
@click.option("--delay-rate", **_SHARE, help=N_("Share of order requests that are answered late."))
@click.option(
    "--delay", type=Between(0, 3600), metavar="S", default=5.0, show_default=True, help=N_("How late, in seconds.")
)
@click.option("--drop-rate", **_SHARE, help=N_("Share of order requests that are never answered."))
@click.option("--cut-rate", **_SHARE, help=N_("Share of order requests at which a connection is cut."))
@click.option("--awkward", is_flag=True, help=N_("NOL3: turn on half of the quirks, chosen by the seed."))
@click.option(
    "--quirk",
    "quirks",
    type=click.Choice([each.value for each in Quirk]),
    multiple=True,
    metavar="NAME",
    help=N_("NOL3: turn on one awkward behaviour, such as late-statement. It can be given again."),
)
@click.option("--reset", is_flag=True, help=N_("Set the paper accounts aside, so that new ones are opened, and exit."))
@language_option
@pass_options
def sim(
    options: Options,
    protocol: str,
    host: str,
    sync_port: int | None,
    async_port: int | None,
    port: int | None,
    depth: int,
    delay_rate: float,
    delay: float,
    drop_rate: float,
    cut_rate: float,
    awkward: bool,
    quirks: tuple[str, ...],
    reset: bool,
) -> None:
    if reset:
        _reset()
        return
    if not (host.strip() and host.isascii()):
        raise click.UsageError(_("--host needs an address, such as 127.0.0.1"))
    if protocol != "nol3" and (awkward or quirks):
        raise click.UsageError(_("--awkward and --quirk are for --protocol nol3"))
    ports = _chosen_ports(protocol, {"sync-port": sync_port, "async-port": async_port, "port": port})
    serving = _server_of(protocol)

    seed = secrets.randbelow(1_000_000) if options.seed is None else options.seed
    day_speed, remark = options.day_speed, ""
    try:
        exchange = open_exchange(home() / STANDALONE_ACCOUNTS[protocol], seed, day_speed)
    except AccountInUseError:
        exchange = open_exchange(None, seed, day_speed)
        remark = " " + _("Another arkusz sim has the saved account, so this one's is not saved.")
    faults = Faults(delay=delay, delay_rate=delay_rate, drop_rate=drop_rate, cut_rate=cut_rate, seed=seed)

    if chosen := {*map(Quirk, quirks), *(some_quirks(seed) if awkward else ())}:
        remark += " " + _("Quirks: {names}.").format(names=", ".join(sorted(chosen)))
    server = serving(exchange, faults=faults, depth=depth, **({"quirks": chosen} if chosen else {}))

    def announce(*listening: int) -> None:
        named = (f"{name.replace('-', ' ')} {each}" for name, each in zip(_PORTS[protocol], listening, strict=True))
        where = _(_PLACES[protocol])
        click.echo(f"{where.format(host=host)}: {', '.join(named)}, seed {seed}.{remark}")

    try:
        asyncio.run(serve(server, host, ports, announce))
    except KeyboardInterrupt:
        click.echo(_("The paper exchange has stopped."))


def _server_of(protocol: str) -> Callable[..., Server]:
    if protocol == "cboe":
        from arkusz.simulator.cboe.server import CboeServer  # it needs an optional extra

        return CboeServer
    return FisServer if protocol == "fis" else Nol3Server


def _chosen_ports(protocol: str, flags: dict[str, int | None]) -> list[int]:
    given = {name: port for name, port in flags.items() if port is not None}
    usual = _PORTS[protocol]
    if foreign := sorted(given.keys() - usual.keys()):
        message = _("--{flag} is not for --protocol {protocol}, which takes {flags}")
        raise click.UsageError(
            message.format(flag=foreign[0], protocol=protocol, flags=", ".join(f"--{name}" for name in usual))
        )
    return list((usual | given).values())


def _reset() -> None:
    if aside := reset(home()):
        click.echo(_("The paper accounts are reset. The old ones are in {folder}").format(folder=aside))
    else:
        click.echo(_("There is no paper account to reset."))
