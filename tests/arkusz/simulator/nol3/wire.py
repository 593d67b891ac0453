"""A bossaAPI client made of bytes and regular expressions. It shares no code with the server."""

import asyncio
import re
import struct

ROOT = b'<FIXML v="5.0" r="20080317" s="20080314">'
KGHM = '<Instrmt ID="PLKGHM000017" Src="4"/>'
LOG_IN = '<UserReq UserReqID="{}" UserReqTyp="1" Username="BOS" Password="BOS"/>'
LOG_OUT = '<UserReq UserReqID="{}" UserReqTyp="2" Username="BOS" Password="BOS"/>'


def framed(message):
    body = ROOT + message.encode("cp1250") + b"</FIXML>\0"
    return struct.pack("<I", len(body)) + body


def order(terms='OrdTyp="L" Px="279.000000" TmInForce="0"', quantity=10, named=KGHM, more=""):
    return f'<Order ID="7" Acct="00-55-000001" Side="1" {terms}>{named}<OrdQty Qty="{quantity}"/>{more}</Order>'


def subscription(*symbols, number=2, depth=0, types="012BC3457r8"):
    entries = "".join(f'<req Typ="{each}"/>' for each in types)
    named = "".join(f'<Instrmt Sym="{symbol}"/>' for symbol in symbols)
    request = f'<MktDataReq ReqID="{number}" SubReqTyp="1" MktDepth="{depth}">'
    return f"{request}{entries}<InstReq>{named}</InstReq></MktDataReq>"


def elements(text, tag):
    return [dict(re.findall(r'(\w+)="([^"]*)"', found)) for found in re.findall(rf"<{tag}\b([^>]*)>", text)]


def first(text, tag):
    assert elements(text, tag), text
    return elements(text, tag)[0]


async def read_frame(reader):
    """The messages of the next frame, or None if the connection ends."""
    try:
        (size,) = struct.unpack("<I", await reader.readexactly(4))
    except (asyncio.IncompleteReadError, ConnectionError):
        return None
    body = await reader.readexactly(size)
    assert body.startswith(ROOT + b"<")
    assert body.endswith(b"</FIXML>\0")
    return body[len(ROOT) : -len(b"</FIXML>\0")].decode("cp1250")


class Client:
    def __init__(self, ports, server=None):
        self.sync_port, self.async_port = ports
        self.server = server
        self.writers = []

    async def connect(self, port):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        self.writers.append(writer)
        return reader, writer

    async def send(self, data):
        reader, writer = await self.connect(self.sync_port)
        writer.write(data)
        return reader

    async def ask(self, message):
        reader, writer = await self.connect(self.sync_port)
        writer.write(message if isinstance(message, bytes) else framed(message))
        reply = await read_frame(reader)
        writer.close()
        return reply

    async def open_link(self):
        """Returns the replay, which ends with the delay report."""
        self.link, _ = await self.connect(self.async_port)
        return await self.until("<ApplMsgRpt")

    async def until(self, wanted):
        """All pushed frames up to the first that holds `wanted`."""
        frames = []
        async with asyncio.timeout(10):
            while not frames or wanted not in frames[-1]:
                frames.append(await read_frame(self.link))
        return frames

    async def caught_up(self):
        """All that has been pushed so far, as one text."""
        self.server.push(ROOT + b"<Mark/></FIXML>")
        return "".join(frame for frame in (await self.until("<Mark/>"))[:-1] if frame != "<Heartbeat/>")

    def close(self):
        for writer in self.writers:
            writer.close()
