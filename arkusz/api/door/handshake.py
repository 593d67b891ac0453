"""Each side proves that it has the secret, without sending it. Until then, only fixed counts of bytes are read.

    guest:   GREETING, its nonce
    holder:  its nonce, its proof
    guest:   its proof

A proof covers the port, so a program that has taken over an old port cannot pass one on.
"""

import asyncio
import hmac
import secrets
import socket

HOST = "127.0.0.1"
GREETING = b"arkusz"
SECRET_BYTES = 32


class StrangerError(ConnectionError):
    """The other side does not have the secret."""


async def check_guest(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, secret: bytes, port: int) -> None:
    for expected in GREETING:  # byte by byte, so that anything else is dropped at once
        if await reader.readexactly(1) != bytes([expected]):
            raise StrangerError
    nonces = await reader.readexactly(SECRET_BYTES) + (ours := secrets.token_bytes(SECRET_BYTES))
    writer.write(ours + _proof(secret, b"holder", port, nonces))
    if not hmac.compare_digest(await reader.readexactly(SECRET_BYTES), _proof(secret, b"guest", port, nonces)):
        raise StrangerError


async def reach_holder(secret: bytes, port: int) -> socket.socket:
    loop, connection = asyncio.get_running_loop(), socket.socket()
    try:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await loop.sock_connect(connection, (HOST, port))
        await loop.sock_sendall(connection, GREETING + (ours := secrets.token_bytes(SECRET_BYTES)))
        answer = b""
        while missing := 2 * SECRET_BYTES - len(answer):
            if not (piece := await loop.sock_recv(connection, missing)):
                raise StrangerError
            answer += piece
        nonces = ours + answer[:SECRET_BYTES]
        if not hmac.compare_digest(answer[SECRET_BYTES:], _proof(secret, b"holder", port, nonces)):
            raise StrangerError
        await loop.sock_sendall(connection, _proof(secret, b"guest", port, nonces))
    except BaseException:
        connection.close()
        raise
    return connection


def _proof(secret: bytes, role: bytes, port: int, nonces: bytes) -> bytes:
    return hmac.digest(secret, b"%s:%d:%s" % (role, port, nonces), "sha256")
