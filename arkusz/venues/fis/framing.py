"""FIS's frames: two bytes of length, a header of 32, the data, and a footer of 3. A body is all but the length."""

from enum import Enum, IntEnum

from msgspec import Struct

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.venues.fis.codec import CodingError, Reader, digits, filler

IDENTIFICATION_SIZE = 16
IDENTIFICATION = b"ARKUSZ".ljust(IDENTIFICATION_SIZE)
"""What a client sends first, outside any frame."""

HEADER_SIZE = 32
_LENGTH_SIZE = 2
_STX, _ETX = 2, 3
_FOOTER = filler(2) + bytes([_ETX])
_SHORTEST = _LENGTH_SIZE + HEADER_SIZE + len(_FOOTER)
_LONGEST = 0xFFFF
_SIZE, _REQUEST = slice(2, 7), slice(24, 29)


class FramingError(VenueError):
    """The stream cannot be followed any further."""


class Server(Enum):
    """The value is the header's version byte."""

    SLE = b" "
    SLC = b"0"

    @classmethod
    def of(cls, body: bytes) -> "Server":
        return cls.SLC if body[1:2] == cls.SLC.value else cls.SLE


class Request(IntEnum):
    """A reply has its request's number. The manual also names 2040, an order, but gives no layout for it."""

    QUOTE = 1000
    FOLLOW_QUOTE = 1001
    STOP_QUOTE = 1002
    QUOTE_UPDATE = 1003
    DEPTH = 1004
    FOLLOW_DEPTH = 1005
    STOP_DEPTH = 1006
    DEPTH_UPDATE = 1007
    UNKNOWN_KEY = 1044
    LOGON = 1100
    LOGOFF = 1102
    ORDER = 2000
    ORDER_BOOK = 2004
    REPLY_BOOK = 2008
    FOLLOW_REPLIES = 2017
    STOP_REPLIES = 2018
    REPLY = 2019
    DICTIONARY = 5108


class Message(Struct, frozen=True, gc=False):
    request: int
    data: bytes
    called: int = 0
    calling: int = 0


def write_body(server: Server, message: Message) -> bytes:
    size = HEADER_SIZE + len(message.data) + len(_FOOTER)
    if size + _LENGTH_SIZE > _LONGEST:
        raise CodingError(_("A frame of {size} bytes is over the limit of {limit}").format(size=size, limit=_LONGEST))
    route = digits(message.called, 5) + filler(5) + digits(message.calling, 5) + filler(2)
    header = bytes([_STX]) + server.value + digits(size, 5) + route + digits(message.request, 5) + filler(3)
    return header + message.data + _FOOTER


def read_body(body: bytes) -> Message:
    header = Reader(body[_SIZE.stop : HEADER_SIZE])
    called, _gap, calling, _gap = header.number(5), header.text(5), header.number(5), header.text(2)
    return Message(header.number(5), body[HEADER_SIZE : -len(_FOOTER)], called, calling)


def states_its_size(body: bytes) -> bool:
    """The header repeats the length. A router insists on that, and a client has no need to."""
    return body[_SIZE] == digits(len(body), 5)


def request_of(body: bytes) -> int | None:
    """Also of a body that is damaged, or was cut short for the log."""
    number = body[_REQUEST].strip()
    return int(number) if number.isdigit() else None


def frame(body: bytes) -> bytes:
    return (len(body) + _LENGTH_SIZE).to_bytes(_LENGTH_SIZE, "little") + body


class Framer:
    """Cuts a byte stream into bodies."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[bytes]:
        """The bodies that `data` completes. Those ahead of a broken frame are returned, and the next call raises."""
        buffer, start = self._buffer, 0
        bodies: list[bytes] = []
        buffer += data
        while (begin := start + _LENGTH_SIZE) < len(buffer):
            end = start + (buffer[start] | buffer[start + 1] << 8)
            if end - start < _SHORTEST or buffer[begin] != _STX or (end <= len(buffer) and buffer[end - 1] != _ETX):
                if bodies:
                    break
                raise FramingError(_("What came is not a FIS frame"))
            if end > len(buffer):
                break
            bodies.append(bytes(buffer[begin:end]))
            start = end
        del buffer[:start]
        return bodies
