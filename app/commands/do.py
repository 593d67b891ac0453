"""`arkusz do`."""

import click

from app.commands.reports import json_option
from app.options import Options, connection_options, pass_options


@click.command()
@click.argument("order", nargs=-1, required=True, metavar="ORDER")
@click.option("--yes", is_flag=True, help="Send without asking, whatever the warnings.")
@json_option
@connection_options
@pass_options
def do(options: Options, order: tuple[str, ...], yes: bool, as_json: bool) -> int:
    """Review one order command, and send it.

    \b
    arkusz do "buy 10 KGHM 276,05"
    arkusz do "amend 007 price=ask-1 qty=20"
    arkusz do "cancel all" --yes

    \b
    Exit status:
      0  confirmed
      1  an error; nothing was sent
      2  wrong usage; nothing was sent
      3  refused, denied locally, not sent, or had no effect
      4  unknown: it may have taken effect, so check before you repeat it
    """
    from app.shell.ordering import OrderCommand

    return OrderCommand(options, " ".join(order), yes=yes, as_json=as_json).run()
