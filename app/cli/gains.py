"""`arkusz gains`."""

from decimal import Decimal
from pathlib import Path

import click

from app.cli import output
from app.cli.ledger import remark_on_simulator
from app.cli.options import Options, json_option, ledger_options, pass_options
from arkusz.api import realised
from arkusz.exports.sheets import gains_sheet
from arkusz.exports.spreadsheet import check_target, write_csv
from arkusz.language import N_, _
from arkusz.model.gains import Gains
from arkusz.model.numbers import format_money, format_quantity
from arkusz.portfolio.gains_wording import estimate_note, totals
from arkusz.session.opening import data_folder


@click.command()
@click.option(
    "--year", type=click.IntRange(*realised.YEARS), metavar="YEAR", help=N_("Of settlement.  [default: this year]")
)
@click.option("--csv", "file", type=click.Path(path_type=Path), metavar="FILE", help=N_("Write the rows for Excel."))
@json_option
@ledger_options
@pass_options
def gains(options: Options, year: int | None, file: Path | None, as_json: bool) -> None:
    venue, simulator = options.load_profile().venue, bool(options.simulator)
    if file:
        check_target(file)
    found = realised.gains(year, venue, profile=options.profile, simulator=simulator)
    remark_on_simulator(options)
    name = data_folder(venue, simulated=simulator).name
    if file:
        write_csv(file, gains_sheet(found).table(name))
    if as_json:
        output.write(output.to_json(found.rows))
    elif file:
        output.write(_("Wrote {path} from {venue}. Rows: {count}").format(path=file, venue=name, count=len(found.rows)))
    else:
        output.write(*_report(found, name))
        return
    for each in found.left_out:
        output.remark(f"{_('Left out')}: {each}")


def _report(found: Gains, venue: str) -> list[str]:
    headings = (_("Settled"), _("Account"), _("Symbol"), _("Quantity"), _("Revenue"), _("Costs"), _("Gain"), "")
    rows = [
        (
            *(str(row.settled), row.account, row.symbol, format_quantity(row.quantity)),
            *(_money(row.revenue), _money(row.cost), _money(row.gain, signed=True), "" if row.taxed else _("untaxed")),
        )
        for row in found.rows
    ]
    sums = output.table(("", ""), [(each.label, each.figure) for each in totals(found)], right=(1,))[1:]
    return [
        _("Realised in {year}, by the ledger of {venue}, in PLN").format(year=found.year, venue=venue),
        "",
        *(output.table(headings, rows, right=range(3, 7)) if rows else [_("Nothing was realised.")]),
        "",
        *sums,
        *(("", f"{_('Left out')}:", *(f"- {each}" for each in found.left_out)) if found.left_out else ()),
        "",
        estimate_note(),
    ]


def _money(amount: Decimal | None, *, signed: bool = False) -> str:
    return _("not known") if amount is None else format_money(amount, signed=signed)
