"""`arkusz ledger`."""

from contextlib import closing
from decimal import Decimal
from pathlib import Path

import click

from app.cli import output
from app.cli.options import Options, ledger_options, pass_options
from app.cli.progress import ProgressLine
from arkusz.errors import InputError
from arkusz.language import N_, _
from arkusz.ledger.entering import Entering
from arkusz.ledger.importing import import_files
from arkusz.model.accounts import AccountKind
from arkusz.model.numbers import format_quantity, parse_date, parse_price, parse_quantity
from arkusz.portfolio.ledger_files import read_tallies
from arkusz.session.opening import data_folder
from arkusz.store.ledger import LEDGER_FILE, Change, LedgerStore


@click.group()
def ledger() -> None:
    pass


@ledger.command("import", help=N_("Import DM BOŚ's trade history or financial history. It connects to nothing."))
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE...")
@click.option("--account", metavar="NUMBER", help=N_("The account, for a file that does not name it."))
@click.option("--skip-bad", is_flag=True, help=N_("Leave out bad rows however many they are."))
@ledger_options
@pass_options
def import_(options: Options, files: tuple[Path, ...], account: str | None, skip_bad: bool) -> None:
    folder, progress, own = _folder(options), ProgressLine(), options.load_profile().multipliers
    try:
        found = import_files(folder, files, account, multipliers=own, skip_bad=skip_bad, progress=progress.show)
    finally:
        progress.clear()
    for omission in found.omissions:
        output.remark(omission)
    if folder.name == "paper" and not options.venue:
        output.remark(_("It goes to the paper ledger. A real account's history needs --venue nol3"))
    remark_on_simulator(options)
    message = _("Ledger of {venue}, account {accounts}. Rows: {rows}, new: {added}, known already: {known}")
    counts = {"rows": found.rows, "added": found.added, "known": found.entries - found.added}
    words = {name: format_quantity(count) for name, count in counts.items()}
    output.write(message.format(venue=folder.name, accounts=", ".join(found.accounts) or "-", **words))
    if found.change:
        _say_how_to_undo(found.change, options)


def _trade_command(name: str, sign: int, words: str) -> None:
    @ledger.command(name, help=words)
    @click.argument("symbol", metavar="SYM")
    @click.argument("quantity")
    @click.argument("price")
    @click.argument("day", metavar="DATE")
    @click.option("--account", metavar="NUMBER", required=True, help=N_("The account that holds it."))
    @click.option("--fee", default="0", metavar="AMOUNT", help=N_("The commission that was paid."))
    @ledger_options
    @pass_options
    def enter(options: Options, symbol: str, quantity: str, price: str, day: str, account: str, fee: str) -> None:
        entering, own = Entering(_folder(options)), options.load_profile().multipliers
        figures = sign * parse_quantity(quantity), _amount(price), _amount(fee), parse_date(day)
        _report(entering.trade(account, symbol, *figures, own), options)


_trade_command("lot", 1, N_("Enter a purchase that no file holds. A fee is for the whole lot."))
_trade_command("sale", -1, N_("Enter a sale that no file holds, such as one in a tender."))


@ledger.command(help=N_("Enter a split. 1:10 makes ten shares of one, from the first day of trading in the new ones."))
@click.argument("symbol", metavar="SYM")
@click.argument("ratio", metavar="OLD:NEW")
@click.argument("day", metavar="DATE")
@ledger_options
@pass_options
def split(options: Options, symbol: str, ratio: str, day: str) -> None:
    _report(Entering(_folder(options)).split(symbol, ratio, parse_date(day)), options)


@ledger.command(help=N_("Enter a change of ISIN. The lots keep their days and costs."))
@click.argument("old")
@click.argument("new")
@click.argument("day", metavar="DATE")
@ledger_options
@pass_options
def isin(options: Options, old: str, new: str, day: str) -> None:
    _report(Entering(_folder(options)).new_isin(old, new, parse_date(day)), options)


@ledger.command(help=N_("Say whether an account is taxed, if no statement has said so."))
@click.argument("number")
@click.argument("kind", type=click.Choice(["cash", "ike", "ikze"], case_sensitive=False))
@ledger_options
@pass_options
def account(options: Options, number: str, kind: str) -> None:
    _report(Entering(_folder(options)).account_kind(number, AccountKind(kind)), options)


@ledger.command("list", help=N_("Print the imports and what was entered, oldest first."))
@ledger_options
@pass_options
def list_(options: Options) -> None:
    rows = [
        (str(each.number), f"{each.time:%Y-%m-%d %H:%M}", format_quantity(each.entries), each.title)
        for each in _changes(_folder(options))
    ]
    output.write(*output.table((_("Number"), _("Time"), _("Entries"), _("What")), rows, right=(0, 2)))


@ledger.command(help=N_("Take back the latest import or entry, or the one with this number."))
@click.argument("number", type=click.IntRange(1), required=False)
@ledger_options
@pass_options
def undo(options: Options, number: int | None) -> None:
    folder = _folder(options)
    if not (found := [each for each in _changes(folder) if (each.number == number if number else each.by_user)]):
        raise InputError(
            _("The ledger of {venue} has no such change. See: arkusz ledger list").format(venue=folder.name)
        )
    with closing(LedgerStore(folder)) as store:
        store.remove(found[-1].number)
    output.write(_("Undone in the ledger of {venue}: {what}").format(venue=folder.name, what=found[-1].title))


def remark_on_simulator(options: Options) -> None:
    """Someone who has only practised at a real venue's address means the simulator's trades."""
    venue = options.load_profile().venue
    real, simulated = (data_folder(venue, simulated=each) for each in (False, True))
    if not (options.simulator or real == simulated or read_tallies(real)) and simulated.exists():
        output.remark(_("This is the ledger of your real account. For your trades on arkusz sim, add --simulator"))


def _folder(options: Options) -> Path:
    return data_folder(options.load_profile().venue, simulated=bool(options.simulator))


def _changes(folder: Path) -> list[Change]:
    if not (folder / LEDGER_FILE).exists():
        return []
    with closing(LedgerStore(folder)) as store:
        return store.changes()


def _amount(text: str) -> Decimal:
    """It may be zero, as for shares that were allotted."""
    return Decimal(0) if text and not text.strip("0.,") else parse_price(text)


def _report(change: Change, options: Options) -> None:
    output.write(_("Entered in the ledger of {venue}: {what}").format(venue=_folder(options).name, what=change.title))
    _say_how_to_undo(change.number, options)


def _say_how_to_undo(number: int, options: Options) -> None:
    command = f"arkusz ledger undo {number} --venue {options.load_profile().venue}"
    output.write(_("To take it back: {command}").format(command=command + " --simulator" * bool(options.simulator)))
