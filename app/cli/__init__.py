"""The `arkusz` command. A subcommand's module is imported only when it is used, and Textual only by the terminal."""

import importlib
import io
import sys
from gettext import gettext as click_text

import click

from app.cli.options import Options, connection_options, flag_for, watch_option
from app.translations import speaking, translated
from arkusz.errors import ArkuszError
from arkusz.files.console import make_readable
from arkusz.language import N_, _

# Each command's module, and its summary, so that the list of commands imports none of them.
COMMANDS = {
    "quote": ("reports", N_("Print quotes, by symbol, ticker or ISIN.")),
    "orders": ("reports", N_("Print today's orders, and earlier ones still open.")),
    "plans": ("reports", N_("Print the plans: each position's stop, target and trail.")),
    "fills": ("reports", N_("Print today's fills.")),
    "statement": ("reports", N_("Print each account's funds and holdings.")),
    "news": ("reports", N_("Print the latest news, newest first.")),
    "do": ("do", N_("Review one order command, and send it.")),
    "watch": ("watch", N_("Import or print the saved filter.")),
    "history": ("history", N_("Import, download or show price history for the chart.")),
    "ledger": ("ledger", N_("Import the broker's history, for costs, lots and gains.")),
    "gains": ("gains", N_("Print a year's realised gains, and an estimate of the tax.")),
    "export": (
        "export",
        N_("Write orders, fills or positions as CSV for Excel. The separator and decimal mark follow the language."),
    ),
    "settings": ("settings", N_("Write, check or find the settings file.")),
    "doctor": ("doctor", N_("Check the link to the broker, and say how to mend it.")),
    "sim": ("sim", N_("Serve the paper exchange to any bossaAPI, FIS or CMi program.")),
    "replay": ("replay", N_("Show a file saved with --record, read-only.")),
    "omgeo": ("omgeo", N_("Hand trades to Omgeo as files, and read its replies.")),
}
EXIT_ERROR = 1
EXIT_INTERRUPTED = 130


def _command(name: str) -> click.Command:
    command: click.Command = getattr(importlib.import_module(f"app.cli.{COMMANDS[name][0]}"), name)
    return command


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command = translated(_command(cmd_name))
        command.help = f"{_(COMMANDS[cmd_name][1])}\n\n{command.help or ''}"
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section(click_text("Commands")):
            formatter.write_dl([(name, _(summary)) for name, (_module, summary) in COMMANDS.items()])


@click.group(
    cls=_LazyGroup,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    help=N_("A trading terminal for the Warsaw Stock Exchange. With no arguments it opens on the paper exchange."),
)
@connection_options
@watch_option
@click.version_option(package_name="arkusz", message="arkusz %(version)s", help=N_("Show the version and exit."))
@click.pass_context
def arkusz(context: click.Context) -> None:
    if context.invoked_subcommand is None:
        from app.cli.launch import run_terminal

        run_terminal(context.ensure_object(Options))
    else:
        _hand_flags_down(context, context.invoked_subcommand)


def _hand_flags_down(context: click.Context, name: str) -> None:
    """Flags before the command become its defaults. One that neither it nor a command below it takes is refused."""
    given, taken = context.ensure_object(Options).given(), {"--lang", *_flags_of(_command(name))}
    for flag in map(flag_for, given):
        if flag not in taken:
            raise click.UsageError(_("{flag} is not for the command {command}").format(flag=flag, command=name))
    context.default_map = {name: given}


def _flags_of(command: click.Command) -> set[str]:
    below = command.commands.values() if isinstance(command, click.Group) else ()
    return {flag for parameter in command.params for flag in parameter.opts}.union(*map(_flags_of, below))


def main() -> None:
    """Every failure is one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            make_readable(stream)
    with speaking(sys.argv[1:]):
        _run()


def _run() -> None:
    try:
        status = translated(arkusz).main(prog_name="arkusz", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(error.exit_code)
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except click.Abort:
        sys.exit(EXIT_INTERRUPTED)
    except ArkuszError as error:
        _fail(str(error), EXIT_ERROR)
    except Exception as error:  # noqa: BLE001 - a traceback goes to the log, and never with its variables
        from app.crash import report_crash

        _fail(report_crash(error), EXIT_ERROR)
    else:
        sys.exit(status if isinstance(status, int) else 0)


def _fail(message: str, status: int) -> None:
    from arkusz.model.text import clean_line

    click.echo(f"arkusz: {clean_line(message)}", err=True)
    sys.exit(status)
