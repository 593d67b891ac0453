"""`arkusz replay`."""

from pathlib import Path

import click

from app.options import Options, pass_options, profile_options


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--speed", type=click.FloatRange(0.25, 1000), default=1.0, metavar="N", help="Times as fast as it ran.")
@profile_options
@pass_options
def replay(options: Options, file: Path, speed: float) -> None:
    """Show a file saved with --record, read-only."""
    from app.launch import show
    from arkusz.session.opening import open_recording

    profile = options.load_profile()
    show(profile, lambda: open_recording(file, profile, speed))
