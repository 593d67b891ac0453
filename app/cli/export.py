"""`arkusz export`."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path

import click

from app.cli import output
from app.cli.options import Options, connection_options, pass_options
from app.cli.sessions import desk_for
from arkusz.api.running_desk import RunningDesk, require
from arkusz.api.session import STATEMENT_SECONDS
from arkusz.errors import InputError, StoreError, VenueError
from arkusz.exports.sheets import Sheet, fills_sheet, orders_sheet, positions_sheet
from arkusz.exports.spreadsheet import check_target, write_csv
from arkusz.language import N_, _
from arkusz.model.clock import warsaw_now
from arkusz.model.numbers import parse_date
from arkusz.session.opening import data_folder
from arkusz.store.journal import Journal

_QUOTES_SECONDS = 3.0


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

    async def from_journal(running: RunningDesk) -> Sheet:
        if error := running.state.journal_error:
            raise StoreError(error)
        return make(running.desk.storage.journal, *days)

    if offline:
        folder = data_folder(profile.venue, simulated=simulator)
        with closing(_journal(folder)) as journal:
            sheet, venue = make(journal, *days), folder.name
    else:
        sheet, venue = asyncio.run(_connected(options, _positions if what == "positions" else from_journal))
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
    path = folder / "journal.db"
    if not path.exists():
        raise InputError(_("There is no journal of {venue} yet: leave out --offline").format(venue=folder.name))
    return Journal(path)


async def _connected(options: Options, make: Callable[[RunningDesk], Awaitable[Sheet]]) -> tuple[Sheet, str]:
    """The sheet, once the broker has repeated the day, and the name of the venue whose journal that is."""

    async with desk_for(options) as running:
        await running.listed()
        return await make(running), running.desk.storage.folder.name


async def _positions(running: RunningDesk) -> Sheet:
    state = running.state
    require(state.offer, "statement")
    if not await running.until(lambda: state.accounts.all, STATEMENT_SECONDS):
        raise VenueError(_("The broker has not sent the statement yet, so no account is known"))

    def all_quoted() -> bool:
        quotes = (state.quotes.quote(each.position.instrument) for each in running.desk.valuation.all())
        return all((quote.last and quote.reference) or quote.refusal for quote in quotes)

    await running.until(all_quoted, _QUOTES_SECONDS)
    return positions_sheet(running.desk.valuation.all(), state.now())
