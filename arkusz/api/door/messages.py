"""What a guest and its holder say to each other: JSON of these types, each after its length in four bytes."""

import asyncio
from typing import Literal

import msgspec
from msgspec import Raw, Struct

from arkusz.api.stream_buffers import OverrunError
from arkusz.desk.policy import Policy
from arkusz.errors import ArkuszError, InputError, StoreError, VenueError

LONGEST_REQUEST = 1 << 20
LONGEST_REPLY = 64 << 20
MOST_GUESTS = 16
MOST_CALLS = 1024
"""Of one guest's that are not answered yet."""
MOST_HANDLES = 10_000
"""Reviews and streams that one guest holds on to."""
MOST_STREAMS = 100
LENGTH_BYTES = 4

ERRORS = {kind.__name__: kind for kind in (InputError, VenueError, StoreError, OverrunError, ArkuszError)}


class Message(Struct, frozen=True, tag=True, forbid_unknown_fields=True):
    pass


class Join(Message, frozen=True):
    version: int
    venue: str
    address: dict[str, str]
    policy: Policy
    language: tuple[str, str]
    brief: bool
    timeout: float


class Attach(Message, frozen=True):
    """Opens a guest's second connection, for the calls that do not await."""

    seat: str


class Argument(Struct, frozen=True, array_like=True):
    kind: Literal[
        "plain", "int", "float", "decimal", "date", "datetime", "time", "instrument", "order", "handle", "other"
    ]
    value: str | bool | None


class Call(Message, frozen=True):
    """`released` are the handles that the guest has let go of since its last call."""

    number: int
    name: str
    arguments: tuple[Argument, ...] = ()
    keywords: dict[str, Argument] = {}
    released: tuple[int, ...] = ()


class Failure(Struct, frozen=True):
    kind: str
    text: str
    field: str = ""

    @classmethod
    def of(cls, error: ArkuszError) -> "Failure":
        kind = next(name for name, kind in ERRORS.items() if isinstance(error, kind))
        return cls(kind, str(error), getattr(error, "field", ""))

    def error(self) -> ArkuszError:
        kind = ERRORS.get(self.kind, ArkuszError)
        return InputError(self.text, self.field) if kind is InputError else kind(self.text)


class Reply(Message, frozen=True):
    """`value` has the type that the call returns. `handles` stand for the reviews in it, or for a stream."""

    number: int
    value: Raw = Raw(b"null")
    handles: tuple[int, ...] = ()
    failure: Failure | None = None
    live: bool = True


class OversizedError(ConnectionError):
    pass


def framed(message: Message) -> bytes:
    body = msgspec.json.encode(message)
    return len(body).to_bytes(LENGTH_BYTES, "big") + body


def length_in(header: bytes, most: int) -> int:
    if (length := int.from_bytes(header, "big")) > most:
        raise OversizedError
    return length


async def read_frame(reader: asyncio.StreamReader, most: int) -> bytes:
    return await reader.readexactly(length_in(await reader.readexactly(LENGTH_BYTES), most))
