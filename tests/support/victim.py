"""Sends one command, and dies with no clean-up at the journal write that it is told to."""

import asyncio
import os
import sys
from pathlib import Path

from arkusz.desk import commands
from arkusz.desk.desk import Desk
from arkusz.desk.policy import Policy
from arkusz.store.preferences import Preferences
from tests.support.brokers import BROKERS


async def main(venue, folder, step, command, *ports):
    client = BROKERS[venue].client(tuple(map(int, ports)), quick=True)
    desk = Desk(client, lambda simulated: Path(folder), Preferences(Path(folder, "lists.db")), Policy(), ["KGHM"])
    running = asyncio.create_task(desk.run())
    await desk.publisher.until(lambda: desk.ready and desk.state.link.orders_complete)
    journal, writes = desk.storage.journal, 0
    save = journal.save

    def save_or_die(orders, *arguments, **keywords):
        nonlocal writes
        writes += bool(orders)  # the positions are written too, at times of their own
        if step == f"before-{writes}":
            os._exit(9)
        save(orders, *arguments, **keywords)
        if step == f"after-{writes}":
            os._exit(9)

    journal.save = save_or_die
    await desk.send(*commands.parse(desk.state, command))
    running.cancel()


asyncio.run(main(*sys.argv[1:]))
