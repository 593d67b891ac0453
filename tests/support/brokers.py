"""Each venue's simulator and client, behind one face, so that one suite can be run on them all."""

from contextlib import asynccontextmanager

from arkusz.model.orders import Operation
from arkusz.simulator.nol3.server import Nol3Server
from arkusz.venues.nol3.client import Nol3Venue, Timing
from arkusz.venues.nol3.ports import Address


class Nol3Broker:
    reply_seconds = Timing().reply

    def __init__(self, exchange, **options):
        self.server = Nol3Server(exchange, **options)
        self.ports = (0, 0)

    @asynccontextmanager
    async def listen(self):
        """On the same ports each time."""
        async with self.server.listen("127.0.0.1", *self.ports) as self.ports:
            yield

    @staticmethod
    def client(ports, *, quick=False):
        timing = Timing(reply=2, replay_quiet=0.05, first_retry=0.02, longest_retry=0.1) if quick else Timing()
        return Nol3Venue(Address("127.0.0.1", *ports), timing=timing)

    def received(self, operation=None):
        """How many order messages of that kind have arrived, or of any kind, status requests included."""
        tags = {Operation.NEW: b"<Order ", Operation.MODIFY: b"<OrdCxlRplcReq ", Operation.CANCEL: b"<OrdCxlReq "}
        return sum(tags.get(operation, b"<Ord") in body for body in self.server.requests)


BROKERS = {"nol3": Nol3Broker}
