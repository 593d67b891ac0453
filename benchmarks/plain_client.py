"""What both baselines share: 100 rows of quotes, kept up to date from the feed."""

import asyncio
import sys
from collections.abc import Callable

from lxml import etree

COLUMNS = {"0": {2: "Sz", 3: "Px"}, "1": {4: "Px", 5: "Sz"}, "2": {1: "Px"}, "B": {6: "Sz"}}
ROWS = [[f"SYM{number:02}", *[""] * 6] for number in range(100)]


async def follow(changed: Callable[[int, int], None]) -> None:
    reader, _link = await asyncio.open_connection("127.0.0.1", int(sys.argv[2]))
    _reply, request = await asyncio.open_connection("127.0.0.1", int(sys.argv[1]))
    request.write(b"\x0a\0\0\0<InstReq/>")
    while True:
        body = await reader.readexactly(int.from_bytes(await reader.readexactly(4), "little"))
        for entry in etree.fromstring(body[:-1].decode("cp1250")).iter("Inc"):
            if entry.get("MDPxLvl", "1") == "1":
                row = int(entry[0].get("Sym", "")[3:])
                for column, name in COLUMNS.get(entry.get("Typ", ""), {}).items():
                    value = entry.get(name, "")
                    ROWS[row][column] = f"{int(value):,}".replace(",", " ") if name == "Sz" else value
                    changed(row, column)
