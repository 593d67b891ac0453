"""`arkusz doctor`: runs a venue's checks and prints each finding as it is made."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, closing
from dataclasses import replace

import click
from msgspec import structs

from app.cli import output
from app.cli.options import Options, connection_options, pass_options
from app.crash import start_log
from arkusz.api import ArkuszError, Status, VenueError
from arkusz.api.connecting import open_session
from arkusz.language import N_, _
from arkusz.model.clock import warsaw_now
from arkusz.session.opening import only_copy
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
        if kind.diagnose:
            stack.enter_context(only_copy(profile.venue))
            recorder = options.record and Recorder(options.record, kind.recording_format(), warsaw_now, output.remark)
            findings = kind.diagnose(profile, stack.enter_context(closing(recorder)).tap if recorder else None)
        else:
            findings = _through_the_desk(profile, options)
        async for finding in findings:
            yield finding


async def _through_the_desk(profile: Profile, options: Options) -> AsyncIterator[Finding]:
    """For a venue that has no checks of its own."""
    check = _("Link")
    try:
        read_only = structs.replace(profile, read_only=True)
        async with open_session(read_only, record=options.record, paper=options.paper()) as session:
            yield Finding(check, Verdict.OK, f"{session.offer.title}: {session.link.state.label}")
            check = _("Orders")
            orders = await session.orders()
    except VenueError as error:
        yield Finding(check, Verdict.FAILED, str(error))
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
