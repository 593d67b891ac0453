"""`arkusz sim`: the paper exchange alone."""

import math

import click

from arkusz.errors import InputError


class _Between(click.FloatRange):
    """Unlike its base, refuses `nan`."""

    def convert(self, value: float, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail("nan is not a number.", param, ctx)
        return number


_PORT = click.IntRange(0, 65535)
_SHARE = _Between(0, 1)
_USUAL_SPEED = 60.0
_PORTS = {"nol3": {"sync-port": 24444, "async-port": 24445}, "fis": {"port": 24446}}


@click.command()
@click.option("--protocol", type=click.Choice(list(_PORTS)), default="nol3", show_default=True, help="What it speaks.")
@click.option("--host", default="127.0.0.1", show_default=True, help="Address to listen on. Anyone there can log in.")
@click.option("--sync-port", type=_PORT, help="NOL3: for requests; 0 picks a free one.  [default: 24444]")
@click.option("--async-port", type=_PORT, help="NOL3: for quotes and reports.  [default: 24445]")
@click.option("--port", type=_PORT, help="FIS: the router's; 0 picks a free one.  [default: 24446]")
@click.option("--seed", type=int, help="The same seed gives the same market.  [default: a new one]")
@click.option("--day", is_flag=True, help="Play a whole session from 08:30, with its auctions.")
@click.option("--speed", type=_Between(0.1, 3600), help=f"With --day: how fast.  [default: {_USUAL_SPEED:g} times]")
@click.option("--depth", type=click.Choice([1, 5]), default=5, show_default=True, help="Levels of the book to send.")
@click.option("--delay-rate", type=_SHARE, default=0.0, help="Share of order requests that are answered late.")
@click.option("--delay", type=_Between(0, 3600), default=5.0, show_default=True, help="How late, in seconds.")
@click.option("--drop-rate", type=_SHARE, default=0.0, help="Share of order requests that are never answered.")
@click.option("--cut-rate", type=_SHARE, default=0.0, help="Share of order requests at which a connection is cut.")
@click.option("--reset", is_flag=True, help="Set the paper accounts aside, so that new ones are opened, and exit.")
def sim(
    protocol: str,
    host: str,
    sync_port: int | None,
    async_port: int | None,
    port: int | None,
    seed: int | None,
    day: bool,
    speed: float | None,
    depth: int,
    delay_rate: float,
    delay: float,
    drop_rate: float,
    cut_rate: float,
    reset: bool,
) -> None:
    """Serve the paper exchange to any bossaAPI or FIS program."""
    if reset:
        _reset()
        return
    if speed is not None and not day:
        raise InputError("--speed is the speed of a simulated day, so it needs --day")
    if not (host.strip() and host.isascii()):
        raise InputError("--host needs an address, such as 127.0.0.1")
    ports = _chosen_ports(protocol, {"sync-port": sync_port, "async-port": async_port, "port": port})

    import asyncio
    import secrets

    from arkusz.files.home import home
    from arkusz.simulator.broker.account_file import AccountInUseError
    from arkusz.simulator.faults import Faults
    from arkusz.simulator.fis.server import FisServer
    from arkusz.simulator.nol3.server import Nol3Server
    from arkusz.simulator.reset import STANDALONE_ACCOUNTS
    from arkusz.simulator.serving import Server, open_exchange, serve

    seed = secrets.randbelow(1_000_000) if seed is None else seed
    day_speed, remark = (speed or _USUAL_SPEED) if day else None, ""
    try:
        exchange = open_exchange(home() / STANDALONE_ACCOUNTS[protocol], seed, day_speed)
    except AccountInUseError:
        exchange = open_exchange(None, seed, day_speed)
        remark = " Another arkusz sim has the saved account, so this one's is not saved."
    faults = Faults(delay=delay, delay_rate=delay_rate, drop_rate=drop_rate, cut_rate=cut_rate, seed=seed)

    server: Server = (FisServer if protocol == "fis" else Nol3Server)(exchange, faults=faults, depth=depth)

    def announce(*listening: int) -> None:
        named = (f"{name.replace('-', ' ')} {each}" for name, each in zip(_PORTS[protocol], listening, strict=True))
        router = " behind a FIS router" if protocol == "fis" else ""
        click.echo(f"Paper exchange{router} on {host}: {', '.join(named)}, seed {seed}.{remark}")

    try:
        asyncio.run(serve(server, host, ports, announce))
    except KeyboardInterrupt:
        click.echo("The paper exchange has stopped.")


def _chosen_ports(protocol: str, flags: dict[str, int | None]) -> list[int]:
    usual, given = _PORTS[protocol], {name: port for name, port in flags.items() if port is not None}
    if foreign := sorted(given.keys() - usual.keys()):
        takes = " and ".join(f"--{name}" for name in usual)
        raise InputError(f"--{foreign[0]} is not for --protocol {protocol}, which takes {takes}")
    return list((usual | given).values())


def _reset() -> None:
    from arkusz.files.home import home
    from arkusz.simulator.reset import reset

    if aside := reset(home()):
        click.echo(f"The paper accounts are reset. The old ones are in {aside}")
    else:
        click.echo("There is no paper account to reset.")
