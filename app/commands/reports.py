"""`arkusz quote`, `orders`, `fills`, `statement` and `news`."""

from typing import TYPE_CHECKING

import click

from app.options import Options, connection_options, json_option, pass_options
from arkusz.language import N_

if TYPE_CHECKING:
    from arkusz.api import NewsItem, Session


@click.command(help=N_("Print quotes, by symbol, ticker or ISIN."))
@click.argument("symbols", metavar="SYMBOL...", nargs=-1, required=True)
@click.option("--follow", is_flag=True, help=N_("Print each change as a line of JSON, until Ctrl+C."))
@json_option
@connection_options
@pass_options
def quote(options: Options, symbols: tuple[str, ...], follow: bool, as_json: bool) -> None:
    from app.shell import reporting

    names = ",".join(symbols).replace(",", " ").split()
    if not names:
        raise click.MissingParameter(param_hint="'SYMBOL...'", param_type="argument")
    if follow:
        reporting.follow(options, names)
    else:
        reporting.quote(options, names, as_json=as_json)


@click.command(help=N_("Print today's orders, and earlier ones still open."))
@json_option
@connection_options
@pass_options
def orders(options: Options, as_json: bool) -> None:
    from app.shell import reporting, tables

    reporting.report(options, reporting.orders, tables.orders, as_json=as_json)


@click.command(help=N_("Print today's fills."))
@json_option
@connection_options
@pass_options
def fills(options: Options, as_json: bool) -> None:
    from app.shell import reporting, tables

    reporting.report(options, reporting.fills, tables.fills, as_json=as_json)


@click.command(help=N_("Print each account's funds and holdings."))
@json_option
@connection_options
@pass_options
def statement(options: Options, as_json: bool) -> None:
    from app.shell import reporting, tables

    reporting.report(options, lambda session: session.accounts(), tables.statement, as_json=as_json)


@click.command(help=N_("Print the latest news, newest first."))
@click.option("--limit", type=click.IntRange(1), default=100, show_default=True, metavar="N", help=N_("Items at most."))
@json_option
@connection_options
@pass_options
def news(options: Options, limit: int, as_json: bool) -> None:
    from app.shell import reporting, tables

    async def latest(session: "Session") -> list["NewsItem"]:
        return (await session.news())[:limit]

    reporting.report(options, latest, tables.news, as_json=as_json)
