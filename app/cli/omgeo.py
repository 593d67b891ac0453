"""`arkusz omgeo`: post-trade messages."""

from collections import Counter
from pathlib import Path

import click

from app.cli.options import Options, pass_options, profile_options
from arkusz.desk.policy import Mode
from arkusz.errors import ArkuszError, InputError, StoreError
from arkusz.files.private import write_whole
from arkusz.language import N_, _, pgettext
from arkusz.model.clock import warsaw_now
from arkusz.model.numbers import parse_date, quoted
from arkusz.model.text import clean_line
from arkusz.omgeo import wrapping
from arkusz.omgeo.documents import read_document
from arkusz.omgeo.export import Action, Entry, export_day
from arkusz.omgeo.replies import Reply, fault_text, mark_trade, read_reply, remedy
from arkusz.omgeo.rules import EnvelopeError
from arkusz.omgeo.trades import Source
from arkusz.session.opening import data_folder
from arkusz.session.venues import VENUES
from arkusz.store.post_trade import Handover

EXIT_UNREADABLE = 1
EXIT_REJECTED = 3

_PATH = click.Path(path_type=Path, readable=False)


@click.group()
def omgeo() -> None:
    pass


@omgeo.command(help=N_("Write a CTM file for each share order that traded on a day, or for the ORDER numbers given."))
@click.argument("orders", nargs=-1, metavar="[ORDER]...")
@click.option("--date", "day", metavar="DATE", help=N_("The day of the trades.  [default: today]"))
@click.option("--out", type=_PATH, metavar="FOLDER", help=N_("Where to write.  [default: omgeo, beside the journal]"))
@click.option("--resend", is_flag=True, help=N_("Also write those already exported, marked Duplicate."))
@click.option(
    "--venue", metavar="NAME", help=N_("Whose journal. Paper trades need --venue paper.  [default: profile's]")
)
@click.option("--simulator", is_flag=True, help=N_("The trades of a simulator that answered in the venue's place."))
@profile_options
@pass_options
def export(
    options: Options,
    orders: tuple[str, ...],
    day: str | None,
    out: Path | None,
    resend: bool,
    venue: str | None,
    simulator: bool,
) -> None:
    options.venue = venue or options.venue
    profile, now = options.load_profile(), warsaw_now()
    source = _source(profile.venue, named=bool(options.venue), simulator=simulator)
    trade_day = now.date() if day is None else parse_date(day)
    out = out or source.folder / "omgeo"
    counts: Counter[Action] = Counter()
    for entry in export_day(source, trade_day, profile.omgeo, out, now, numbers=orders, resend=resend):
        _print_entry(entry)
        counts[entry.action] += 1
    if not counts:
        _say(_("The journal in {folder} has no trade of {day}").format(folder=source.folder, day=trade_day))
        return
    summary = _("{day}: {written} written to {folder}, {before} exported before, {skipped} skipped").format(
        day=trade_day,
        written=counts[Action.WRITTEN] + counts[Action.RESENT],
        folder=out,
        before=counts[Action.DONE_BEFORE],
        skipped=counts[Action.SKIPPED],
    )
    _say(_("PAPER") + f" {summary}" if source.paper else summary)


@omgeo.command(help=N_("Put the XML in FILE in an envelope."))
@click.argument("file", type=_PATH)
@click.option(
    "--service",
    type=click.Choice(["CTM", "OASYS", "ALERT"], case_sensitive=False),
    required=True,
    help=N_("The service that the body is for."),
)
@click.option("--out", type=_PATH, metavar="FILE", help=N_("Where to write.  [default: standard output]"))
@click.option(
    "--role",
    type=click.Choice(["INST", "EXEC", "UNKN"], case_sensitive=False),
    default="INST",
    help=N_("The data owner's role.  [default: inst]"),
)
@click.option("--reference", metavar="TEXT", help=N_("Your own name for the message."))
@click.option("--hash", "queue", type=int, metavar="N", help=N_("0 for a query, 1 to 25 for a trade."))
@click.option("--duplicate", is_flag=True, help=N_("Mark it as sent before."))
@profile_options
@pass_options
def wrap(
    options: Options,
    file: Path,
    service: str,
    out: Path | None,
    role: str,
    reference: str | None,
    queue: int | None,
    duplicate: bool,
) -> None:
    settings = options.load_profile().omgeo
    try:
        body = read_document(file)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    content = wrapping.wrap(body, service, settings, role=role, reference=reference, queue=queue, duplicate=duplicate)
    if out is None:
        click.echo(content, nl=False)
        return
    try:
        write_whole(out, content)
    except OSError as error:
        raise StoreError(_("Cannot write to {path}: {cause}").format(path=out, cause=error.strerror)) from error


@omgeo.command(
    help=N_(
        "Report Omgeo's replies, and mark the trades that they are about.\n\n"
        "The exit status is 0 if all were accepted, 3 if any was rejected, and 1 if any could not be read or recorded."
    )
)
@click.argument("files", type=_PATH, nargs=-1, required=True, metavar="FILE...")
@profile_options
@pass_options
def read(options: Options, files: tuple[Path, ...]) -> None:
    try:
        options.load_profile()
    except ArkuszError as error:  # they would only have chosen the language
        _say(_("Going on without the settings: {cause}").format(cause=error), "arkusz: ", err=True)
    failed = rejected = False
    for file in files:
        try:
            reply = read_reply(file)
            _print_reply(file, reply)
            rejected |= not reply.accepted
            _say(_subject(reply, mark_trade(reply)), "  ")
        except ArkuszError as error:
            _say(f"{file}: {error}", "arkusz: ", err=True)
            failed = True
    if failed or rejected:
        click.get_current_context().exit(EXIT_UNREADABLE if failed else EXIT_REJECTED)


def _source(venue: str, *, named: bool, simulator: bool) -> Source:
    if venue not in VENUES:
        message = _("No venue is called {name}. There are: {venues}")
        raise click.UsageError(message.format(name=quoted(venue), venues=", ".join(VENUES)))
    live = [name for name, kind in VENUES.items() if kind.mode is Mode.LIVE]
    flags = " / ".join(f"--venue {name}" for name in live)
    if venue not in live and simulator:
        raise click.UsageError(_("--simulator goes with the venue that it stood in for: {flags}").format(flags=flags))
    if venue not in live and not named:
        raise click.UsageError(
            _("Say whose trades to export: {flags}, or --venue paper for paper trades").format(flags=flags)
        )
    return Source(data_folder(venue, simulated=simulator), paper=simulator or venue not in live)


def _print_entry(entry: Entry) -> None:
    words = {
        Action.WRITTEN: _("written"),
        Action.RESENT: _("duplicate"),
        Action.DONE_BEFORE: _("unchanged"),
        Action.SKIPPED: _("skipped"),
    }
    terms, handover = entry.order.terms, entry.handover
    action = words[entry.action].ljust(max(map(len, words.values())))
    start = f"{action}  {entry.order.number}  {terms.side.label} {terms.instrument.symbol}"
    if handover is None:
        _say(f"{start}: {entry.remark}")
        return
    if entry.action is Action.DONE_BEFORE:
        _say(f"{start} {handover.trade.figures}  {handover.trade.reference}: {handover.label}")
    else:
        _say(f"{start} {handover.trade.figures}  {Path(handover.path).name}")
    if entry.remark:
        _say(entry.remark, "  ")


def _print_reply(file: Path, reply: Reply) -> None:
    _say(f"{file}: " + (_("accepted") if reply.accepted else pgettext("reply", "rejected")))
    for fault in reply.faults:
        _say(f"{fault.code} {fault.severity}".strip() + f": {fault_text(fault)}", "  ")
        if advice := remedy(fault):
            _say(_("Remedy: {remedy}").format(remedy=advice), "    ")
    if reply.violations:
        _say(
            _("The reply itself breaks the rules: {violations}").format(violations=EnvelopeError(*reply.violations)),
            "  ",
        )


def _subject(reply: Reply, handover: Handover | None) -> str:
    if handover:
        trade, line = handover.trade, _("Trade {reference}, order {number} of {day}: {state}")
        return line.format(reference=trade.reference, number=trade.order_id, day=trade.day, state=handover.label)
    if reply.reference:
        return _("It answers {reference}, which was not exported here").format(reference=reply.reference)
    return _("It identifies no trade that was exported here")


def _say(text: str, start: str = "", *, err: bool = False) -> None:
    click.echo(start + clean_line(text), err=err)
