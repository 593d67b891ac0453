"""`arkusz quote`, `orders`, `plans`, `fills`, `statement` and `news`."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import TypeVar

import click

from app.cli import output, tables
from app.cli.options import Options, connection_options, json_option, pass_options
from app.cli.sessions import session_for
from arkusz.api import Fill, NewsItem, Order, Plan, Quote, Session, Topic, VenueError
from arkusz.language import N_, _
from arkusz.model.clock import warsaw_now
from arkusz.venues.tasks import first_to_end

T = TypeVar("T")
Fetch = Callable[[Session], Awaitable[list[T]]]
Draw = Callable[[Sequence[T]], list[str]]


def report(options: Options, fetch: Fetch[T], draw: Draw[T], *, as_json: bool) -> None:
    """It prints after the logout, so that a pager does not keep the broker's only connection."""

    async def run() -> None:
        async with session_for(options) as session:
            found, live = await fetch(session), session.live
        output.pass_on(session.notices)
        _print(found, draw, live=live, as_json=as_json)

    asyncio.run(run())


async def _orders(session: Session) -> list[Order]:
    found = await session.orders()
    output.warn_of_unknown(found)
    return found


async def _plans(session: Session) -> list[Plan]:
    await session.orders()
    return session.plans()


async def _fills(session: Session) -> list[Fill]:
    """The broker may not repeat the fills that it reported while arkusz was away."""
    day, found = await session.orders(), await session.fills()
    seen: Counter[str | None] = Counter()
    for fill in found:
        seen[fill.order_number] += fill.quantity
    today = warsaw_now().date()
    if short := [each for each in day if each.created.date() == today and each.filled > seen[each.number]]:
        message = _("The broker has not listed every fill of these orders: {numbers}")
        output.remark(message.format(numbers=", ".join(each.number or each.symbol for each in short)))
    return found


def _print_quotes(options: Options, symbols: Sequence[str], *, as_json: bool) -> None:
    """The quotes that came are printed even if others did not, and the command then fails."""

    async def run() -> None:
        async with session_for(options, symbols) as session:
            (found, problems), live = await _first_quotes(session), session.live
        if found:
            output.pass_on(notice for notice in session.notices if notice.text not in problems)
            _print(found, tables.quotes, live=live, as_json=as_json)
        if problems:
            raise VenueError(". ".join(problems))

    asyncio.run(run())


def _follow_quotes(options: Options, symbols: Sequence[str]) -> None:
    async def run() -> None:
        async with session_for(options, symbols, brief=False) as session:
            problems = (await _first_quotes(session))[1]
            output.pass_on(notice for notice in session.notices if notice.text not in problems)
            for problem in problems:  # its quotes may yet come, as they do when the session opens
                output.remark(problem)
            await first_to_end(_write_quotes(session), _pass_on_notices(session))

    with suppress(KeyboardInterrupt):
        asyncio.run(run())


async def _first_quotes(session: Session) -> tuple[list[Quote], list[str]]:
    found, problems = [], []
    for instrument in session.watched:
        try:
            found.append(await session.quote(instrument))
        except VenueError as error:
            problems.append(str(error))
    return found, problems


async def _write_quotes(session: Session) -> None:
    async for each in session.streams.quotes():
        # Off the loop: a slow reader then skips quotes, and does not hold up the feed and get old ones.
        if not await asyncio.to_thread(output.write, output.to_json(each)):
            return


async def _pass_on_notices(session: Session) -> None:
    async for notice in session.streams.notices():
        if notice.topic is Topic.LINK:
            output.remark(notice.text)
        output.pass_on([notice])


def _print(found: Sequence[T], draw: Draw[T], *, live: bool, as_json: bool) -> None:
    if as_json:
        output.write(output.to_json(found))
    else:
        output.write(output.mode_word(live=live), *draw(found))


@click.command()
@click.argument("symbols", metavar="SYMBOL...", nargs=-1, required=True)
@click.option("--follow", is_flag=True, help=N_("Print each change as a line of JSON, until Ctrl+C."))
@json_option
@connection_options
@pass_options
def quote(options: Options, symbols: tuple[str, ...], follow: bool, as_json: bool) -> None:
    names = ",".join(symbols).replace(",", " ").split()
    if not names:
        raise click.MissingParameter(param_hint="'SYMBOL...'", param_type="argument")
    if follow:
        _follow_quotes(options, names)
    else:
        _print_quotes(options, names, as_json=as_json)


def _report_command(name: str, fetch: Fetch[T], draw: Draw[T]) -> click.Command:
    @click.command(name)
    @json_option
    @connection_options
    @pass_options
    def command(options: Options, as_json: bool) -> None:
        report(options, fetch, draw, as_json=as_json)

    return command


orders = _report_command("orders", _orders, tables.orders)
plans = _report_command("plans", _plans, tables.plans)
fills = _report_command("fills", _fills, tables.fills)
statement = _report_command("statement", lambda session: session.accounts(), tables.statement)


@click.command()
@click.option("--limit", type=click.IntRange(1), default=100, show_default=True, metavar="N", help=N_("Items at most."))
@json_option
@connection_options
@pass_options
def news(options: Options, limit: int, as_json: bool) -> None:
    async def latest(session: Session) -> list[NewsItem]:
        return (await session.news())[:limit]

    report(options, latest, tables.news, as_json=as_json)
