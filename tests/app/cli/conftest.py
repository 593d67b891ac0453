import asyncio
import io
import json
import sys
from dataclasses import dataclass

import pytest

from app.cli import main
from tests.support.holding import holder_if_guest
from tests.support.scripting import broker, hurried, impatience, script  # noqa: F401


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, monkeypatch):
    """The real command against the given ports, in a thread beside the test's broker, with no terminal."""
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))

    def exit_status():
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code

    async def run(ports, *arguments, venue=("--venue", "nol3")):
        address = ("--sync-port", str(ports[0]), "--async-port", str(ports[1])) if ports else ()
        monkeypatch.setattr(sys, "argv", ["arkusz", *arguments, *venue, *address])
        async with holder_if_guest(ports):
            return Ran(await asyncio.to_thread(exit_status), *capsys.readouterr())

    return run


@pytest.fixture
def local(run):
    """A command with no connection flags."""
    return lambda *arguments: run(None, *map(str, arguments), venue=())


@pytest.fixture
def file(tmp_path):
    def file(text, name="list.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return file
