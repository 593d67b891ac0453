"""`arkusz doctor`: runs a venue's checks and prints each finding as it is made."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, closing
from dataclasses import replace

import click
from msgspec import structs

from app.cli import output
from app.cli.options import Options, connection_options, pass_options
from app.cli.sessions import purpose_of
from app.crash import start_log
from arkusz.api import ArkuszError, Status, VenueError
from arkusz.api.connection import reach
from arkusz.desk.policy import origin_label
from arkusz.language import N_, _
from arkusz.model.clock import warsaw_now
from arkusz.session.opening import VenueHeldError, only_copy
from arkusz.session.venues import VENUES
from arkusz.settings.profile import Profile
from arkusz.venues.protocol import Finding, Verdict
from arkusz.venues.recording import Recorder

_VERDICT_WIDTH = 9
_CHECK_WIDTH = 14
_USUAL_VENUE = "nol3"


async def _findings(profile: Profile, options: Options) -> AsyncIterator[Finding]:
    kind = VENUES[profile.venue]
    with ExitStack() as stack:
        if kind.diagnose and _lock_if_free(profile.venue, stack):
            recorder = options.record and Recorder(options.record, kind.recording_format(), warsaw_now, output.remark)
            findings = kind.diagnose(profile, stack.enter_context(closing(recorder)).tap if recorder else None)
        else:
            findings = _through_the_desk(profile, options)
        async for finding in findings:
            yield finding


def _lock_if_free(venue: str, stack: ExitStack) -> bool:
    try:
        stack.enter_context(only_copy(venue))
    except VenueHeldError:
        return False
    return True


async def _through_the_desk(profile: Profile, options: Options) -> AsyncIterator[Finding]:
    """For a venue that has no checks of its own, and for one whose holder they would log out."""
    check, mend = _("Link"), _("Close any other arkusz on this venue, and check again")
    try:
        async with reach(structs.replace(profile, read_only=True), purpose_of(options)) as (session, desk, holder):
            if holder:
                mend = _("The arkusz that is running keeps trying. Start the broker's program again")
                yield Finding(
                    _("Holder"),
                    Verdict.OK,
                    _("Another arkusz ({name}) is running, so this checks its link").format(name=origin_label(holder)),
                )
            await desk.connected()
            link = session.link
            delay = "" if link.delay_ms is None else f", {_('delay')} {link.delay_ms} ms"
            if link.stale:
                yield Finding(
                    check, Verdict.WARNING, _("The quotes are stale"), _("If that lasts, restart the broker's program")
                )
            else:
                yield Finding(check, Verdict.OK, f"{session.offer.title}: {link.state.label}{delay}")
            check = _("Orders")
            orders = await session.orders()
    except VenueError as error:
        yield Finding(check, Verdict.FAILED, str(error), mend)
        return
    text = _("Checked with the broker: {count}").format(count=len(orders))
    if unknown := sum(order.status is Status.UNKNOWN for order in orders):
        mend = _("Look for them at the broker, then settle them in the terminal")
        text = _("{checked}. Unknown: {count}").format(checked=text, count=unknown)
        yield Finding(check, Verdict.WARNING, text, mend)
    else:
        yield Finding(check, Verdict.OK, text)


@click.command(
    help=N_(
        "It sends no order. Unlike the other commands, it goes to NOL3 unless --venue or the settings name "
        "another broker."
    )
)
@connection_options
@pass_options
def doctor(options: Options) -> None:
    """Unless a venue or a profile is named, it is the usual broker: there is little to mend on paper."""
    if options.venue is None and options.profile is None:
        options = replace(options, venue=_USUAL_VENUE)
    profile = options.load_profile()
    start_log()

    async def run() -> list[str]:
        failed = []
        async for finding in _findings(profile, options):
            output.write(f"{finding.verdict.label:<{_VERDICT_WIDTH}} {finding.check:<{_CHECK_WIDTH}} {finding.text}")
            if finding.mend:
                output.write(f"{'':<{_VERDICT_WIDTH + _CHECK_WIDTH}}→ {finding.mend}")
            failed += [finding.check] if finding.verdict is Verdict.FAILED else []
        return failed

    if failed := asyncio.run(run()):
        raise ArkuszError(_("These checks failed: {checks}").format(checks=", ".join(failed)))
