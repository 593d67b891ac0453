"""`arkusz watch`: the saved filter."""

import asyncio
from contextlib import closing
from pathlib import Path

import click

from app.cli import output
from app.cli.options import Options, connection_options, json_option, pass_options, profile_options
from app.cli.sessions import desk_for
from arkusz.errors import ArkuszError, InputError
from arkusz.files.filter_list import FilterList, Reading
from arkusz.language import N_, _
from arkusz.market.catalog import Catalog
from arkusz.market.watchlist import LONGEST_NAME, Watchlist
from arkusz.model.numbers import quoted
from arkusz.session.opening import open_preferences
from arkusz.session.venues import VENUES
from arkusz.settings.profile import Profile
from arkusz.store.preferences import Preferences

_MOST_REPORTED = 100

_list_option = click.option("--list", "name", metavar="NAME", help=N_("A named list.  [default: the current one]"))


@click.group()
def watch() -> None:
    pass


@watch.command(
    "import",
    help=N_(
        "Add the symbols, tickers or ISINs in a plain list, a CSV file or a workbook.\n\n"
        "The venue is asked for its instruments only if the file has names that are not well known."
    ),
)
@click.argument("file", type=click.Path(path_type=Path))
@_list_option
@click.option("--replace", is_flag=True, help=N_("Replace the list, instead of adding to it."))
@connection_options
@pass_options
def import_(options: Options, file: Path, name: str | None, replace: bool) -> None:
    profile = options.load_profile()
    name = _checked(name)
    found, left_out = _read(file, options)
    for message in left_out[:_MOST_REPORTED]:
        output.remark(message)
    if len(left_out) > _MOST_REPORTED:
        output.remark(_("More names left out: {count}").format(count=len(left_out) - _MOST_REPORTED))
    if not found:
        raise InputError(_("{file} names no known instrument, so the filter was left as it is").format(file=file))
    with closing(open_preferences()) as preferences:
        name = name or _watchlist(profile, preferences).name
        kept = [] if replace else preferences.instruments(name) or []
        # A simulated contract's ISIN is made up, so its symbol counts too.
        present = {code for each in kept for code in (each.isin, each.symbol)}
        added = [each for each in found if present.isdisjoint((each.isin, each.symbol))]
        draft = _watchlist(profile, preferences, unsaved=True)
        draft.replace([*kept, *added])
        preferences.save_list(name, draft.instruments)
    message = _("The list '{name}' now holds {count}. Added: {added}, left out: {left_out}")
    output.write(message.format(name=name, count=len(draft.instruments), added=len(added), left_out=len(left_out)))


@watch.command("list", help=N_("Print the filter, without connecting."))
@_list_option
@json_option
@profile_options
@pass_options
def list_(options: Options, name: str | None, as_json: bool) -> None:
    profile = options.load_profile()
    name = _checked(name)
    with closing(open_preferences()) as preferences:
        current = _watchlist(profile, preferences)
        instruments = current.instruments if name in (None, current.name) else preferences.instruments(name or "")
        if instruments is None:
            message = _("There is no list {name}. There are: {names}")
            raise InputError(message.format(name=quoted(name or ""), names=", ".join(current.names())))
    if as_json:
        fields = [{"symbol": each.symbol, "isin": each.isin, "kind": each.kind} for each in instruments]
        output.write(output.to_json(fields))
    else:
        rows = [(each.symbol, each.isin, each.kind.label) for each in instruments]
        output.write(*output.table((_("Symbol"), _("ISIN"), _("Kind")), rows))


def _checked(name: str | None) -> str | None:
    if name is not None and not (0 < len(name.strip()) <= LONGEST_NAME and name.isprintable()):
        raise InputError(_("A list's name has 1 to {most} characters").format(most=LONGEST_NAME))
    return name and name.strip()


def _watchlist(profile: Profile, preferences: Preferences, *, unsaved: bool = False) -> Watchlist:
    return Watchlist(preferences, VENUES[profile.venue].offer().max_instruments, [] if unsaved else None)


def _read(file: Path, options: Options) -> Reading:
    names, well_known = FilterList(file), Catalog()
    reading = names.read(well_known.get)
    if not reading.left_out:
        return reading
    try:
        listed = asyncio.run(_venue_catalog(options))
    except ArkuszError as error:
        message = _("Only well-known names were looked for, since the venue's list did not come: {reason}")
        output.remark(message.format(reason=error))
        return reading
    return names.read(lambda name: listed.get(name) or well_known.get(name))


async def _venue_catalog(options: Options) -> Catalog:
    async with desk_for(options) as desk:  # its notices say so if the list did not come
        return Catalog(desk.listed_instruments())
