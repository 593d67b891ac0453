"""One HTTP request, bounded in time, size and attempts. An error never holds the address, which may hold a key."""

import asyncio
from importlib.metadata import version
from typing import NamedTuple

import httpx

from arkusz.errors import ArkuszError
from arkusz.files.sources import MEGABYTE
from arkusz.language import _

_MOST_BYTES = 20 * MEGABYTE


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
    async with httpx.AsyncClient(headers={"User-Agent": f"arkusz/{version('arkusz')}"}, timeout=None) as client:
        for pause in (0, *patience.pauses):
            await asyncio.sleep(pause)
            try:
                async with asyncio.timeout(patience.attempt), client.stream("GET", url, params=query) as response:
                    if not response.is_server_error:
                        return Reply(response.status_code, await _body(site, response))
                    cause = f"HTTP {response.status_code}"
            except TimeoutError:
                cause = _("no whole answer in {seconds:g} s").format(seconds=patience.attempt)
            except httpx.HTTPError as error:
                cause = str(error) or type(error).__name__
    message = _("{site} failed {count} times ({cause}). Try again later")
    raise DownloadError(message.format(site=site, count=len(patience.pauses) + 1, cause=cause))


async def _body(site: str, response: httpx.Response) -> bytes:
    body = bytearray()
    async for chunk in response.aiter_bytes():
        body += chunk
        if len(body) > _MOST_BYTES:
            raise DownloadError(_("{site} sent more than {most} MB").format(site=site, most=_MOST_BYTES // MEGABYTE))
    return bytes(body)
