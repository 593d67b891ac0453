"""Runs a venue's checks and prints each finding as it is made."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, closing
from dataclasses import replace

from msgspec import structs

from app.crash import start_log
from app.options import Options
from app.shell import output
from arkusz.api import ArkuszError, Status, VenueError
from arkusz.api.connecting import open_session
from arkusz.language import _
from arkusz.model.clock import warsaw_now
from arkusz.session.opening import only_copy
from arkusz.settings.profile import Profile
from arkusz.venues.findings import Finding, Verdict
from arkusz.venues.nol3.doctor import examine
from arkusz.venues.nol3.ports import Address
from arkusz.venues.nol3.recording import Nol3Recording
from arkusz.venues.recording import Recorder

_VERDICT_WIDTH = 9
_CHECK_WIDTH = 14


async def _nol3(profile: Profile, options: Options) -> AsyncIterator[Finding]:
    address = Address(profile.nol3.host, profile.nol3.sync_port, profile.nol3.async_port)
    with only_copy(profile.venue), ExitStack() as stack:
        recorder = options.record and Recorder(options.record, Nol3Recording(), warsaw_now, output.remark)
        async for finding in examine(address, stack.enter_context(closing(recorder)).tap if recorder else None):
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


CHECKS: dict[str, Callable[[Profile, Options], AsyncIterator[Finding]]] = {"nol3": _nol3}
USUAL_VENUE = "nol3"


def check_up(options: Options) -> None:
    """Unless a venue or a profile is named, it is the usual broker: there is little to mend on paper."""
    if options.venue is None and options.profile is None:
        options = replace(options, venue=USUAL_VENUE)
    profile = options.load_profile()
    start_log()

    async def run() -> list[str]:
        failed = []
        async for finding in CHECKS.get(profile.venue, _through_the_desk)(profile, options):
            output.write(f"{finding.verdict.label:<{_VERDICT_WIDTH}} {finding.check:<{_CHECK_WIDTH}} {finding.text}")
            if finding.mend:
                output.write(f"{'':<{_VERDICT_WIDTH + _CHECK_WIDTH}}→ {finding.mend}")
            failed += [finding.check] if finding.verdict is Verdict.FAILED else []
        return failed

    if failed := asyncio.run(run()):
        raise ArkuszError(_("These checks failed: {checks}").format(checks=", ".join(failed)))
