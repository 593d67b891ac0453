"""FIS written out by hand. It shares no code with the client or the simulator."""

import asyncio
from typing import NamedTuple

SLC, SLE = 100, 200
GLID = "004000002000"


class Message(NamedTuple):
    request: int
    called: int
    data: bytes


def gl(text):
    return bytes([32 + len(text)]) + text.encode("latin-1")


def bitmap(fields):
    return b"".join(gl(fields.get(number, "")) for number in range(max(fields) + 1))


def values(data):
    found = []
    while data:
        found.append(data[1 : data[0] - 31].decode("latin-1"))
        data = data[data[0] - 31 :]
    return found


def fields_of(data, head=7, gap=10):
    """After `head` bytes, a stock code and a gap."""
    return {number: value for number, value in enumerate(values(data[head + data[head] - 31 + gap :])) if value}


def reply(kind, index, fields, *, more=False):
    return b"%d00001O%b%06d00001" % (more, kind.encode(), index) + gl("PLKGHM000017") + b" " * 10 + bitmap(fields)


def body(request, data, called=SLE):
    version = b"0" if called == SLC else b" "
    return b"\x02%b%05d%05d     00000  %05d   %b  \x03" % (version, len(data) + 35, called, request, data)


def framed(body):
    return bytes([(len(body) + 2) % 256, (len(body) + 2) // 256]) + body


class Peer:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    def send(self, request, data, called=SLE):
        self.writer.write(framed(body(request, data, called)))

    async def read(self):
        """None once the connection has closed."""
        try:
            low, high = await self.reader.readexactly(2)
            rest = await self.reader.readexactly(low + 256 * high - 2)
        except (asyncio.IncompleteReadError, ConnectionError):
            return None
        assert (rest[0], int(rest[2:7]), rest[-3:]) == (2, len(rest), b"  \x03")
        return Message(int(rest[24:29]), int(rest[7:12]), rest[32:-3])

    async def ask(self, request, data, called=SLE):
        self.send(request, data, called)
        return await self.read()
