"""What every socket of ours needs."""

import asyncio
import os
import socket

_FIRST_WINDOWS_CODE = 200


def cause_of(error: Exception) -> str:
    """Python adds the address to the system's words, and `strerror` does not know Windows's codes."""
    number = getattr(error, "errno", None) or 0
    return os.strerror(number) if 0 < number < _FIRST_WINDOWS_CODE else str(error)


def send_at_once(transport: asyncio.BaseTransport) -> None:
    """Turn Nagle's delay off. asyncio does so only if the socket names its protocol, and on Windows many do not."""
    transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
