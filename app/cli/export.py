"""`arkusz export`."""

import asyncio
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path

import click

from app.cli import output
from app.cli.options import Options, connection_options, pass_options
from app.cli.sessions import desk_for
from arkusz.errors import InputError, StoreError
from arkusz.exports.sheets import fills_sheet, orders_sheet, positions_sheet
from arkusz.exports.spreadsheet import check_target, write_csv
from arkusz.language import N_, _
from arkusz.model.clock import warsaw_now
from arkusz.model.numbers import parse_date
from arkusz.portfolio.valuation import ValuedPosition
from arkusz.session.opening import data_folder
from arkusz.store.journal import JOURNAL_FILE, Journal


@click.command()
@click.argument("what", type=click.Choice(["orders", "fills", "positions"]))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--from", "first", metavar="DATE", help=N_("The first day.  [default: that of --to]"))
@click.option("--to", "last", metavar="DATE", help=N_("The last day.  [default: today]"))
@click.option("--offline", is_flag=True, help=N_("Use the journal as it is, without connecting."))
@click.option("--simulator", is_flag=True, help=N_("The trades of a simulator that answered in the venue's place."))
@connection_options
@pass_options
def export(
    options: Options, what: str, file: Path, first: str | None, last: str | None, offline: bool, simulator: bool
) -> None:
    profile = options.load_profile()
    if what == "positions" and (offline or first or last):
        raise click.UsageError(
            _("Positions come from the broker's current statement: leave out --from, --to and --offline")
        )
    if simulator and not offline:
        raise click.UsageError(_("--simulator goes with --offline"))
    if offline and (options.host or options.port or options.sync_port or options.async_port or options.record):
        raise click.UsageError(_("--offline does not connect. For a simulator's journal, add --simulator instead"))
    days = _days(first, last)
    check_target(file)
    make = orders_sheet if what == "orders" else partial(fills_sheet, multipliers=profile.multipliers)
    if offline:
        folder = data_folder(profile.venue, simulated=simulator)
    else:
        folder, positions = asyncio.run(_connected(options, with_positions=what == "positions"))
    if what == "positions":
        sheet = positions_sheet(positions, warsaw_now())
    else:
        with closing(_journal(folder)) as journal:
            sheet = make(journal, *days)
    venue = folder.name
    write_csv(file, sheet.table(venue))
    for gap in sheet.gaps:
        output.remark(gap)
    output.write(_("Wrote {path} from {venue}. Rows: {count}").format(path=file, venue=venue, count=len(sheet.rows)))


def _days(first: str | None, last: str | None) -> tuple[date, date]:
    end = warsaw_now().date() if last is None else parse_date(last)
    start = end if first is None else parse_date(first)
    if start > end:
        raise InputError(_("--from, {first}, is after --to, {last}").format(first=start, last=end))
    return start, end


def _journal(folder: Path) -> Journal:
    path = folder / JOURNAL_FILE
    if not path.exists():
        raise InputError(_("There is no journal of {venue} yet: leave out --offline").format(venue=folder.name))
    return Journal(path)


async def _connected(options: Options, *, with_positions: bool) -> tuple[Path, list[ValuedPosition]]:
    """The folder of the venue's journal, once the broker has repeated the day."""
    async with desk_for(options) as desk:
        folder = Path(await desk.journal_folder())
        if with_positions:
            return folder, await desk.valued_positions()
        if error := desk.journal_error():
            raise StoreError(error)
        return folder, []
