"""A NOL3 that says only what a test has written by hand. It shares no code with the client or the simulator."""

import asyncio
import re
import socket
from collections import deque
from contextlib import asynccontextmanager, suppress

from arkusz.simulator.exchange import Exchange
from tests.support.brokers import Nol3Broker
from tests.support.rig import Rig

ROOT = '<FIXML v="5.0" r="20080317" s="20080314">{}</FIXML>'
KGHM = '<Instrmt Sym="KGHM" ID="PLKGHM000017" Src="4"/>'
LISTING = (
    '<SecList RptID="1" ReqID="1" MktID="NM" ReqRslt="0"><SecL>'
    '<Instrmt Sym="KGHM" Src="4" ID="PLKGHM000017" SecGrp=" 01" CFI="ESXXXX"/>'
    '<Instrmt Sym="PKOBP" Src="4" ID="PLPKO0000016" SecGrp=" 01" CFI="ESXXXX"/>'
    '<Instrmt Sym="PZU" Src="4" ID="PLPZU0000011" SecGrp=" 01" CFI="ESXXXX"/>'
    "</SecL></SecList>"
)
STATEMENT = '<Statement Acct="00-55-000001" type="M" ike="N"><Fund name="CashRecivables" value="50000.00"/></Statement>'
USUAL_REPLIES = {
    "UserReq": '<UserRsp UserReqID="1" Username="BOS" MktDepth="5" UserStat="1"/>',
    "SecListReq": LISTING,
    "TrdgSesStatReq": '<TrdgSesStat ReqID="1"/>',
    "MktDataReq": '<MktDataFull ReqID="-1"/>',
}


def body(messages):
    return ROOT.format(messages).encode("cp1250")


def framed(messages):
    data = (body(messages) if isinstance(messages, str) else messages) + b"\0"
    return len(data).to_bytes(4, "little") + data


def report(stat="0", *, number="700000001", px="279.00", qty=10, cum=0, time="10:00:00", more=""):
    """A status snapshot or, with ExecTyp in `more`, an acknowledgement."""
    return (
        f'<ExecRpt Stat="{stat}" ExecID="0" OrdID2="{number}" OrdID="5{number[1:]}" Side="1" CumQty="{cum}" '
        f'LeavesQty="{qty - cum}" Acct="00-55-000001" OrdTyp="L" Px="{px}" TmInForce="0" TxnTm="20270112-{time}" '
        f'MinQty="0" DefPayTyp="N" {more}>{KGHM}<OrdQty Qty="{qty}"/><DsplyInstr DisplayQty="0"/></ExecRpt>'
    )


def fill(qty, *, number="700000001", px="278.95"):
    return (
        f'<ExecRpt ExecTyp="F" ExecID="510000001" OrdID2="{number}" Side="1" Acct="00-55-000001" Px="{px}" '
        f'TxnTm="20270112-10:00:03" NetMny="1.00">{KGHM}<OrdQty Qty="{qty}"/><Comm CommTyp="3" Comm="5.00"/></ExecRpt>'
    )


def quotes(*entries, subscription=3):
    return (
        f'<MktDataInc MDReqID="{subscription}">'
        + "".join(f"<Inc {each}>{KGHM}</Inc>" for each in entries)
        + "</MktDataInc>"
    )


class Script:
    """`replies` are used up first, by request tag. One may be a function of the request, and None means silence.

    A number among the frames of `replay` is a pause in seconds.
    """

    client = staticmethod(Nol3Broker.client)

    def __init__(self):
        self.server = self
        self.ports = (0, 0)
        self.usual = dict(USUAL_REPLIES)
        self.replies = {}
        self.greeting, self.replay = [STATEMENT], []
        self.requests = []
        self.beating = True
        self._link = None
        self._serving = set()

    def will_reply(self, tag, *replies):
        self.replies.setdefault(tag, deque()).extend(replies)

    def sent(self, tag):
        return [request for request in self.requests if f"<{tag} " in request]

    def push(self, *frames):
        self.write(b"".join(map(framed, frames)))

    def write(self, data):
        self._link.write(data)

    def cut_link(self):
        self._link.close()

    @asynccontextmanager
    async def listen(self):
        servers = [
            await asyncio.start_server(self._tracked(serve), "127.0.0.1", port)
            for serve, port in zip((self._answer, self._feed), self.ports, strict=True)
        ]
        self.ports = tuple(server.sockets[0].getsockname()[1] for server in servers)
        try:
            yield
        finally:
            for closable in (*servers, *self._serving):
                closable.close()

    def _tracked(self, serve):
        async def run(reader, writer):
            self._serving.add(writer)
            writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with suppress(OSError, EOFError, asyncio.CancelledError):  # the client went away, or the test has ended
                await serve(reader, writer)
            writer.close()

        return run

    async def _answer(self, reader, writer):
        size = int.from_bytes(await reader.readexactly(4), "little")
        request = (await reader.readexactly(size)).decode("cp1250")
        self.requests.append(request)
        tag = re.search(r"><(\w+)", request)[1]
        reply = (
            self.replies[tag].popleft() if self.replies.get(tag) else self.usual.get(tag, '<BizMsgRej BizRejRsn="3"/>')
        )
        reply = reply(request) if callable(reply) else reply
        reply = await reply if asyncio.iscoroutine(reply) else reply
        if reply is not None:
            writer.write(framed(reply))
        await reader.read()

    async def _feed(self, reader, writer):
        self._link = writer
        for step in (*self.greeting, *self.replay):
            if isinstance(step, int | float):
                writer.write(framed("<Heartbeat/>"))
                await asyncio.sleep(step)
            else:
                writer.write(framed(step))
        while not (writer.is_closing() or reader.at_eof()):
            if self.beating:
                writer.write(framed("<Heartbeat/>"))
            await asyncio.sleep(1)


def scripted(folder, **options):
    rig = Rig(folder, exchange=Exchange(flow=False), **options)
    rig.broker = rig.server = Script()
    return rig


ACK = report(more='ID="6" ExecTyp="0"')
BUY = "buy 10 KGHM 279"


async def push(rig, *frames):
    """Returns once they have been applied."""
    marker = (rig.state.link.delay_ms or 0) + 1
    rig.server.push(*frames, f'<ApplMsgRpt Txt="{marker}"/>')
    await rig.until(lambda: rig.state.link.delay_ms == marker)


def after(rig, *frames, reply):
    async def answer(request):
        await push(rig, *frames)
        return reply

    return answer


async def working(rig):
    rig.server.will_reply("Order", ACK)
    order = await rig.place(BUY)
    await push(rig, report())
    return order


async def relogin(rig, *replay):
    rig.server.replay = replay
    rig.server.cut_link()
    await rig.until(lambda: not rig.desk.ready)
    await rig.checked()
