"""`arkusz do`."""

import click

from app.options import Options, connection_options, json_option, pass_options
from arkusz.language import N_


@click.command(
    help=N_(
        "Review one order command, and send it.\n\n"
        "\b\n"
        'arkusz do "buy 10 KGHM 276,05"\n'
        'arkusz do "amend 007 price=ask-1 qty=20"\n'
        'arkusz do "cancel all" --yes\n\n'
        "\b\n"
        "Exit status:\n"
        "  0  confirmed\n"
        "  1  an error; nothing was sent\n"
        "  2  wrong usage; nothing was sent\n"
        "  3  refused, denied locally, not sent, or had no effect\n"
        "  4  unknown: it may have taken effect, so check before you repeat it"
    )
)
@click.argument("order", nargs=-1, required=True, metavar="ORDER")
@click.option("--yes", is_flag=True, help=N_("Send without asking, whatever the warnings."))
@json_option
@connection_options
@pass_options
def do(options: Options, order: tuple[str, ...], yes: bool, as_json: bool) -> int:
    from app.shell.ordering import OrderCommand

    return OrderCommand(options, " ".join(order), yes=yes, as_json=as_json).run()
