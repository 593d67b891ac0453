"""The `arkusz` command. A subcommand's module is imported only when it is used, and Textual only by the terminal."""

import importlib
import io
import sys

import click

from app.cli.options import Options, connection_options, flag_for, watch_option
from app.cli.usage import speaking, translated
from arkusz.errors import ArkuszError
from arkusz.language import N_, _

# Each name's module in app.cli has a command of that name.
COMMANDS = {
    **dict.fromkeys(("quote", "orders", "fills", "statement", "news"), "reports"),
    "do": "do",
    "watch": "watch",
    "history": "history",
    "export": "export",
    "settings": "settings",
    "doctor": "doctor",
    "sim": "sim",
    "replay": "replay",
    "omgeo": "omgeo",
}
EXIT_ERROR = 1
EXIT_INTERRUPTED = 130


def _command(name: str) -> click.Command:
    command: click.Command = getattr(importlib.import_module(f"app.cli.{COMMANDS[name]}"), name)
    return command


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return translated(_command(cmd_name)) if cmd_name in COMMANDS else None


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
        from app.launch import run_terminal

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
        if isinstance(stream, io.TextIOWrapper):  # Windows would write a pipe in its legacy code page
            stream.reconfigure(encoding="utf-8", errors="replace")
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
