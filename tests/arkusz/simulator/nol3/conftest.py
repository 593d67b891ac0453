from contextlib import AsyncExitStack

import pytest

from arkusz.simulator.nol3.server import Nol3Server
from tests.arkusz.simulator.nol3.wire import LOG_IN, Client


@pytest.fixture
async def serve(table):
    """Starts a server, and returns a client of it that by default is logged in and past the replay."""
    async with AsyncExitStack() as stack:

        async def start(exchange=table.exchange, *, log_in=True, **options):
            server = Nol3Server(exchange, **options)
            client = Client(await stack.enter_async_context(server.listen()), server)
            stack.callback(client.close)
            if log_in:
                await client.ask(LOG_IN.format(1))
                await client.open_link()
            return client

        yield start


@pytest.fixture
async def client(serve):
    return await serve()
