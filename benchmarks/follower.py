"""A guest that follows every instrument."""

import asyncio
import sys

import arkusz
from benchmarks.market import SYMBOLS


async def main(sync_port: int, async_port: int) -> None:
    async with arkusz.connect("nol3", sync_port=sync_port, async_port=async_port, watch=SYMBOLS) as session:
        print("joined", flush=True)
        async for _quote in session.streams.quotes():
            pass


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))
