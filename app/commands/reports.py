"""`arkusz quote`, `orders`, `fills`, `statement` and `news`."""

from typing import TYPE_CHECKING

import click

from app.options import Options, connection_options, pass_options

if TYPE_CHECKING:
    from arkusz.api import NewsItem, Session

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON array.")


@click.command()
@click.argument("symbols", metavar="SYMBOL...", nargs=-1, required=True)
@click.option("--follow", is_flag=True, help="Print each change as a line of JSON, until Ctrl+C.")
@json_option
@connection_options
@pass_options
def quote(options: Options, symbols: tuple[str, ...], follow: bool, as_json: bool) -> None:
    """Print quotes, by symbol, ticker or ISIN."""
    from app.shell import reporting

    names = ",".join(symbols).replace(",", " ").split()
    if not names:
        raise click.UsageError("Missing argument 'SYMBOL...'.")
    if follow:
        reporting.follow(options, names)
    else:
        reporting.quote(options, names, as_json=as_json)


@click.command()
@json_option
@connection_options
@pass_options
def orders(options: Options, as_json: bool) -> None:
    """Print today's orders, and earlier ones still open."""
    from app.shell import reporting, tables

    reporting.report(options, reporting.orders, tables.orders, as_json=as_json)


@click.command()
@json_option
@connection_options
@pass_options
def fills(options: Options, as_json: bool) -> None:
    """Print today's fills."""
    from app.shell import reporting, tables

    reporting.report(options, reporting.fills, tables.fills, as_json=as_json)


@click.command()
@json_option
@connection_options
@pass_options
def statement(options: Options, as_json: bool) -> None:
    """Print each account's funds and holdings."""
    from app.shell import reporting, tables

    reporting.report(options, lambda session: session.accounts(), tables.statement, as_json=as_json)


@click.command()
@click.option("--limit", type=click.IntRange(1), default=100, show_default=True, metavar="N", help="Items at most.")
@json_option
@connection_options
@pass_options
def news(options: Options, limit: int, as_json: bool) -> None:
    """Print the latest news, newest first."""
    from app.shell import reporting, tables

    async def latest(session: "Session") -> list["NewsItem"]:
        return (await session.news())[:limit]

    reporting.report(options, latest, tables.news, as_json=as_json)
