"""Where NOL3 listens: the flags if given, else what it wrote in the Windows registry, else its defaults."""

import sys
from collections.abc import Callable

from msgspec import Struct

from arkusz.venues.nol3.codes import DEFAULT_ASYNC_PORT, DEFAULT_SYNC_PORT

REGISTRY_VERSIONS = (9, 8, 7)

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


def registered_port(channel: str, read: ReadRegistry) -> int | None:
    """The port of `sync` or `async`, from the highest version that says it is listening. That flag can be stale."""
    for version in REGISTRY_VERSIONS:
        if read(version, "ncaset_psync") == "1":
            port = read(version, f"nca_p{channel}") or ""
            is_set = read(version, f"ncaset_p{channel}") == "1" and port.isdecimal() and 0 < int(port) < 65536
            return int(port) if is_set else None
    return None


class Address(Struct, frozen=True):
    """The ports are looked up each time: NOL3 may restart on others, and sets the second one only after a login."""

    host: str = "127.0.0.1"
    sync_port: int | None = None
    async_port: int | None = None
    registry: ReadRegistry = read_registry
    if_absent: str = ""
    """What to say when nothing answers, in place of the usual advice."""

    def find_sync_port(self) -> int:
        return self.sync_port or registered_port("sync", self.registry) or DEFAULT_SYNC_PORT

    def find_async_port(self) -> int:
        return self.async_port or registered_port("async", self.registry) or DEFAULT_ASYNC_PORT
