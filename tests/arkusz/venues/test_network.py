import asyncio
import socket

from tests.support.rig import Rig


async def test_no_socket_that_we_write_to_waits_for_nagle(tmp_path, venue, monkeypatch):
    """As on Windows, where asyncio leaves it on for a host that is given by name."""
    delays, write = set(), asyncio.StreamWriter.write

    def spy(writer, data):
        delays.add(not writer.get_extra_info("socket").getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY))
        write(writer, data)

    monkeypatch.setattr(asyncio.base_events, "_set_nodelay", lambda sock: None)
    monkeypatch.setattr(asyncio.StreamWriter, "write", spy)
    async with Rig(tmp_path, venue, quick=True) as rig:
        await rig.place()
    assert delays == {False}
