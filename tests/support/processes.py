"""Python programs in processes of their own, which never outlive the test."""

import asyncio
import sys
from contextlib import asynccontextmanager
from subprocess import PIPE


@asynccontextmanager
async def python_process(program, *arguments, **pipes):
    process = await asyncio.create_subprocess_exec(sys.executable, "-c", program, *arguments, stdout=PIPE, **pipes)
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()


@asynccontextmanager
async def python(*arguments):
    """Yields the first line of a program that runs until it is killed."""
    async with python_process(*arguments) as process:
        yield (await process.stdout.readline()).decode()
        assert process.returncode is None
