"""Takes the steps of a connection one at a time, to find the one that fails. No order message is ever sent."""

import asyncio
import ipaddress
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress

from arkusz.errors import VenueError
from arkusz.gpw.listings import tickers
from arkusz.language import N_, _
from arkusz.venues.nol3 import codes, login, replies
from arkusz.venues.nol3.channel import NotSentError, SyncChannel
from arkusz.venues.nol3.client import Timing
from arkusz.venues.nol3.feed import Feed
from arkusz.venues.nol3.feed_diagnostics import FeedDiagnostics
from arkusz.venues.nol3.fixml import Element, hide_password
from arkusz.venues.nol3.ports import Address, registered_ports
from arkusz.venues.nol3.subscription import Subscription
from arkusz.venues.protocol import Finding, Tap, Verdict
from arkusz.venues.tasks import first_to_end

LISTEN_SECONDS = 5.0
_LOGOUT_SECONDS = 2.0
_BUSIEST = ("KGHM", "PKOBP", "PKNORLEN", "PEKAO", "PZU", "CDPROJEKT", "ALLEGRO", "DINOPL")
_CHECKS = (
    *(N_("Registry"), N_("Request port"), N_("Login"), N_("Feed port")),
    *(N_("Heartbeat"), N_("Data package"), N_("Clock")),
)


async def examine(address: Address, tap: Tap | None = None) -> AsyncIterator[Finding]:
    """Every check is reported: those after a failure that stops the rest, as skipped."""
    made = set()
    async for finding in _Examination(address, tap).steps():
        made.add(finding.check)
        yield finding
    for check in map(_, _CHECKS):
        if check not in made:
            yield Finding(check, Verdict.SKIPPED, _("Not reached"))


def registry_finding(address: Address) -> Finding:
    check, ports = _("Registry"), list(dict.fromkeys(registered_ports("sync", address.registry).values()))
    port = ", ".join(map(str, ports))
    if ports and address.sync_port not in (None, *ports):
        text = _("NOL3 says that it listens on port {port}, and you chose {chosen}")
        mend = _("Leave the ports out of the flags and the settings, unless you use a tunnel")
        return Finding(check, Verdict.WARNING, text.format(port=port, chosen=address.sync_port), mend)
    if port:
        return Finding(check, Verdict.OK, _("NOL3 says that it listens on port {port}").format(port=port))
    if address.sync_port:
        return Finding(check, Verdict.SKIPPED, _("Not needed: you chose port {port}").format(port=address.sync_port))
    usual = _("so the usual port {port} is tried").format(port=codes.DEFAULT_SYNC_PORT)
    if sys.platform == "win32":
        mend = _("Start NOL3 as this Windows user, and check with the broker that bossaAPI is enabled for you")
        return Finding(check, Verdict.WARNING, _("NOL3 has registered no port, {usual}").format(usual=usual), mend)
    else:  # noqa: RET505 - mypy reads one branch for each platform
        return Finding(check, Verdict.SKIPPED, _("Only Windows has one, {usual}").format(usual=usual))


def network_findings(host: str) -> Iterator[Finding]:
    try:
        local = ipaddress.ip_address(host).is_loopback
    except ValueError:
        local = host.lower() == "localhost"
    if not local:
        text = _("{host} is not a loopback address. Whoever can reach NOL3's ports can trade on your accounts")
        yield Finding(_("Network"), Verdict.WARNING, text.format(host=host), _("Close them, and use an SSH tunnel"))


class _Examination:
    def __init__(self, address: Address, tap: Tap | None) -> None:
        self._address = address
        self._channel = SyncChannel(address, Timing().reply)
        self._channel.tap = tap or self._channel.tap
        self._logged_in = False

    async def steps(self) -> AsyncIterator[Finding]:
        for finding in (registry_finding(self._address), *network_findings(self._address.host)):
            yield finding
        yield (port := await self._request_port())
        if port.verdict is Verdict.FAILED:
            return
        try:
            response, finding = await self._log_in()
            yield finding
            for finding in await self._listen(response) if response is not None else ():
                yield finding
        finally:
            problem = await self._log_out()
        if problem:
            yield Finding(_("Logout"), Verdict.WARNING, problem, _("Restart NOL3 if the next login fails"))

    async def _request_port(self) -> Finding:
        """A status request is the probe: what NOL3 makes of a connection that says nothing is not known."""
        check = _("Request port")
        try:
            status = await login.user_status(self._channel)
        except NotSentError:
            mend = _(
                "Log in on the broker's website and start NOL3 there. If it runs, check --sync-port;"
                " from Linux, macOS or WSL, check the SSH tunnel"
            )
            return Finding(check, Verdict.FAILED, _("Nothing listens at {where}").format(where=self._where()), mend)
        except replies.RequestRefusedError as error:  # still an answer, and NOL3 may want a login first
            status = str(error)
        except VenueError as error:
            mend = _(
                "Check that --sync-port is NOL3's request port, and restart NOL3."
                " A tunnel does this when NOL3 is not running at its far end"
            )
            return Finding(check, Verdict.FAILED, f"{self._where()}: {error}", mend)
        text = _("{where} answers; user status: {status}").format(where=self._where(), status=status)
        return Finding(check, Verdict.OK, text)

    def _where(self) -> str:
        return f"{self._address.host}:{self._channel.port or ', '.join(map(str, self._address.sync_ports()))}"

    async def _log_in(self) -> tuple[Element | None, Finding]:
        check = _("Login")
        try:
            response, left_behind = await login.log_in(self._channel)
            session = replies.logged_in(response)
            self._logged_in = True
        except VenueError as error:
            mend = _(
                "Log in on the broker's website again and restart NOL3."
                " If that does not help, check with the broker that bossaAPI is enabled for you"
            )
            return None, Finding(check, Verdict.FAILED, str(error), mend)
        if replies.investor_offline(response):
            text = _("The investor is offline: there are quotes, and no orders")
            return response, Finding(check, Verdict.FAILED, text, _("Log in again on the broker's website"))
        if left_behind:
            text = _("A program was logged in already, or had ended without logging out")
            mend = _("Close any other bossaAPI program: NOL3 serves one")
            return response, Finding(check, Verdict.WARNING, text, mend)
        text = _("Logged in to arkusz's simulator, not to a broker") if session.simulated else _("Logged in")
        return response, Finding(check, Verdict.OK, text)

    async def _listen(self, response: Element) -> list[Finding]:
        check, host, ports = _("Feed port"), self._address.host, self._address.async_ports(self._channel.port)
        port = ports[0]
        diagnostics = FeedDiagnostics(replies.logged_in(response).depth, own_clock=bool(response.get("SimTime")))

        def receive(bodies: list[bytes]) -> None:
            self._channel.tap("push", [hide_password(body) for body in bodies])
            diagnostics.read(bodies)

        feed = Feed(lambda: None, receive)
        try:
            port, transport = await feed.connect(host, ports)
        except OSError:
            mend = _("Check --async-port. A tunnel must carry both ports")
            return [
                Finding(check, Verdict.FAILED, _("Nothing listens at {where}").format(where=f"{host}:{port}"), mend)
            ]
        subscription = Subscription(self._channel)
        subscription.want([each for each in tickers() if each.symbol in _BUSIEST])
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(LISTEN_SECONDS):
                    quotes = subscription.keep(diagnostics.take, simulated=False)
                    await first_to_end(feed.watch(Timing().silence), quotes, diagnostics.enough.wait())
        except VenueError as error:
            mend = _("Check --async-port and the tunnel, close any other bossaAPI program, and restart NOL3")
            return [Finding(check, Verdict.FAILED, f"{host}:{port}: {error}", mend)]
        finally:
            transport.close()
        opened = Finding(check, Verdict.OK, _("{where} is open").format(where=f"{host}:{port}"))
        return [opened, *diagnostics.findings(LISTEN_SECONDS)]

    async def _log_out(self) -> str:
        """Why it failed, or nothing."""
        try:
            if self._logged_in:
                async with asyncio.timeout(_LOGOUT_SECONDS):
                    await login.log_out(self._channel)
        except (VenueError, TimeoutError) as error:
            return str(error) or _("NOL3 did not answer within {seconds:g} s").format(seconds=_LOGOUT_SECONDS)
        return ""
