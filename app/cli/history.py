"""`arkusz history`."""

import asyncio
from pathlib import Path

import click

from app.cli import output
from app.cli.options import Options, json_option, pass_options, profile_options
from app.cli.progress import ProgressLine
from arkusz.api.snapshots import plain
from arkusz.errors import InputError
from arkusz.history import downloading
from arkusz.history.importing import Imported, import_files
from arkusz.history.library import bar_lengths, imported_candles
from arkusz.history.names import instrument_called
from arkusz.history.periods import Stamps
from arkusz.language import N_, _, pgettext
from arkusz.model.market import Bar
from arkusz.model.numbers import decimals_of, format_price, format_quantity

_INTERVALS = {"1m": 1, "5m": 5, "15m": 15, "1h": 60, "1d": 24 * 60}
_PERIODS = {"1m": 1, "5m": 5, "10m": 10, "15m": 15, "30m": 30, "1h": 60, "1d": 24 * 60}
_STAMPS = {"start": Stamps.STARTS, "end": Stamps.ENDS}
_MOST_NAMED = 5


@click.group()
def history() -> None:
    pass


@history.command("import", help=N_("Import .mst, .prn, CSV or Excel files, or zips of them."))
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE...")
@click.option(
    "--symbol", metavar="SYM", help=N_("The instrument, where the rows name none.  [default: the file's name]")
)
@click.option(
    "--period",
    type=click.Choice(list(_PERIODS), case_sensitive=False),
    help=N_("The length of a bar, where the rows state none.  [default: judged from the rows]"),
)
@click.option(
    "--stamps",
    type=click.Choice(list(_STAMPS), case_sensitive=False),
    help=N_("Whether a time is a bar's start or its end.  [default: judged from the file]"),
)
@click.option("--skip-bad", is_flag=True, help=N_("Leave out bad rows however many they are."))
@profile_options
@pass_options
def import_(
    options: Options,
    files: tuple[Path, ...],
    symbol: str | None,
    period: str | None,
    stamps: str | None,
    skip_bad: bool,
) -> None:
    options.load_profile()
    progress = ProgressLine()
    try:
        imported = import_files(
            files,
            symbol=symbol,
            minutes=_PERIODS.get(period or ""),
            stamps=_STAMPS.get(stamps or ""),
            skip_bad=skip_bad,
            progress=progress.show,
        )
    finally:
        progress.clear()
    _report(imported)


@history.command(help=N_("Download daily prices from an outside site."))
@click.argument("symbol", metavar="SYM")
@click.option("--source", type=click.Choice(["yahoo", "stooq"]), required=True, help=N_("Stooq needs your own key."))
@profile_options
@pass_options
def download(options: Options, symbol: str, source: str) -> None:
    _report(asyncio.run(downloading.download(symbol, source, options.load_profile().history.stooq_key)))


@history.command(help=N_("Print an instrument's imported bars, oldest first."))
@click.argument("symbol", metavar="SYM")
@click.option(
    "--interval",
    type=click.Choice(list(_INTERVALS), case_sensitive=False),
    help=N_("[default: 1d, or else the shortest that there is]"),
)
@json_option
@profile_options
@pass_options
def show(options: Options, symbol: str, interval: str | None, as_json: bool) -> None:
    options.load_profile()
    instrument, day = instrument_called(symbol), _INTERVALS["1d"]
    if not (lengths := bar_lengths(instrument)):
        message = _("There is no history of {symbol}. Add some with: arkusz history import FILE")
        raise InputError(message.format(symbol=instrument.symbol))
    minutes = _INTERVALS[interval] if interval else day if day in lengths else lengths[0]
    if not (bars := imported_candles(instrument, minutes)):
        message = _("The history of {symbol} has no bars that make the interval {interval}")
        raise InputError(message.format(symbol=instrument.symbol, interval=interval))
    daily = minutes == day
    if as_json:
        output.write(output.to_json([_fields(bar, daily=daily) for bar in bars]))
    else:
        output.write(*_table(bars, daily=daily))


def _fields(bar: Bar, *, daily: bool) -> dict[str, object]:
    when = {"date": bar.start.date(), "time": None if daily else bar.start}
    prices = {name: plain(getattr(bar, name)) for name in ("open", "high", "low", "close")}
    return {**when, **prices, "volume": None if bar.volume.is_nan() else bar.volume}


def _table(bars: "list[Bar]", *, daily: bool) -> list[str]:
    prices = [(bar.open, bar.high, bar.low, bar.close) for bar in bars]
    decimals = max(2, *(decimals_of(price) for four in prices for price in four))
    rows = [
        (
            f"{bar.start:%Y-%m-%d}" if daily else f"{bar.start:%Y-%m-%d %H:%M}",
            *(format_price(price, decimals) for price in four),
            "-" if bar.volume.is_nan() else format_price(bar.volume, 0),
        )
        for bar, four in zip(bars, prices, strict=True)
    ]
    headings = (_("Date"), pgettext("column", "Open"), _("High"), _("Low"), pgettext("column", "Close"), _("Volume"))
    return output.table(headings, rows, right=range(1, 6))


def _report(imported: Imported) -> None:
    for omission in imported.omissions:
        output.remark(omission)
    symbols, bars, changed, first, last = imported.saved
    if first and last:
        names = ", ".join(symbols[:_MOST_NAMED])
        if len(symbols) > _MOST_NAMED:
            names = _("{names} and {count} more").format(names=names, count=len(symbols) - _MOST_NAMED)
        message = _("{names}, {first} to {last}. Bars: {bars}, new or changed: {changed}")
        counts = {"bars": format_quantity(bars), "changed": format_quantity(changed)}
        output.write(message.format(names=names, first=first.date(), last=last.date(), **counts))
