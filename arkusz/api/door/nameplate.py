"""The file by which a holder tells guests where its door is. Only the user can read it, which is what admits them."""

from pathlib import Path

import msgspec
from msgspec import Struct

from arkusz.errors import StoreError
from arkusz.files.home import home
from arkusz.language import _

VERSION = 1
"""Of the nameplate, the handshake and the messages."""
_LONGEST = 4096


class Nameplate(Struct, frozen=True):
    """With no `port`, the door is turned off. A `brief` holder is a shell command that will soon end."""

    version: int
    name: str = ""
    brief: bool = False
    port: int | None = None
    secret: bytes = b""

    def __repr__(self) -> str:
        return f"Nameplate(name={self.name!r}, port={self.port})"


def nameplate_path(venue: str) -> Path:
    return home() / f"{venue}.door"


def read_nameplate(venue: str) -> Nameplate | None:
    """None while there is none that can be used. It may be that of a holder that was killed."""
    path = nameplate_path(venue)
    try:
        with path.open("rb") as file:
            return msgspec.json.decode(file.read(_LONGEST), type=Nameplate)
    except (FileNotFoundError, PermissionError, msgspec.DecodeError):  # Windows refuses a file that is being replaced
        return None
    except OSError as error:
        raise StoreError(_("Cannot use {path}: {cause}").format(path=path, cause=error)) from error
