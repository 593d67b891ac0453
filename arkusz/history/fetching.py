"""One HTTP request, bounded in time, size and attempts. No error holds an address, which may hold a secret."""

import asyncio
import os
import ssl
from importlib.metadata import version
from typing import NamedTuple
from urllib.request import getproxies

import httpx
from socksio import SOCKSError

from arkusz.errors import ArkuszError
from arkusz.files.sources import MEGABYTE
from arkusz.language import _

_MOST_BYTES = 20 * MEGABYTE
_TLS_SETTINGS = ("SSL_CERT_FILE", "SSL_CERT_DIR", "SSLKEYLOGFILE")


class DownloadError(ArkuszError):
    """A site cannot be reached, refused, or sent something other than prices."""


class Patience(NamedTuple):
    """In seconds: for one attempt as a whole, and the pauses before each further one."""

    attempt: float = 20
    pauses: tuple[float, ...] = (1, 3)


class Reply(NamedTuple):
    status: int
    body: bytes


async def fetch(site: str, url: str, query: dict[str, str], patience: Patience) -> Reply:
    """Only a broken connection, a timeout and a server's own error are tried again: a refusal is returned."""
    async with _client() as client:
        for pause in (0, *patience.pauses):
            await asyncio.sleep(pause)
            try:
                async with asyncio.timeout(patience.attempt), client.stream("GET", url, params=query) as response:
                    if not response.is_server_error:
                        return Reply(response.status_code, await _body(site, response))
                    cause = f"HTTP {response.status_code}"
            except TimeoutError:
                cause = _("no whole answer in {seconds:g} s").format(seconds=patience.attempt)
            except (SOCKSError, OverflowError, ExceptionGroup) as error:  # no SOCKS there, or a port past 65535
                raise _bad_proxy() from error
            except httpx.HTTPError as error:
                _check_certificate(site, error)
                cause = str(error) or type(error).__name__
    if proxy := _proxy_settings():
        message = _("{site} failed {count} times ({cause}). Check the proxy ({settings}), or try again later")
    else:
        message = _("{site} failed {count} times ({cause}). Try again later")
    raise DownloadError(message.format(site=site, count=len(patience.pauses) + 1, cause=cause, settings=proxy))


def _client() -> httpx.AsyncClient:
    try:
        return httpx.AsyncClient(headers={"User-Agent": f"arkusz/{version('arkusz')}"}, timeout=None)
    except (ValueError, httpx.InvalidURL):
        raise _bad_proxy() from None  # its text has the proxy's address
    except OSError as error:
        settings = ", ".join(name for name in _TLS_SETTINGS if os.environ.get(name)) or "certifi"
        message = _("The certificate settings cannot be used ({cause}). Correct or remove {settings}")
        raise DownloadError(message.format(cause=error.strerror, settings=settings)) from error


def _proxy_settings() -> str:
    """Where a proxy is set, or nothing."""
    if getproxies().keys().isdisjoint(("http", "https", "all")):
        return ""
    variables = {name.upper() for name, value in os.environ.items() if value}
    return ", ".join(sorted(variables & {"HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"})) or _("the system's settings")


def _bad_proxy() -> DownloadError:
    message = _(
        "The proxy settings cannot be used. Check {settings}: a proxy is http://HOST:PORT or socks5://HOST:PORT"
    )
    settings = filter(None, (_proxy_settings(), "NO_PROXY" if "no" in getproxies() else ""))
    return DownloadError(message.format(settings=", ".join(settings)))


def _check_certificate(site: str, error: BaseException | None) -> None:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    if isinstance(error, ssl.SSLCertVerificationError):
        message = _(
            "The certificate of {site} is not trusted ({cause}). If a proxy or an antivirus inspects your "
            "connections, set SSL_CERT_FILE to the file of its certificate"
        )
        raise DownloadError(message.format(site=site, cause=error.verify_message)) from error


async def _body(site: str, response: httpx.Response) -> bytes:
    body = bytearray()
    async for chunk in response.aiter_bytes():
        body += chunk
        if len(body) > _MOST_BYTES:
            raise DownloadError(_("{site} sent more than {most} MB").format(site=site, most=_MOST_BYTES // MEGABYTE))
    return bytes(body)
