"""The layouts of the SLC's messages, written and read. A key is a GLID and a mnemonic."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from arkusz.venues.fis.codec import Fields, Reader, bitmap, digits, filler, gl, gl_values, glc

_GAP = 7


class Entry(NamedTuple):
    """One instrument in the dictionary."""

    key: str
    name: str
    local_code: str
    isin: str
    group: str


def write_dictionary_request(glids: Sequence[str]) -> bytes:
    return digits(len(glids), 5) + gl_values(glids)


def read_dictionary_request(data: bytes) -> list[str]:
    reader = Reader(data)
    return [reader.gl() for _glid in range(reader.number(5))]


def write_dictionary(entries: Sequence[Entry], *, more: bool) -> bytes:
    return digits(more, 1) + digits(len(entries), 5) + b"".join(map(gl_values, entries))


def read_dictionary(data: bytes) -> list[Entry]:
    reader = Reader(data[1:])
    return [Entry(*(reader.gl() for _field in Entry._fields)) for _entry in range(reader.number(5))]


def write_image_request(key: str) -> bytes:
    return filler(_GAP) + gl(key)


def read_key(data: bytes) -> str:
    """Of a request for an image, of one to stop, or of a 1044."""
    return Reader(data.lstrip(b" ")).gl()


def write_image(key: str, fields: Mapping[int, str]) -> bytes:
    return digits(0, 1) + gl(key) + filler(_GAP) + bitmap(fields)


def read_image(data: bytes) -> tuple[str, Fields]:
    reader = Reader(data[1:])
    key, _gap = reader.gl(), reader.text(_GAP)
    return key, reader.bitmap()


def write_update(key: str, fields: Mapping[int, str]) -> bytes:
    return gl(key) + b"".join(glc(number) + gl(value) for number, value in fields.items())


def read_update(data: bytes) -> tuple[str, Fields]:
    reader = Reader(data)
    return reader.gl(), reader.numbered()


def is_request(data: bytes) -> bool:
    """Of a request for an image or for the dictionary, whose answers have the same number."""
    return data.startswith(filler(_GAP)) or (data[:5].isdigit() and not data[5:6].isdigit())
