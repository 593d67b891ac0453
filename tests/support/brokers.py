"""Each venue's simulator and client, behind one face, so that one suite can be run on them all."""

from contextlib import asynccontextmanager
from importlib.util import find_spec

from arkusz.model.orders import Operation
from arkusz.simulator.fis.server import FisServer
from arkusz.simulator.nol3.server import Nol3Server
from arkusz.venues.fis import connection as fis
from arkusz.venues.fis.client import FisVenue
from arkusz.venues.fis.password import Password
from arkusz.venues.fis.settings import FisSettings
from arkusz.venues.nol3.client import Nol3Venue, Timing
from arkusz.venues.nol3.ports import Address


class _Broker:
    """`account` is what the desk calls the paper cash account there."""

    @asynccontextmanager
    async def listen(self):
        """On the same ports each time."""
        async with self.server.listen("127.0.0.1", *self.ports) as self.ports:
            yield


class Nol3Broker(_Broker):
    account = "00-55-000001"
    reply_seconds = Timing().reply

    def __init__(self, exchange, **options):
        self.server = Nol3Server(exchange, **options)
        self.ports = (0, 0)

    @staticmethod
    def client(ports, *, quick=False):
        timing = (
            Timing(reply=2, replay_quiet=0.05, replay_end=0.1, first_retry=0.02, longest_retry=0.1)
            if quick
            else Timing()
        )
        return Nol3Venue(Address("127.0.0.1", *ports), timing=timing)

    def received(self, operation=None):
        """How many order messages of that kind have arrived, or of any kind, status requests included."""
        tags = {Operation.NEW: b"<Order ", Operation.MODIFY: b"<OrdCxlRplcReq ", Operation.CANCEL: b"<OrdCxlReq "}
        return sum(tags.get(operation, b"<Ord") in body for body in self.server.requests)


class FisBroker(_Broker):
    account = "SIM"
    reply_seconds = fis.Timing().reply

    def __init__(self, exchange, **options):
        self.server = FisServer(exchange, **options)
        self.ports = (0,)

    @staticmethod
    def client(ports, *, quick=False, password="open sesame", **settings):
        timing = fis.Timing(reply=2, first_retry=0.02, longest_retry=0.1) if quick else fis.Timing()
        return FisVenue(FisSettings(port=ports[0], **settings), Password(password), timing)

    def received(self, operation=None):
        """A status request is a 2004 that names a stock."""
        commands = {Operation.NEW: b"0", Operation.CANCEL: b"1", Operation.MODIFY: b"2"}
        sent = [body[38:39] for body in self.server.requests if body[24:29] == b"02000"]
        asked = [body for body in self.server.requests if body[24:29] == b"02004" and body[46:47] != b" "]
        return sent.count(commands[operation]) if operation else len(sent) + len(asked)


class CboeBroker(_Broker):
    account = "SIM"

    def __init__(self, exchange, **options):
        from arkusz.simulator.cboe.server import CboeServer

        self.server = CboeServer(exchange, **options)
        self.ports = (0,)

    @staticmethod
    def client(ports, *, quick=False):
        from arkusz.venues.cboe.client import CboeVenue, Timing

        return CboeVenue(ports[0], Timing(reply=2, first_retry=0.02, longest_retry=0.1) if quick else None)

    def received(self, operation=None):
        names = {
            Operation.NEW: "acceptOrderNoAckV7",
            Operation.MODIFY: "acceptOrderCancelReplaceRequestNoAckV7",
            Operation.CANCEL: "acceptOrderCancelRequest",
        }
        return self.server.requests.count(names[operation]) if operation else len(self.server.requests)


BROKERS = {"nol3": Nol3Broker, "fis": FisBroker} | ({"cboe": CboeBroker} if find_spec("omniORB") else {})
