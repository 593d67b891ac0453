"""NOL3's frames: a little-endian length, then that many bytes ending in a NUL."""

from arkusz.errors import VenueError
from arkusz.language import _

HEADER_SIZE = 4
MAX_FRAME_SIZE = 8 * 1024 * 1024  # a list of 50,000 instruments takes about 4 MB


class FramingError(VenueError):
    """The stream cannot be followed any further."""


def frame(body: bytes) -> bytes:
    return (len(body) + 1).to_bytes(HEADER_SIZE, "little") + body + b"\0"


class Framer:
    """Cuts a byte stream into frame bodies, without their NUL. A frame of length zero gives an empty body."""

    def __init__(self, max_size: int = MAX_FRAME_SIZE) -> None:
        self._max_size = max_size
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes. Frames ahead of an oversized one are returned; the next call raises."""
        buffer, start = self._buffer, 0
        bodies: list[bytes] = []
        buffer += data
        while (begin := start + HEADER_SIZE) <= len(buffer):
            size = buffer[start] | buffer[start + 1] << 8 | buffer[start + 2] << 16  # the fourth byte is reserved
            if size > self._max_size and not bodies:
                message = _("A frame of {size} bytes is over the limit of {limit}")
                raise FramingError(message.format(size=size, limit=self._max_size))
            if size > self._max_size or begin + size > len(buffer):
                break
            start = begin + size
            bodies.append(bytes(buffer[begin:start]).rstrip(b"\0"))
        del buffer[:start]
        return bodies
