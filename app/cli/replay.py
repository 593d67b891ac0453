"""`arkusz replay`."""

from pathlib import Path

import click

from app.cli.launch import show
from app.cli.options import Between, Options, pass_options, profile_options
from arkusz.language import N_
from arkusz.session.opening import open_recording


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--speed", type=Between(0.25, 1000), default=1.0, metavar="N", help=N_("Times as fast as it ran."))
@profile_options
@pass_options
def replay(options: Options, file: Path, speed: float) -> None:
    profile = options.load_profile()
    show(profile, lambda: open_recording(file, profile, speed))
