"""Flags that stand before the command."""

import pytest


@pytest.mark.parametrize(
    "line",
    ["--venue fis sim", "--watch KGHM orders", "--record run.jsonl settings check", "--day omgeo export"],
)
async def test_one_that_the_command_does_not_take_is_refused(local, line):
    flag, *words = line.split()
    ran = await local(flag, *words)
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith(f"arkusz: {flag} is not for the command ")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("--port 1 sim", "--port is not for --protocol nol3"),
        ("--host żaden sim", "--host needs an address"),
        ("--speed 2000 replay run.jsonl", "2000.0 is not in the range"),
    ],
)
async def test_one_that_it_takes_reaches_it(local, line, complaint):
    ran = await local(*line.split())
    assert ran.status == 2
    assert complaint in ran.err


async def test_the_language_goes_with_any_command(local):
    assert (await local("--lang", "pl", "settings", "path")).status == 0
