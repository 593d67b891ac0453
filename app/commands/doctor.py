"""`arkusz doctor`."""

import click

from app.options import Options, connection_options, pass_options
from arkusz.language import N_


@click.command(
    help=N_(
        "Check the link to the broker, and say how to mend it.\n\n"
        "It sends no order. Unlike the other commands, it goes to NOL3 unless --venue or the settings name "
        "another broker."
    )
)
@connection_options
@pass_options
def doctor(options: Options) -> None:
    from app.shell.checkup import check_up

    check_up(options)
