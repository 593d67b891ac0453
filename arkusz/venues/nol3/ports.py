"""Where NOL3 listens: the flags if given, else what it wrote in the Windows registry, else its defaults."""

import asyncio
import logging
import sys
from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from msgspec import Struct

from arkusz.venues.nol3.codes import DEFAULT_ASYNC_PORT, DEFAULT_SYNC_PORT

log = logging.getLogger(__name__)

CONNECT_SECONDS = 3.0
REGISTRY_VERSIONS = (9, 8, 7)
T = TypeVar("T")

ReadRegistry = Callable[[int, str], str | None]


def read_registry(version: int, name: str) -> str | None:
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"Software\COMARCH S.A.\NOL3\{version}\Settings") as key:
                return str(winreg.QueryValueEx(key, name)[0]).strip("\0 ")
        except OSError:
            return None  # that version of NOL3 has never run here
    return None


def registered_ports(channel: str, read: ReadRegistry) -> dict[int, int]:
    """The ports of `sync` or `async` by version, highest first, of those that claim to listen. A claim can be stale."""
    ports = {}
    for version in REGISTRY_VERSIONS:
        port = read(version, f"nca_p{channel}") or ""
        is_set = read(version, "ncaset_psync") == read(version, f"ncaset_p{channel}") == "1"
        if is_set and port.isascii() and port.isdecimal() and 0 < int(port) < 65536:
            ports[version] = int(port)
    return ports


class Address(Struct, frozen=True):
    """The ports are looked up each time: NOL3 may restart on others, and sets the second one only after a login."""

    host: str = "127.0.0.1"
    sync_port: int | None = None
    async_port: int | None = None
    registry: ReadRegistry = read_registry
    if_absent: str = ""
    """What to say when nothing answers, in place of the usual advice."""

    def sync_ports(self) -> list[int]:
        """To be tried in this order."""
        if self.sync_port:
            return [self.sync_port]
        return list(dict.fromkeys(registered_ports("sync", self.registry).values())) or [DEFAULT_SYNC_PORT]

    def async_ports(self, sync_port: int) -> list[int]:
        """Those of the versions that name the request port which answered."""
        if self.async_port:
            return [self.async_port]
        requests, feeds = registered_ports("sync", self.registry), registered_ports("async", self.registry)
        paired = [port for version, port in feeds.items() if requests.get(version) == sync_port]
        if self.sync_port and sync_port not in requests.values():
            paired = list(feeds.values())
        return list(dict.fromkeys(paired)) or [DEFAULT_ASYNC_PORT]


async def connect_to_first(ports: Sequence[int], connect: Callable[[int], Awaitable[T]]) -> tuple[int, T]:
    """The first port that takes the connection, and the connection. Raises the last one's OSError."""
    for port in ports[:-1]:
        try:
            async with asyncio.timeout(CONNECT_SECONDS):
                return port, await connect(port)
        except OSError as error:
            log.info("Nothing answers on port %d, so the next is tried: %r", port, error)
    async with asyncio.timeout(CONNECT_SECONDS):
        return ports[-1], await connect(ports[-1])
