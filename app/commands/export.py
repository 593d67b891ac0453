"""`arkusz export`."""

from collections.abc import Awaitable, Callable
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.options import Options, connection_options, pass_options
from arkusz.errors import InputError, StoreError, VenueError
from arkusz.language import N_, _

if TYPE_CHECKING:
    from arkusz.api.running import RunningDesk
    from arkusz.exports.sheets import Sheet
    from arkusz.settings.profile import Profile
    from arkusz.store.journal import Journal

_QUOTES_SECONDS = 3.0


@click.command(
    help=N_("Write orders, fills or positions as CSV for Excel. The separator and decimal mark follow the language.")
)
@click.argument("what", type=click.Choice(["orders", "fills", "positions"]))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--from", "first", metavar="DATE", help=N_("The first day.  [default: that of --to]"))
@click.option("--to", "last", metavar="DATE", help=N_("The last day.  [default: today]"))
@click.option("--offline", is_flag=True, help=N_("Use the journal as it is, without connecting."))
@connection_options
@pass_options
def export(options: Options, what: str, file: Path, first: str | None, last: str | None, offline: bool) -> None:
    import asyncio

    from app.shell import output
    from arkusz.exports.sheets import fills_sheet, orders_sheet
    from arkusz.exports.spreadsheet import check_target, write_csv

    profile = options.load_profile()
    if what == "positions" and (offline or first or last):
        raise InputError(_("Positions come from the broker's current statement: leave out --from, --to and --offline"))
    days = _days(first, last)
    check_target(file)
    make = orders_sheet if what == "orders" else fills_sheet

    async def from_journal(running: "RunningDesk") -> "Sheet":
        if error := running.state.blotter.journal_error:
            raise StoreError(error)
        return make(running.desk.archive.journal, *days)

    if offline:
        with closing(_journal(profile.venue)) as journal:
            sheet, venue = make(journal, *days), str(profile.venue)
    else:
        sheet, venue = asyncio.run(_connected(profile, options, _positions if what == "positions" else from_journal))
    write_csv(file, sheet.table(venue))
    for gap in sheet.gaps:
        output.remark(gap)
    output.write(_("Wrote {path} from {venue}. Rows: {count}").format(path=file, venue=venue, count=len(sheet.rows)))


def _days(first: str | None, last: str | None) -> tuple[date, date]:
    from arkusz.model.clock import warsaw_now
    from arkusz.model.numbers import parse_date

    end = warsaw_now().date() if last is None else parse_date(last)
    start = end if first is None else parse_date(first)
    if start > end:
        raise InputError(_("--from, {first}, is after --to, {last}").format(first=start, last=end))
    return start, end


def _journal(venue: str) -> "Journal":
    from arkusz.session.opening import data_folder
    from arkusz.store.journal import Journal

    path = data_folder(venue) / "journal.db"
    if not path.exists():
        raise InputError(_("There is no journal of {venue} yet: leave out --offline").format(venue=venue))
    return Journal(path)


async def _connected(
    profile: "Profile", options: Options, make: Callable[["RunningDesk"], Awaitable["Sheet"]]
) -> tuple["Sheet", str]:
    """The sheet, once the broker has repeated the day, and the name of the venue whose journal that is."""
    from app.shell import output
    from arkusz.api import snapshots
    from arkusz.api.connecting import CONNECT_SECONDS
    from arkusz.api.running import RunningDesk
    from arkusz.session.opening import open_desk

    async with open_desk(profile, watch=[], record=options.record, paper=options.paper()) as desk:
        running = RunningDesk(desk, CONNECT_SECONDS)
        try:
            await running.connected()
            await running.reconciled()
            return await make(running), desk.archive.folder.name
        finally:
            await running.stop()
            output.pass_on(map(snapshots.notice, desk.state.notices))


async def _positions(running: "RunningDesk") -> "Sheet":
    from arkusz.api.offered import require
    from arkusz.api.session import STATEMENT_SECONDS
    from arkusz.exports.sheets import positions_sheet

    state = running.state
    require(state.offer, "statement")
    if not await running.until(lambda: state.portfolio.accounts, STATEMENT_SECONDS):
        raise VenueError(_("The broker has not sent the statement yet, so no account is known"))

    def all_quoted() -> bool:
        quotes = (state.board.quote(each.position.instrument) for each in state.holdings.all())
        return all((quote.last and quote.reference) or quote.refusal for quote in quotes)

    await running.until(all_quoted, _QUOTES_SECONDS)
    return positions_sheet(state.holdings.all(), state.now())
